"""A problem that stays open while it is edited."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._findings import Findings, Solved
from ._options import Options, Settings, StrPath, names, to_json
from ._problem import Problem, Report, findings
from ._record import Record
from ._shape import Shape

if TYPE_CHECKING:
    from typing_extensions import Unpack

Section = Literal["surfaces", "points", "curves", "regions", "fixed", "constraints"]


class ConstraintState(Record):
    """One constraint of a `Workbench`: how it fares, and its `value` as a problem file states it."""

    name: str
    status: Literal["met", "at-limit", "redundant", "in-conflict", "fitted", "outlier", "off", "unknown"]
    value: dict[str, Any]


class Workbench:
    """A problem file that is being edited, with its findings and its shape. Make one with `open` or `from_dict`.

    An edit changes the file's text, and is one step to undo. A bad one raises `InputError`, and changes nothing.
    `update` then finds the verdict and the shape, and redoes only what they touch. Nothing is written until `save`.

    An item of a section is given by its name, or by its index from 0.
    """

    def __init__(self, native: _native.Workbench) -> None:
        if not isinstance(native, _native.Workbench):
            raise TypeError("make a Workbench with Workbench.open, Workbench.from_text or Workbench.from_dict")
        self._native = native

    def __repr__(self) -> str:
        return f"Workbench({str(self.path)!r})"

    @classmethod
    def open(cls, path: StrPath) -> Workbench:
        """Opens a problem file, or starts a new problem beside a STEP, IGES or Rhino model."""
        return cls(_native.Workbench.open(path))

    @classmethod
    def from_text(cls, text: str, path: StrPath = "problem.toml") -> Workbench:
        """Takes JSON or TOML as a problem that is to be saved at `path`. Its imports are relative to that."""
        return cls(_native.Workbench.from_text(text, path))

    @classmethod
    def from_dict(cls, problem: Mapping[str, Any], path: StrPath = "problem.toml") -> Workbench:
        """The same for the keys of a problem file. Any list may be a numpy array, and an import a `Path`."""
        return cls(_native.Workbench.from_value(to_json(problem), path))

    @property
    def path(self) -> Path:
        """Where the problem is saved."""
        return self._native.path()

    @property
    def text(self) -> str:
        """The problem file's text as it stands."""
        return self._native.text()

    def to_dict(self) -> dict[str, Any]:
        """What the text says. Imports are not filled in."""
        return dict(json.loads(self._native.value()))

    @property
    def problem(self) -> Problem:
        """The problem as it stands, which later edits leave as it is."""
        return Problem(self._native.problem())

    @property
    def notes(self) -> list[str]:
        """What had to be assumed about how the files were saved, such as a code page."""
        return self._native.notes()

    def edit(self, *edits: Mapping[str, Any], gesture: int | None = None, **options: Unpack[Options]) -> None:
        """Makes several edits as one step, each a dict such as `{"op": "remove", "section": "points", "item": "a"}`.

        `op` is the name of one of the methods below. Successive edits of one `gesture` are undone together.
        """
        self._native.edit([to_json(edit) for edit in edits], gesture, Settings(**options))

    def add(
        self, section: Section, name: str | None = None, value: Mapping[str, Any] | None = None, **keys: Any
    ) -> None:
        """Adds an item, whose keys are those of `value` and `keys`: `add("points", "middle", near=[100, 50, 0])`."""
        self.edit({"op": "add", "section": section, "name": name, "value": {**(value or {}), **keys}})

    def set(self, section: Section, item: str | int, values: Mapping[str, Any] | None = None, **keys: Any) -> None:
        """Gives some keys of an item other values, or with None removes them: `set("constraints", "gap", min=4)`."""
        self.edit({"op": "set", "section": section, "item": item, "values": {**(values or {}), **keys}})

    def replace(self, section: Section, item: str | int, value: Mapping[str, Any] | None = None, **keys: Any) -> None:
        """Puts another item in one's place, under the same name."""
        self.edit({"op": "replace", "section": section, "item": item, "value": {**(value or {}), **keys}})

    def remove(self, section: Section, item: str | int) -> None:
        """Removes an item that nothing refers to."""
        self.edit({"op": "remove", "section": section, "item": item})

    def rename(self, section: Section, item: str | int, to: str) -> None:
        """Renames an item, wherever the problem file names it."""
        self.edit({"op": "rename", "section": section, "item": item, "to": to})

    def settings(self, **values: Any) -> None:
        """Sets keys of the top level: `settings(objective="fair")`."""
        self.edit({"op": "settings", "values": values})

    def disable(self, constraints: str | Iterable[str]) -> None:
        """Switches constraints off. To take a way out, give its configuration's `remove`."""
        self.edit({"op": "disable", "constraints": names(constraints)})

    def enable(self, constraints: str | Iterable[str]) -> None:
        """Switches constraints on again."""
        self.edit({"op": "enable", "constraints": names(constraints)})

    def amend(self, constraints: str | Iterable[str], **options: Unpack[Options]) -> None:
        """Gives the constraints of a fix, or of a way out, the nearest values that the others allow."""
        self._native.edit([to_json({"op": "amend", "constraints": names(constraints)})], None, Settings(**options))

    def restore(self, text: str) -> None:
        """Replaces the whole text, as one step to undo."""
        self._native.restore(text)

    def undo(self) -> bool:
        """Goes back one step, and says whether there was one."""
        return self._native.undo()

    def redo(self) -> bool:
        """Takes the step that was last undone again, and says whether there was one."""
        return self._native.redo()

    @property
    def can_undo(self) -> bool:
        """Whether there is a step to undo."""
        return self._native.flags()[0]

    @property
    def can_redo(self) -> bool:
        """Whether there is a step to redo."""
        return self._native.flags()[1]

    def update(self, **options: Unpack[Options]) -> Findings:
        """Brings the shape up to date, and gives the findings that `Problem.check` would."""
        return self._findings(False, Settings(**options))

    def ways_out(self, **options: Unpack[Options]) -> Findings:
        """Updates, and gives the findings that `Problem.score` would. Their `configurations` are the ways out."""
        return self._findings(True, Settings(**options))

    def _findings(self, scored: bool, settings: Settings) -> Findings:
        told, problem = self._native.findings(scored, settings)
        return findings(told, lambda: problem.report(settings))

    def preview(self, index: int) -> Shape | None:
        """The shape of one of the `ways_out`; None until they are ranked, or if it has none."""
        native = self._native.preview(index)
        return None if native is None else Shape(native)

    @property
    def constraints(self) -> list[ConstraintState]:
        """Every constraint and how it fared in the last `update`, with those that are switched off."""
        return [ConstraintState(state) for state in json.loads(self._native.constraints())]

    @property
    def shape(self) -> Shape:
        """The last shape that an `update` found to meet everything, or the initial one. It stays through a conflict."""
        return Shape(self._native.shape())

    @property
    def is_solved(self) -> bool:
        """Whether the `shape` meets the problem as it stands."""
        return self._native.flags()[2]

    @property
    def summary(self) -> Solved | None:
        """The account of the shape, with `dg` and any warnings; None unless it `is_solved`."""
        solved = json.loads(self._native.summary())
        return None if solved is None else Solved(solved)

    @property
    def is_saved(self) -> bool:
        """Whether the text is the one that was last read or saved."""
        return self._native.flags()[3]

    @property
    def changed_on_disk(self) -> bool:
        """Whether `path` holds something else than was last read or saved."""
        return self._native.flags()[4]

    def save(self) -> None:
        """Writes the problem file, whole or not at all, with its comments. It refuses if that has `changed_on_disk`."""
        self._native.save(False)

    def overwrite(self) -> None:
        """Writes the problem file, whatever is there."""
        self._native.save(True)

    def reload(self) -> None:
        """Takes the text that is on disk, as one step to undo."""
        self._native.reload()

    def export(self, path: StrPath, **options: Unpack[Options]) -> list[str]:
        """Solves the problem afresh, and writes the model as `Deformed.save` does, but never over an input."""
        return self._native.export(path, Settings(**options))

    def report(self, **options: Unpack[Options]) -> Report:
        """Draws the report of the problem as it stands."""
        return Report(self._native.report(Settings(**options)))
