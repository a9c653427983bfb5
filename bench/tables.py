"""Prints the tables of docs/speed.md. `bench/run` installs what it needs, and calls it as `tables.py UNKNOT [MODEL ...]`."""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import kernel
from solvers import Equations
from workloads import WORKLOADS, Json, Workload

DATA = Path(__file__).resolve().parent.parent / "data"

# A process starts with its parent's peak of memory, so a small Python of its own runs the command and measures it.
METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak / (2**20 if sys.platform == "darwin" else 2**10), file=sys.stderr)
"""


@dataclass
class Run:
    """One command, as a whole process."""

    seconds: float
    megabytes: float
    result: Json


class Bench:
    """The command, and a folder with the workloads."""

    def __init__(self, unknot: str, folder: Path) -> None:
        self.unknot, self.folder = unknot, folder
        self.workloads: dict[str, Workload] = {name: make() for name, make in WORKLOADS.items()}

    def run(self, *arguments: str | Path, times: int = 3) -> Run:
        """The median of some runs."""
        command, runs = [sys.executable, "-S", "-c", METER, self.unknot, *map(str, arguments), "--json"], []
        for _ in range(times):
            done = subprocess.run(command, capture_output=True, check=True)
            seconds, megabytes = map(float, done.stderr.split())
            runs.append(Run(seconds, megabytes, json.loads(done.stdout)))
        if "error" in runs[0].result:
            raise RuntimeError(runs[0].result["error"])
        return sorted(runs, key=lambda run: run.seconds)[times // 2]

    def diagnose(self, verb: str, name: str, objective: str = "displacement", times: int = 3) -> Run:
        """Runs `check` or `score`, whose time counts only if it finds just the planted conflicts."""
        work, path = self.workloads[name], self.folder / f"{name}.json"
        path.write_text(json.dumps(work.problem(objective)))
        run = self.run(verb, path, times=times)
        found = sorted(sorted(conflict["constraints"]) for conflict in run.result["conflicts"])
        if found != sorted(map(sorted, work.conflicts)) or any(own["dg"] is None for own in run.result["configurations"]):
            raise RuntimeError(f"`{verb}` gives a wrong answer on {name}")
        return run

    def solvers(self) -> None:
        """`check` and `score`, beside SuiteSparseQR and IPOPT."""
        heading("Command", "Workload", "Equations", "Beside", "Peer", "unknot", "Times faster", "Memory")
        for name in ("panel-190", "quilt-19", "gridshell-76"):
            peer, run = Equations(self.workloads[name]).rank_seconds(), self.diagnose("check", name)
            compare("`check`", name, "SuiteSparseQR", peer, run)
        for name in ("panel-30", "panel-60", "panel-190", "quilt-6", "gridshell-24"):
            each, run = Equations(self.workloads[name]).configuration_seconds(), self.diagnose("score", name)
            compare("`score`", name, "IPOPT", each * len(run.result["configurations"]), run)
        plain = self.diagnose("score", "quilt-19")
        for objective in ("shape", "fair"):
            run = self.diagnose("score", "quilt-19", objective, times=1)
            compare(f"`score` with `{objective}`", "quilt-19", "itself with `displacement`", plain.seconds, run)

    def models(self, given: list[Path]) -> None:
        """`init`, and `solve` of its starter, beside OpenCASCADE."""
        made = [self.folder / f"grille-{holes}.step" for holes in (16, 160)]
        kernel.grille(16, made[0])
        kernel.grille(160, made[1])
        heading("Model", "Faces", "OpenCASCADE", "`init` ÷ that", "`solve` ÷ that", "Control points in, out", "Memory")
        starter, output = self.folder / "starter.toml", self.folder / "solved.step"
        for model in [DATA / "door.step", DATA / "hull.step", *made, *given]:
            peer = statistics.median(kernel.copy_seconds(model, output) for _ in range(3))
            init, solve = self.run("init", model, "-o", starter, "--force"), self.run("solve", starter, "-o", output)
            faces = len(self.run("inspect", model, times=1).result["faces"])
            ratios = [figure(run.seconds / peer) for run in (init, solve)]
            counts = " → ".join(f"{count:,}" for count in solve.result["control_points"])
            row(model.name, str(faces), f"{figure(peer)} s", *ratios, counts, f"{solve.megabytes:.0f} MB")

    def growth(self) -> None:
        """`check` on ten times as many equations."""
        heading("`check`, from", "To", "Times the equations", "Times the time", "Times the memory")
        for names in (("panel-60", "panel-190"), ("quilt-6", "quilt-19"), ("gridshell-24", "gridshell-76")):
            small, large = (self.diagnose("check", name, times=5) for name in names)
            equations = large.result["counts"]["equations"] / small.result["counts"]["equations"]
            row(*names, *map(figure, (equations, large.seconds / small.seconds, large.megabytes / small.megabytes)))


def figure(value: float) -> str:
    """Two significant digits, which is all that a timing has."""
    return f"{float(f'{value:.2g}'):,g}"


def row(*cells: str) -> None:
    """Prints a row of a Markdown table."""
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells: str) -> None:
    """Starts a table."""
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def compare(command: str, workload: str, beside: str, peer: float, run: Run) -> None:
    """Prints the row of one run, beside a peer's seconds."""
    times = [f"{figure(seconds)} s" for seconds in (peer, run.seconds)]
    equations = f"{run.result['counts']['equations']:,}"
    row(command, workload, equations, beside, *times, figure(peer / run.seconds), f"{run.megabytes:.0f} MB")


def main() -> None:
    """Runs everything."""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(sys.argv[1], Path(folder))
        bench.solvers()
        bench.models([Path(model).resolve() for model in sys.argv[2:]])
        bench.growth()


if __name__ == "__main__":
    main()
