"""A problem, and what comes of it."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import InputError
from ._findings import Findings, Solved, Tolerance
from ._frameworks import Freedom, Solutions, Sweep
from ._options import Options, Settings, StrPath, names, to_json
from ._shape import Shape

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from typing_extensions import Unpack


def page(draw: Callable[[], _native.Report]) -> Callable[[], bytes]:
    """The page of a report that is drawn when it is first wanted."""
    return functools.cache(lambda: dict(draw().files())["index.html"])


def findings(told: tuple[str, str], draw: Callable[[], _native.Report]) -> Findings:
    """Findings from their JSON and their text."""
    found = Findings(json.loads(told[0]), told[1])
    found._page = page(draw)
    return found


class Report(Findings):
    """Scored findings, with the page and the figures that show them."""

    def __init__(self, native: _native.Report) -> None:
        super().__init__(json.loads(native.findings[0]), native.findings[1])
        self._native, self._page = native, page(lambda: native)

    @property
    def findings(self) -> Findings:
        """What it shows."""
        return findings(self._native.findings, lambda: self._native)

    @property
    def files(self) -> dict[str, bytes]:
        """The content of `index.html`, `result.json` and each PNG figure, by name."""
        return dict(self._native.files())

    def save(self, folder: StrPath) -> None:
        """Writes all the files into `folder`, or none. The folder is made if need be; other files in it stay."""
        self._native.save(folder)


class Deformed(Solved):
    """A problem's model after `Problem.solve`, with the account of it."""

    def __init__(self, native: _native.Deformed, draw: Callable[[], _native.Report]) -> None:
        super().__init__(json.loads(native.summary))
        self._native, self._page = native, page(draw)

    @property
    def summary(self) -> Solved:
        """The account alone, which can be pickled."""
        return Solved(self._json)

    @functools.cached_property
    def shape(self) -> Shape:
        """The deformed surfaces and points, to evaluate."""
        return Shape(self._native.shape())

    @property
    def furthest_move(self) -> float:
        """The furthest that any point of the surfaces has moved. `largest_move` is that of the control points."""
        return self._native.furthest_move()

    def point(self, name: str) -> NDArray[np.float64]:
        """Where a named point is now."""
        try:
            return self.shape.points[name]
        except KeyError:
            raise InputError(f"there is no point named `{name}`") from None

    def save(self, path: StrPath, *, force: bool = False) -> list[str]:
        """Writes the model, whole or not at all, and returns sentences on what it lacks of the imported files.

        The ending names the format: .step, .stp, .iges, .igs, .obj, .stl, or a problem as .json or .toml. A file that is
        there is replaced, but an input of the problem only with `force`.
        """
        return self._native.save(path, force)


class Problem:
    """Surfaces, points and constraints, read and checked. Make one with `open`, `parse` or `from_dict`.

    Those raise `InputError` with every mistake at once. The other methods take the keywords of `Options`.
    """

    constraints: list[str]
    """The names of the constraints, in the order of the file."""
    units: str
    tolerance: Tolerance
    notes: list[str]
    """What had to be assumed about how the files were saved, such as a code page."""

    def __init__(self, native: _native.Problem) -> None:
        if not isinstance(native, _native.Problem):
            raise TypeError("make a Problem with Problem.open, Problem.parse or Problem.from_dict")
        self._native = native
        self.constraints, self.units, (length, angle), self.notes = native.describe()
        self.tolerance = Tolerance({"length": length, "angle": angle})

    def __repr__(self) -> str:
        return f"Problem(constraints={len(self.constraints)}, units={self.units!r})"

    @classmethod
    def open(cls, path: StrPath) -> Problem:
        """Reads a problem file in JSON or TOML, and the CAD models and spreadsheets that it imports."""
        return cls(_native.Problem.open(path))

    @classmethod
    def parse(cls, text: str) -> Problem:
        """Reads the text of a problem file. Its imports are relative to the current folder."""
        return cls(_native.Problem.parse(text))

    @classmethod
    def from_dict(cls, problem: Mapping[str, Any]) -> Problem:
        """Takes the keys of a problem file. Any list may be a numpy array, and an import a `Path`."""
        if not isinstance(problem, Mapping):
            raise InputError(f"a problem is a dict of keys, not a {type(problem).__name__}")
        return cls.parse(to_json(problem))

    def check(self, **options: Unpack[Options]) -> Findings:
        """Finds the conflicts with their fixes, and the redundancies."""
        return self._findings(False, Settings(**options))

    def score(self, **options: Unpack[Options]) -> Findings:
        """Also solves and ranks the configurations: every way out up to 1,000, else the best 50."""
        return self._findings(True, Settings(**options))

    def _findings(self, scored: bool, settings: Settings) -> Findings:
        return findings(self._native.findings(scored, settings), lambda: self._native.report(settings))

    def report(self, **options: Unpack[Options]) -> Report:
        """Scores the problem, and draws its report."""
        return Report(self._native.report(Settings(**options)))

    def solve(
        self,
        remove: str | Iterable[str] = (),
        amend: str | Iterable[str] = (),
        compromise: bool = False,
        **options: Unpack[Options],
    ) -> Deformed:
        """Deforms the model, without the constraints to `remove`, and with the nearest values for those to `amend`.

        With `compromise`, each remaining conflict is spread over its members by priority. Otherwise it raises
        `ConflictError`.
        """
        settings = Settings(**options)
        native = self._native.solve(names(remove), names(amend), compromise, settings)
        return Deformed(native, lambda: self._native.report(settings))

    def freedom(
        self, anchor: str | Iterable[str] | None = None, trials: str | Iterable[str] = (), **options: Unpack[Options]
    ) -> Freedom:
        """Says what can still move.

        It also checks an `anchor` of coordinates such as `"a.x"`, and tries constraints such as `"distance a b"`.
        """
        told = self._native.freedom(None if anchor is None else names(anchor), names(trials), Settings(**options))
        return Freedom(json.loads(told[0]), told[1])

    def solutions(self, **options: Unpack[Options]) -> Solutions:
        """Lists the real shapes of a rigid framework of free joints, nearest to the sketch first."""
        told = self._native.solutions(Settings(**options))
        return Solutions(json.loads(told[0]), told[1])

    def sweep(self, constraints: str | Iterable[str], first: float, last: float, **options: Unpack[Options]) -> Sweep:
        """Finds a framework's shapes as some distances, or some angles, go from the `first` value to the `last`."""
        return Sweep(json.loads(self._native.sweep(names(constraints), (first, last), Settings(**options))))
