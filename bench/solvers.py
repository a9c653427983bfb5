"""The peers of `check` and `score`. Each is timed on its core call alone, with its input already built."""

from __future__ import annotations

import statistics
import time
from random import Random
from typing import Any

import casadi
import numpy as np
import sparseqr
from scipy import sparse
from workloads import Json, Workload

# How often a peer is run, for its median time.
SAMPLES = 3

# IPOPT is stopped after this long, and then counts as having finished.
MOST_SECONDS = 20.0

# CasADi's expanded expressions are faster, but for more equations than this they take minutes to build.
MOST_EXPANDED = 5000


class Equations:
    """A workload's constraints in CasADi, as rows over the moves of its nodes."""

    def __init__(self, work: Workload) -> None:
        self.work, self.moves = work, casadi.MX.sym("moves", 3 * len(work.nodes))
        self.nodes = casadi.reshape(self.moves, -1, 3) + np.array(work.nodes)
        rows: list[Any] = []
        self.owners: list[str] = []
        for kind in ("position", "coincidence", "distance", "tangency"):
            if alike := [own for own in work.constraints if own["type"] == kind]:
                columns = self.misses(kind, alike)
                rows.append(casadi.vec(columns))
                self.owners += [own["name"] for own in alike] * columns.size2()
        self.rows = casadi.vertcat(*rows)

    def seen(self, points: list[str], orders: tuple[int, int] = (0, 0)) -> Any:
        """A row [x, y, z] for each of `points`: its place, or a derivative there."""
        terms = [(row, *term) for row, point in enumerate(points) for term in self.work.probe(point, orders)]
        rows, nodes, weights = zip(*terms)
        matrix = sparse.csc_matrix((weights, (rows, nodes)), shape=(len(points), len(self.work.nodes)))
        return casadi.mtimes(casadi.DM(matrix), self.nodes)

    def misses(self, kind: str, alike: list[Json]) -> Any:
        """A row for each of some constraints of one kind, and a column for each of its equations."""
        if kind == "position":
            return self.seen([own["point"] for own in alike]) - np.array([own["target"] for own in alike])
        first, second = ([own["points"][end] for own in alike] for end in (0, 1))
        if kind == "tangency":
            normal = unit(casadi.cross(self.seen(first, (1, 0)), self.seen(first, (0, 1)), 2))
            tangents = (unit(self.seen(second, orders)) for orders in ((1, 0), (0, 1)))
            return casadi.horzcat(*(casadi.sum2(normal * tangent) for tangent in tangents))
        gap = self.seen(first) - self.seen(second)
        return gap if kind == "coincidence" else length(gap) - np.array([own["value"] for own in alike])

    def rank_seconds(self) -> float:
        """SuiteSparseQR finding the Jacobian's rank, and nothing else."""
        jacobian = casadi.Function("jacobian", [self.moves], [casadi.jacobian(self.rows, self.moves)])
        transposed, times = jacobian(0).sparse().T.tocoo(), []
        for _ in range(SAMPLES):
            start = time.perf_counter()
            rank = sparseqr.rz(transposed, np.zeros(transposed.shape[0]), tolerance=1e-9)[-1]
            times.append(time.perf_counter() - start)
            if rank >= len(self.owners):
                raise RuntimeError("SuiteSparseQR missed the planted dependence")
        return statistics.median(times)

    def configuration_seconds(self) -> float:
        """IPOPT finding the least move for one configuration, which it is told."""
        rng, times = Random(0), []
        for _ in range(SAMPLES):
            removed = {rng.choice(members) for members in self.work.conflicts}
            kept = [row for row, owner in enumerate(self.owners) if owner not in removed]
            problem = {"x": self.moves, "f": casadi.sumsqr(self.moves), "g": self.rows[kept]}
            ipopt = {"print_level": 0, "sb": "yes", "tol": 1e-6, "max_wall_time": MOST_SECONDS}
            options: Json = {"expand": len(kept) <= MOST_EXPANDED, "print_time": False, "ipopt": ipopt}
            solver = casadi.nlpsol("least_move", "ipopt", problem, options)
            start = time.perf_counter()
            solver(x0=0, lbg=0, ubg=0)
            times.append(time.perf_counter() - start)
            if not solver.stats()["success"] and times[-1] < MOST_SECONDS:
                raise RuntimeError(f"IPOPT failed: {solver.stats()['return_status']}")
        return statistics.median(times)


def length(vectors: Any) -> Any:
    """The length of each row."""
    return casadi.sqrt(casadi.sum2(vectors * vectors))


def unit(vectors: Any) -> Any:
    """Each row, 1 long."""
    return vectors / casadi.repmat(length(vectors), 1, 3)
