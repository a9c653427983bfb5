"""The tests run on the installed package, each in an empty folder. What it gives is compared with the command."""

import json
import subprocess
import sysconfig
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

Command = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command() -> Command:
    """Runs the `unknot` command that was installed with the package."""
    program = Path(sysconfig.get_path("scripts")) / "unknot"
    return lambda *arguments: subprocess.run([program, *arguments], capture_output=True, text=True, check=False)


@pytest.fixture
def glass(command: Command) -> str:
    """The name of a problem file with two conflicts."""
    assert command("init", "--example", "glass").returncode == 0
    return "glass.toml"


@pytest.fixture
def plate() -> dict[str, Any]:
    """A flat biquadratic patch of 200 by 100, with only its middle control point free, and its middle lifted by 2."""
    x, y = np.meshgrid([0, 100, 200], [0, 50, 100], indexing="ij")
    return {
        "surfaces": [{"name": "plate", "degree": (2, 2), "control_points": np.stack([x, y, 0 * x], axis=-1)}],
        "points": {"middle": {"near": np.array([100, 50, 0], dtype=np.float32)}},
        "fixed": [{"surface": "plate", axis: [row, row]} for axis in "uv" for row in (0, -1)],
        "constraints": [{"name": "lift", "type": "position", "point": "middle", "move": {"z": np.float64(2)}}],
    }


def printed(run: subprocess.CompletedProcess[str]) -> Any:
    """The JSON that a command printed."""
    return json.loads(run.stdout)
