"""Finds what conflicts among constraints on NURBS surfaces, scores every way out, and deforms the CAD model.

    import unknot

    problem = unknot.Problem.open("glass.toml")
    best = problem.score().configurations[0]
    problem.solve(remove=best.remove).save("glass.step")

A conflict is a result. Bad input raises `InputError`. A `Workbench` edits a problem, and keeps up with each change.
"""

from ._errors import ConflictError, Error, InputError, Mistake, UndecidedError
from ._findings import (
    Amendment,
    Block,
    Configuration,
    Conflict,
    Counts,
    Findings,
    Loosening,
    Outcome,
    Pivot,
    Place,
    Redundancy,
    Remark,
    SeamQuality,
    Solved,
    Structure,
    Tolerance,
)
from ._frameworks import (
    AnchorCheck,
    Boundary,
    Freedom,
    Hinge,
    IndependentPart,
    Mobility,
    Solution,
    Solutions,
    SolvedStage,
    Sweep,
    SweepSample,
    Trial,
)
from ._native import VERSION as __version__
from ._options import Options
from ._problem import Deformed, Problem, Report
from ._shape import Shape, Surface
from ._workbench import ConstraintState, Workbench

__all__ = [
    "Amendment",
    "AnchorCheck",
    "Block",
    "Boundary",
    "Configuration",
    "Conflict",
    "ConflictError",
    "ConstraintState",
    "Counts",
    "Deformed",
    "Error",
    "Findings",
    "Freedom",
    "Hinge",
    "IndependentPart",
    "InputError",
    "Loosening",
    "Mistake",
    "Mobility",
    "Options",
    "Outcome",
    "Pivot",
    "Place",
    "Problem",
    "Redundancy",
    "Remark",
    "Report",
    "SeamQuality",
    "Shape",
    "Solution",
    "Solutions",
    "Solved",
    "SolvedStage",
    "Structure",
    "Surface",
    "Sweep",
    "SweepSample",
    "Tolerance",
    "Trial",
    "UndecidedError",
    "Workbench",
    "__version__",
]
