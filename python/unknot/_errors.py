"""Why there is no result."""

from __future__ import annotations

import json
from collections.abc import Sequence

from ._findings import Findings
from ._record import Record


class Mistake(Record):
    """One fault of a file. Lines and columns count from 1, and are None if the fault is the whole file's."""

    file: str
    line: int | None
    column: int | None
    message: str


class Error(Exception):
    """Work that could not be done. The message is the one that the command gives."""

    __module__ = "unknot"


class InputError(Error, ValueError):
    """Bad input, a request that does not fit the problem, or a file that could not be read or written."""

    __module__ = "unknot"

    mistakes: Sequence[Mistake] = ()
    """Each fault of a file, with its place."""


class ConflictError(Error):
    """A shape was asked for while a conflict remains."""

    __module__ = "unknot"

    findings: Findings
    """The findings of the constraints that were kept."""


class UndecidedError(Error):
    """A shape was asked for, and it could not be told whether there is one."""

    __module__ = "unknot"

    findings: Findings
    """The findings of the constraints that were kept, whose `undecided` says why."""


def exception(kind: str, message: str, details: str) -> Error:
    """The exception for an error of the native part, whose `details` are JSON."""
    if kind == "input":
        bad = InputError(message)
        bad.mistakes = [Mistake(mistake) for mistake in json.loads(details)]
        return bad
    if kind == "failed":
        return Error(message)
    unsolved = ConflictError(message) if kind == "conflicting" else UndecidedError(message)
    unsolved.findings = Findings(json.loads(details))
    return unsolved
