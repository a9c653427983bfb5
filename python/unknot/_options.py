"""How a call is run, and how its arguments cross to the native part."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Union

from ._errors import InputError

StrPath = Union[str, "os.PathLike[str]"]

MOST_THREADS = 256
"""More threads than any workstation has cores; each takes a stack."""


class Options(TypedDict, total=False):
    """The keywords that every long call takes."""

    time_limit: float | None
    """Seconds after which searches end. What is known by then is marked `timed_out`."""
    limit: int | None
    """How many of the best configurations to give, or of a framework's nearest shapes."""
    prove: bool
    """Whether to work harder at proving the conflicts that a search found."""
    method: Literal["subdivision", "homotopy"] | None
    """How `solutions` and `sweep` solve, in the place of the method that suits each block."""
    threads: int | None
    """How many cores to use; by default all. No result depends on it."""
    on_progress: Callable[[str, int, int], object] | None
    """Called on the calling thread with the stage, the steps done, and their total or 0. An exception ends the work."""


@dataclass(frozen=True)
class Settings:
    """`Options`, checked."""

    time_limit: float | None = None
    limit: int | None = None
    prove: bool = False
    method: Literal["subdivision", "homotopy"] | None = None
    threads: int | None = None
    on_progress: Callable[[str, int, int], object] | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"`time_limit` takes a number of seconds from 0, not {self.time_limit!r}")
        if self.limit is not None and not (isinstance(self.limit, numbers.Integral) and self.limit >= 1):
            raise InputError(f"`limit` takes a whole number from 1, not {self.limit!r}")
        if self.threads is not None and self.threads not in range(1, MOST_THREADS + 1):
            raise InputError(f"`threads` takes a whole number from 1 to {MOST_THREADS}, not {self.threads!r}")
        if self.method not in (None, "subdivision", "homotopy"):
            raise InputError(f'`method` takes "subdivision" or "homotopy", not {self.method!r}')


def names(given: str | Iterable[str]) -> list[str]:
    """One name or several. A text is one name, and not a list of letters."""
    return [given] if isinstance(given, str) else list(given)


def to_json(value: object) -> str:
    """JSON of dicts and lists that may hold numpy arrays, numpy numbers and paths."""
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False)
    except (TypeError, ValueError, RecursionError) as cause:
        raise InputError(f"a problem cannot hold this: {cause}") from None


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} is no number, text, list, array or dict")
