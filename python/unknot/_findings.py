"""The results of `check`, `score` and `solve`. Lengths are in the problem's units, and angles in degrees."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any, ClassVar, Literal, Union

from ._record import Record

Value = Union[float, list[float], dict[str, Any]]
"""What a constraint asks or achieves, as the problem file has it: a number, `[x, y, z]`, some axes or a plane."""

Measure = Literal["length", "angle", "area", "volume", "curvature"]
Units = Literal["mm", "cm", "m", "in"]


class Tolerance(Record):
    """A constraint holds when it is missed by no more than this."""

    length: float
    angle: float


class Counts(Record):
    """The size of a problem. `freedom` is its variables, less the rank of its equations at a typical shape."""

    constraints: int
    measurements: int
    equations: int
    variables: int
    rank: int
    freedom: int


class Place(Record):
    """Where a named point is on the initial shape. A free joint has no `surface` or `uv`."""

    at: list[float]
    surface: str | None
    uv: list[float] | None


class Amendment(Record):
    """A new `value` for a constraint's `key`, in the place of what it `asked`."""

    constraint: str
    key: str
    asked: Value
    value: Value
    change: float
    measure: Measure


class Loosening(Record):
    """More freedom that would end a conflict: surfaces to refine, or entries of `fixed` to release."""

    kind: Literal["refine", "release"]
    message: str
    surfaces: list[str]
    refine: list[int] | None
    fixed: list[int]


class Conflict(Record):
    """Constraints that no shape meets together. Removing any one of its `fixes` ends it, as do its `amendments`."""

    _shown: ClassVar[int] = 3

    constraints: list[str]
    fixes: list[list[str]]
    summary: str
    complete: bool
    lacks: str | None
    near: list[float] | None
    evidence: str
    grounds: Literal["certificate", "subdivision", "groebner", "search"]
    proved: bool
    fixed: list[str]
    seams: list[str]
    amendments: list[list[Amendment]]
    loosenings: list[Loosening]


class Redundancy(Record):
    """Constraints that agree, and repeat each other. Any one of those that are `removable` can go."""

    constraints: list[str]
    whole: bool
    removable: list[str]
    summary: str
    proof: str | None


class Remark(Record):
    """One of the `warnings`: something that solves, but deserves a look."""

    kind: str
    constraints: list[str]
    message: str


class Block(Record):
    """A Dulmage-Mendelsohn block of the equations."""

    component: int
    part: Literal["over", "well", "under"]
    constraints: list[str]
    equations: int
    variables: int
    rank: int
    linear: bool
    after: list[int]


class Pivot(Record):
    """How far one equation is from following from the others."""

    constraint: str
    value: float


class Structure(Record):
    """The blocks of the equations, and the pivots behind their rank."""

    components: int
    blocks: list[Block]
    pivots: list[Pivot]
    cutoff: float


class SeamQuality(Record):
    """How well a shape holds the seams: its widest `gap`, and its sharpest `crease` where it was smooth."""

    count: int
    smooth: int
    initial_gap: float
    gap: float
    crease: float
    held: bool


class Configuration(Record):
    """One way out: the constraints to `remove`, and the scores of the shape that this gives.

    `df` is how far the removed constraints are missed, as a share of what they ask. `dg` is the objective's value.
    `cond` is how sensitive the shape is to the values that are kept. Less is better for all three.
    """

    _shown: ClassVar[int] = 4

    remove: list[str]
    df: float | None
    dg: float | None
    cond: float | None
    fixes: list[int]
    failure: str | None
    priority: float
    miss: float | None
    unbeaten: bool
    achieved: dict[str, Value]
    misses: dict[str, float]
    binding: list[str]
    outliers: list[str]
    warnings: list[Remark]
    seams: SeamQuality | None


class Illustrated(Record):
    """A result that shows its problem's report in a notebook."""

    _page: Callable[[], bytes] | None = None

    def _repr_html_(self) -> str | None:
        if self._page is None:
            return None
        # The frame keeps the page's styles and scripts apart from the notebook's, and the base keeps its links in it.
        page = html.escape(self._page().decode().replace("<head>", '<head><base href="about:srcdoc">', 1))
        style = "width: 100%; height: 720px; border: 0"
        return f'<iframe title="unknot report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process has the numbers, and no problem to draw."""
        return {key: value for key, value in vars(self).items() if key != "_page"}


class Findings(Illustrated):
    """The diagnosis of a problem and, once it is scored, its `configurations`, best first.

    `print` gives the command's text. In a notebook it shows the report.
    """

    _shown: ClassVar[int] = 3

    verdict: Literal["consistent", "redundant", "conflicting", "undecided"]
    conflicts: list[Conflict]
    redundancies: list[Redundancy]
    configurations: list[Configuration]
    configuration_count: int
    recommendation: str | None
    warnings: list[Remark]
    undecided: list[str]
    timed_out: bool
    format: int
    name: str
    units: Units
    tolerance: Tolerance
    objective: str
    counts: Counts
    points: dict[str, Place]
    structure: Structure


class Outcome(Record):
    """How one constraint fares on a shape."""

    constraint: str
    asked: Value | None
    achieved: Value | None
    miss: float
    measure: Measure
    met: bool


class Solved(Illustrated):
    """An account of one deformed shape. `dg` is the objective's value; `binding` names the limits that it touches."""

    _shown: ClassVar[int] = 3

    removed: list[str]
    dg: float
    largest_move: float
    amended: list[Amendment]
    missed: list[Outcome]
    binding: list[str]
    outliers: list[str]
    control_points: list[int]
    seams: SeamQuality | None
    warnings: list[Remark]
