"""Deformed surfaces, evaluated into arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _native
from ._errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


def _floats(values: ArrayLike) -> NDArray[np.float64]:
    # Imported late, so that the command starts without it.
    import numpy as np

    return np.asarray(values, dtype=np.float64)


class Surface:
    """One surface of a `Shape`: a NURBS patch, perhaps trimmed.

    Its methods take `u` and `v` as numbers or arrays, which are broadcast together. Parameters beyond the domain count
    as the nearest within it.
    """

    name: str
    domain: list[list[float]]
    """The first and last value of u, and of v."""

    def __init__(self, shape: _native.Shape, index: int, name: str, domain: list[list[float]]) -> None:
        self._shape, self._index, self.name, self.domain = shape, index, name, domain

    def __repr__(self) -> str:
        return f"Surface({self.name!r})"

    @property
    def degree(self) -> list[int]:
        """Its degrees along u and v."""
        return self._shape.net(self._index)[0]

    @property
    def knots(self) -> list[NDArray[np.float64]]:
        """Its full knot vectors along u and v."""
        return [_floats(own) for own in self._shape.net(self._index)[1]]

    @property
    def control_points(self) -> NDArray[np.float64]:
        """Its net, of shape (along u, along v, 3), not multiplied by the weights."""
        return _floats(self._shape.net(self._index)[2])

    @property
    def weights(self) -> NDArray[np.float64] | None:
        """One for each control point, or None if they are all 1."""
        weights = self._shape.net(self._index)[3]
        return None if weights is None else _floats(weights)

    def point(self, u: ArrayLike, v: ArrayLike) -> NDArray[np.float64]:
        """The places, with x, y and z along a last axis."""
        return self._each(self._shape.places, u, v, 3)

    def normal(self, u: ArrayLike, v: ArrayLike) -> NDArray[np.float64]:
        """The unit normals along Su × Sv, laid out alike; NaN where the surface has no tangent plane."""
        return self._each(self._shape.normals, u, v, 3)

    def contains(self, u: ArrayLike, v: ArrayLike) -> NDArray[np.bool_]:
        """Whether the parameters are on the part that is not trimmed away."""
        return self._each(self._shape.contains, u, v, 1)[..., 0].astype(bool)

    def grid(self, along_u: int = 50, along_v: int = 50) -> NDArray[np.float64]:
        """The places on an even grid over the domain, of shape (along_u, along_v, 3); NaN where it is trimmed away."""
        import numpy as np

        (u_first, u_last), (v_first, v_last) = self.domain
        u, v = np.linspace(u_first, u_last, along_u)[:, None], np.linspace(v_first, v_last, along_v)
        return np.where(self.contains(u, v)[..., None], self.point(u, v), np.nan)

    def _each(
        self, measure: Callable[[int, bytes], bytearray], u: ArrayLike, v: ArrayLike, width: int
    ) -> NDArray[np.float64]:
        import numpy as np

        pairs = np.stack(np.broadcast_arrays(_floats(u), _floats(v)), axis=-1)
        if not np.isfinite(pairs).all():
            raise InputError("`u` and `v` take finite numbers")
        return np.frombuffer(measure(self._index, pairs.tobytes())).reshape(*pairs.shape[:-1], width)


class Shape:
    """The surfaces and named points of a model, as deformed."""

    def __init__(self, native: _native.Shape) -> None:
        self._native = native

    def __repr__(self) -> str:
        return f"Shape(surfaces={len(self._native.surfaces())}, points={len(self._native.points())})"

    @property
    def surfaces(self) -> dict[str, Surface]:
        """The surfaces by name, in the order of the file."""
        listed = enumerate(self._native.surfaces())
        return {name: Surface(self._native, index, name, domain) for index, (name, domain) in listed}

    @property
    def points(self) -> dict[str, NDArray[np.float64]]:
        """Where each named point is."""
        return {name: _floats(at) for name, at in self._native.points()}
