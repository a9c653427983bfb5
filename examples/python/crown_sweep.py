"""Crowns a pane of glass inside its seal, and plots dg against the crown's height.

pip install matplotlib
python crown_sweep.py crown.png
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import unknot


def pane() -> unknot.Workbench:
    """A pane of 600 by 400 mm, bent by 30 mm across its width. Its edge may neither move nor turn."""
    x, y = np.meshgrid([0, 300, 600], [0, 400], indexing="ij")
    net = np.stack([x, y, np.where(x == 300, 60, 0)], axis=-1)
    return unknot.Workbench.from_dict(
        {
            "objective": "fair",
            "tolerance": {"length": 0.01, "angle": 0.05},
            "surfaces": [{"name": "pane", "degree": [2, 1], "control_points": net, "refine": "auto"}],
            "points": {"middle": {"surface": "pane", "uv": [0.5, 0.5]}},
            "curves": {"edge": {"border": "pane"}},
            "constraints": [
                {"name": "seal", "type": "hold", "curve": "edge", "continuity": "G1"},
                {"name": "crown", "type": "position", "point": "middle", "move": {"normal": 1}},
            ],
        }
    )


def sweep(heights: list[float]) -> list[float]:
    """dg at each height. The workbench finds each shape from the last one."""
    bench, scores = pane(), []
    for height in heights:
        bench.set("constraints", "crown", move={"normal": height})
        findings = bench.update()
        if bench.summary is None:
            sys.exit(f"There is no shape for a crown of {height} mm.\n{findings}")
        scores.append(bench.summary.dg)
    return scores


def main(output: Path) -> None:
    heights = np.linspace(1, 10, 19).tolist()
    scores = sweep(heights)
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(heights, scores, marker="o")
    axes.set(xlabel="Height of the crown (mm)", ylabel="dg: unevenness of the change", xlim=(0, None), ylim=(0, None))
    figure.savefig(output)
    print(f"dg goes from {scores[0]:.4g} at {heights[0]:g} mm to {scores[-1]:.4g} at {heights[-1]:g} mm. See {output}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "crown.png"))
