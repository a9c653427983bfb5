"""The examples, and the manual's page, do what they say."""

import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


def test_dg_grows_with_the_square_of_the_crown() -> None:
    example = runpy.run_path(str(ROOT / "examples/python/crown_sweep.py"))
    one, two, five = example["sweep"]([1, 2, 5])
    assert [two / one, five / one] == pytest.approx([4, 25], rel=0.05)
    example["main"](Path("crown.png"))
    assert Path("crown.png").read_bytes().startswith(b"\x89PNG")


def test_opencascade_reads_the_dome_back(capsys: pytest.CaptureFixture[str]) -> None:
    example = runpy.run_path(str(ROOT / "examples/python/domed_lid.py"))
    example["main"](Path())
    assert "the solid is sound" in capsys.readouterr().out
    deformed = example["dome"](Path("lid.step"))
    assert deformed.point("middle") == pytest.approx([60, 40, 14], abs=1e-3)
    # The mean height of the top, by the midpoint rule, gives the volume that OpenCASCADE must find.
    top = max(deformed.shape.surfaces.values(), key=lambda surface: surface.grid(3, 3)[1, 1, 2])
    u, v = (first + (last - first) * (np.arange(200) + 0.5) / 200 for first, last in top.domain)
    height = top.point(u[:, None], v)[..., 2][top.contains(u[:, None], v)].mean()
    assert height > 11
    assert example["volume"](example["read"](Path("domed.step"))) == pytest.approx(120 * 80 * height, rel=1e-3)


@pytest.mark.usefixtures("glass")
def test_the_manual_runs() -> None:
    shutil.copy(ROOT / "data/windscreen.igs", ".")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    Path("manual.py").write_text("\n".join(blocks), encoding="utf-8")
    runpy.run_path("manual.py")
    assert all(Path(name).stat().st_size for name in ["glass.step", "windscreen.toml", "crowned.step"])
