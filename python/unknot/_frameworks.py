"""The results of `freedom`, `solutions` and `sweep`."""

from __future__ import annotations

from typing import Literal

from ._findings import Measure, Tolerance, Units, Value
from ._record import Record


class Mobility(Record):
    """In how many directions a point can move, and in which."""

    freedom: int
    directions: list[list[float]]


class Boundary(Record):
    """The points by which a rigid part meets the rest, and distances that keep them rigid."""

    points: list[str]
    distances: list[list[str]]


class Hinge(Record):
    """Points that rigid parts share, and can turn about."""

    points: list[str]
    parts: list[int]


class AnchorCheck(Record):
    """Whether holding some coordinates leaves finitely many shapes, without over-constraining."""

    valid: bool
    coordinates: list[str]
    dependent: list[str]
    freedom_left: int


class Trial(Record):
    """Whether a constraint would be independent, or is already decided, and then by what and at what value."""

    constraint: str
    status: Literal["independent", "partly-decided", "decided"]
    removes: int
    decided_by: list[str]
    value: Value | None
    measure: Measure
    holds: bool | None
    summary: str


class Freedom(Record):
    """What can still move, and what is rigid. `print` gives the command's text."""

    freedom: int
    rigid_motions: int
    inner_motions: int
    rigid_parts: list[list[str]]
    anchor: AnchorCheck | None
    tried: list[Trial]
    format: int
    name: str
    units: Units
    tolerance: Tolerance
    variables: int
    rank: int
    exact_rank: int | None
    translations: int
    rotations: int
    scaling: bool
    points: dict[str, Mobility]
    boundaries: list[Boundary]
    hinges: list[Hinge]
    suggested_anchor: list[str] | None
    notes: list[str]


class Solution(Record):
    """One shape of a framework, and its `distance` from the sketch."""

    points: dict[str, list[float]]
    distance: float


class IndependentPart(Record):
    """Joints whose shapes do not depend on the others', and how many shapes they have."""

    points: list[str]
    count: int


class SolvedStage(Record):
    """One block of equations, and the method that solved it."""

    method: Literal["subdivision", "homotopy"]
    joints: int
    coordinates: int
    unknowns: int
    equations: int
    paths: int | None


class Solutions(Record):
    """The real shapes of a rigid framework, nearest to the sketch first. `print` gives the command's text."""

    count: int
    complete: bool
    count_is_exact: bool
    reasons: list[str]
    name: str
    units: Units
    solutions: list[Solution]
    format: int
    tolerance: Tolerance
    parts: list[IndependentPart]
    stages: list[SolvedStage]


class SweepSample(Record):
    """The shapes at one value of a sweep."""

    value: float
    count: int
    count_is_exact: bool
    distances: list[float]


class Sweep(Record):
    """The `ranges` of a value in which a framework has a shape."""

    constraints: list[str]
    measure: Measure
    asked: float
    ranges: list[list[float]]
    samples: list[SweepSample]
