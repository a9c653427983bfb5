"""Large problems among points, each with conflicts planted in it. Lengths are in millimetres."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

Json = dict[str, Any]
# A combination of nodes, which are control points and joints: each one's index and weight.
Probe = list[tuple[int, float]]


@dataclass
class Workload:
    """A problem file's content, and what a peer needs to state the same equations."""

    rng: Random = field(default_factory=lambda: Random(0))
    surfaces: dict[str, Json] = field(default_factory=dict)
    points: dict[str, Json] = field(default_factory=dict)
    constraints: list[Json] = field(default_factory=list)
    nodes: list[list[float]] = field(default_factory=list)
    first_nodes: dict[str, int] = field(default_factory=dict)
    # For each conflict, its members. Removing any one of them ends it.
    conflicts: list[list[str]] = field(default_factory=list)

    def problem(self, objective: str) -> Json:
        """The problem file."""
        surfaces = list(self.surfaces.values())
        return {"objective": objective, "surfaces": surfaces, "points": self.points, "constraints": self.constraints}

    def probe(self, point: str, orders: tuple[int, int] = (0, 0)) -> Probe:
        """A named point, or a derivative of its surface there."""
        own = self.points[point]
        if "at" in own:
            return [(self.first_nodes[point], 1.0)]
        count, first = len(self.surfaces[own["surface"]]["control_points"]), self.first_nodes[own["surface"]]
        basis = BSpline(knots(count), np.eye(count), 3)
        across, along = (basis(t, nu=order) for t, order in zip(own["uv"], orders))
        pairs = ((int(i), int(j)) for i in np.flatnonzero(across) for j in np.flatnonzero(along))
        return [(first + i * count + j, float(across[i] * along[j])) for i, j in pairs]

    def place(self, point: str) -> list[float]:
        """Where a named point is at first."""
        terms = self.probe(point)
        return [sum(weight * self.nodes[node][axis] for node, weight in terms) for axis in range(3)]

    def add_patch(self, name: str, count: int, corner: tuple[float, float], size: tuple[float, float]) -> None:
        """A bicubic piece of one domed roof, with `count` control points each way."""
        values = knots(count)
        shares = [sum(values[k + 1 : k + 4]) / 3 for k in range(count)]
        xs, ys = ([start + length * share for share in shares] for start, length in zip(corner, size))
        net = [[[x, y, 140 * math.sin(x / 750) * math.sin(y / 550)] for y in ys] for x in xs]
        self.surfaces[name] = {"name": name, "degree": [3, 3], "control_points": net}
        self.first_nodes[name] = len(self.nodes)
        self.nodes += [node for row in net for node in row]

    def add_joint(self, name: str, at: list[float]) -> None:
        """A free joint."""
        self.points[name], self.first_nodes[name] = {"at": at}, len(self.nodes)
        self.nodes.append(at)

    def add(self, kind: str, **keys: Any) -> str:
        """A constraint, whose name it gives."""
        name = f"{kind}{len(self.constraints)}"
        self.constraints.append({"name": name, "type": kind, **keys})
        return name

    def add_bar(self, a: str, b: str, error: float = 0.0) -> str:
        """The distance that two points have, but for an `error`."""
        return self.add("distance", points=[a, b], value=math.dist(self.place(a), self.place(b)) + error)

    def ripple(self, conflicts: int) -> None:
        """Moves every point so far into a ripple, and adds distances between pairs of them, of which half are wrong."""
        placed = {}
        for point in self.points:
            x, y, z = self.place(point)
            target = [x, y, z + 4 * math.cos(x / 180) * math.sin(y / 220)]
            placed[point] = (self.add("position", point=point, target=target), target)
        ends = self.rng.sample(list(placed), 4 * conflicts)
        for k in range(2 * conflicts):
            a, b = ends[2 * k : 2 * k + 2]
            error = self.rng.uniform(0.5, 2) if k < conflicts else 0
            distance = self.add("distance", points=[a, b], value=math.dist(placed[a][1], placed[b][1]) + error)
            if error:
                self.conflicts.append([placed[a][0], placed[b][0], distance])


def knots(count: int) -> list[float]:
    """The clamped, uniform knots of a cubic with so many control points."""
    return [min(max(k - 3, 0) / (count - 3), 1.0) for k in range(count + 4)]


def panel(count: int, conflicts: int) -> Workload:
    """One patch, with a position in each block of 2 × 2 spans."""
    work, cells = Workload(), (count - 3) // 2
    work.add_patch("roof", count, (0, 0), (2000, 1600))
    for i, j in np.ndindex(cells, cells):
        uv = [(k + work.rng.uniform(0.3, 0.7)) / cells for k in (i, j)]
        work.points[f"p{i}_{j}"] = {"surface": "roof", "uv": uv}
    work.ripple(conflicts)
    return work


def quilt(side: int, conflicts: int) -> Workload:
    """Patches with a position on each, which meet and are tangent at three points of every shared edge."""
    work = Workload()
    for i, j in np.ndindex(side, side):
        work.add_patch(f"s{i}_{j}", 7, (150 * i, 120 * j), (150, 120))
        work.points[f"p{i}_{j}"] = {"surface": f"s{i}_{j}", "uv": [work.rng.uniform(0.4, 0.6) for _ in "uv"]}
    work.ripple(conflicts)
    for i, j, k in np.ndindex(side - 1, side, 3):
        t = 0.2 + 0.3 * k
        along_u = {f"s{i}_{j}": [1, t], f"s{i + 1}_{j}": [0, t]}
        along_v = {f"s{j}_{i}": [t, 1], f"s{j}_{i + 1}": [t, 0]}
        for sides in (along_u, along_v):
            pair = {f"q{len(work.points)}{surface}": {"surface": surface, "uv": uv} for surface, uv in sides.items()}
            work.points |= pair
            work.add("coincidence", points=list(pair))
            work.add("tangency", points=list(pair))
    return work


def gridshell(side: int, conflicts: int) -> Workload:
    """A dome of triangles of bars. Some have a joint above and one below, and a bar between those that is too long."""
    work, bars = Workload(), {}
    for i, j in np.ndindex(side, side):
        x = 100 * (i + j / 2 - 0.75 * side) + work.rng.uniform(-4, 4)
        y = 87 * (j - side / 2) + work.rng.uniform(-4, 4)
        work.add_joint(f"n{i}_{j}", [x, y, -(x * x + y * y) / (90 * side)])
    for i, j in np.ndindex(side, side):
        for other in (f"n{i + 1}_{j}", f"n{i}_{j + 1}", f"n{i - 1}_{j + 1}"):
            if other in work.points:
                bars[frozenset([f"n{i}_{j}", other])] = work.add_bar(f"n{i}_{j}", other)
    sites = [(i, j) for i in range(1, side - 2, 3) for j in range(1, side - 2, 3)]
    for i, j in work.rng.sample(sites, conflicts):
        corners, tips = [f"n{i}_{j}", f"n{i + 1}_{j}", f"n{i}_{j + 1}"], [f"above{i}_{j}", f"below{i}_{j}"]
        middle = np.mean([work.place(corner) for corner in corners], axis=0)
        for tip, offset in zip(tips, ([4, 2, 75], [-1, -6, -65])):
            work.add_joint(tip, (middle + offset).tolist())
        sides = [bars[frozenset(corners) - {corner}] for corner in corners]
        legs = [work.add_bar(corner, tip) for corner in corners for tip in tips]
        work.conflicts.append([*sides, *legs, work.add_bar(tips[0], tips[1], error=0.3)])
    return work


WORKLOADS: dict[str, Callable[[], Workload]] = {
    "panel-30": lambda: panel(30, 4),
    "panel-60": lambda: panel(60, 6),
    "panel-190": lambda: panel(190, 20),
    "quilt-6": lambda: quilt(6, 4),
    "quilt-19": lambda: quilt(19, 20),
    "gridshell-24": lambda: gridshell(24, 1),
    "gridshell-76": lambda: gridshell(76, 20),
}
