"""Results whose attributes are the keys of their JSON."""

from __future__ import annotations

import copy
import inspect
import re
import sys
from typing import Any, ClassVar

_KINDS: dict[str, type[Record]] = {}


class Record:
    """A JSON object. Its class's annotations say which of its keys hold other records, and which may be left out."""

    _json: dict[str, Any]
    _text: str | None
    _keys: ClassVar[dict[str, str]] = {}
    _shown: ClassVar[int] = 6
    """How many of its keys `repr` shows."""

    def __init_subclass__(cls) -> None:
        cls._keys = {**cls._keys, **_annotations(cls)}
        _KINDS.setdefault(cls.__name__, cls)

    def __init__(self, json: dict[str, Any], text: str | None = None) -> None:
        self._json, self._text = json, text
        for key, annotation in self._keys.items():
            setattr(self, key, _typed(json.get(key), annotation))

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dicts and lists, as the command's `--json` has it."""
        return copy.deepcopy(self._json)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._json == other._json

    def __repr__(self) -> str:
        keys = list(self._keys)
        items = [f"{key}={getattr(self, key)!r}" for key in keys[: self._shown]]
        return f"{type(self).__name__}({', '.join(items)}{', ...' if len(keys) > len(items) else ''})"

    def __str__(self) -> str:
        return repr(self) if self._text is None else self._text.rstrip()


def _annotations(kind: type) -> dict[str, str]:
    """The public keys that a class itself has, each with its type as it is written."""
    written = inspect.get_annotations(kind) if sys.version_info >= (3, 10) else vars(kind).get("__annotations__", {})
    return {key: annotation for key, annotation in written.items() if not key.startswith("_")}


def _typed(value: Any, annotation: str) -> Any:
    """A value of the JSON with its objects as records. A list that is left out is empty."""
    if value is None:
        return [] if annotation.startswith("list[") and not annotation.endswith("None") else None
    kind = next((_KINDS[word] for word in re.findall(r"\w+", annotation) if word in _KINDS), None)
    if kind is None:
        return value
    if annotation.startswith("dict["):
        return {name: kind(item) for name, item in value.items()}
    return _records(value, kind)


def _records(value: Any, kind: type[Record]) -> Any:
    return [_records(item, kind) for item in value] if isinstance(value, list) else kind(value)
