"""Queries one at a time or by the array: their arguments, and their answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from ._outputs import Filled, Layout, Part
from ._tracks import Encounter, Encounters

Point = Sequence[float]
Points = Sequence[Sequence[float]]
Rows = NDArray[np.float64]
Query = Callable[[list[Rows], Filled], None]


@dataclass(frozen=True, eq=False)
class Contact:
    """A distance in metres, and the point at which it is found."""

    distance: float
    point: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Contacts:
    """A `Contact` for each of N queries. Where one query would give None, its numbers are NaN."""

    distance: NDArray[np.float64]
    """N, in metres."""
    point: NDArray[np.float64]
    """N×3."""

    @property
    def found(self) -> NDArray[np.bool_]:
        """Which of the queries have a contact."""
        return np.asarray(~np.isnan(self.distance))


def positions(name: str, value: ArrayLike) -> Rows:
    expected = "3 numbers, or N×3"
    array = check.numbers(name, value, expected)
    # For one query, NumPy's checks would take longer than the answer.
    if array.shape == (3,) and all(map(math.isfinite, array.tolist())):
        return array
    if array.shape == (0,):
        array = array.reshape(0, 3)
    if array.shape[-1:] != (3,):
        raise check.wrong_shape(name, array, expected)
    finite = np.isfinite(array)
    if not finite.all():
        require(name, array, finite.all(axis=-1), "finite")
    return array


def lengths(name: str, value: ArrayLike) -> Rows:
    try:
        array = np.asarray(value, np.float64)
    except ValueError as error:
        raise ValueError(f"{name} must be metres: {error}") from None
    if array.ndim > 0 or not float(array) >= 0:
        require(name, array, array >= 0, "0 or more metres")
    return array[..., None]


def spans(name: str, value: ArrayLike) -> Rows:
    """From and until. One number is from 0 until then."""
    expected = "seconds, a pair (from, until) of them, or N×2"
    given = check.numbers(name, value, expected)
    pairs = np.array([0, given]) if given.ndim == 0 else given
    if pairs.shape[-1] != 2:
        raise check.wrong_shape(name, given, expected)
    first, last = pairs[..., 0], pairs[..., 1]
    require(name, given, (first >= 0) & (first <= last) & (last < np.inf), "finite, 0 or more, and in order")
    return pairs


def require(name: str, array: NDArray[Any], is_good: Any, expected: str) -> None:
    """Raises an error that names the first query that is not good."""
    if not is_good.all():
        at = [int(index) for index in np.unravel_index(np.argmin(is_good), is_good.shape)]
        raise ValueError(f"{name}{at or ''} is {array[tuple(at)].tolist()}, but must be {expected}")


_DISTANCE = Part("distance", np.float64)
_VERDICTS = Layout(np.ndarray, (Part("is_free", np.bool_),))
_CONTACTS = Layout(Contacts, (_DISTANCE, Part("point", np.float64, (3,))))
_ENCOUNTERS = Layout(Encounters, (Part("id", np.int64), _DISTANCE, Part("seconds", np.float64)))


def _ask(query: Query, layout: Layout, out: object, arguments: dict[str, Rows]) -> Filled:
    """Broadcasts the arguments over all but their last axes, and gives the arrays of the answer."""
    shapes = {name: array.shape[:-1] for name, array in arguments.items()}
    if not any(shapes.values()):
        arrays = layout.prepare(out, (), arguments)
        query([np.concatenate(list(arguments.values()), dtype=np.float64)[None]], arrays)
        return arrays
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        counts = ", ".join(f"{shape} in {name}" for name, shape in shapes.items() if shape)
        raise ValueError(f"the numbers of queries must agree, but are {counts}") from None
    arrays = layout.prepare(out, shape, arguments)
    if 0 not in shape:
        query([_rows(array, shape) for array in arguments.values()], arrays)
    return arrays


def _rows(array: Rows, shape: tuple[int, ...]) -> Rows:
    """A row for each query. It is a view wherever NumPy can make one."""
    width = array.shape[-1]
    return np.broadcast_to(np.require(array, np.float64, "A"), (*shape, width)).reshape(-1, width)


def verdicts(query: Query, out: object, **arguments: Rows) -> Any:
    def as_bytes(rows: list[Rows], arrays: Filled) -> None:
        query(rows, (arrays[0].view(np.uint8),))

    [is_free] = _ask(as_bytes, _VERDICTS, out, arguments)
    return is_free if is_free.ndim or out is not None else bool(is_free)


def contacts(query: Query, out: object, **arguments: Rows) -> Any:
    distance, point = arrays = _ask(query, _CONTACTS, out, arguments)
    if distance.ndim or out is not None:
        return _CONTACTS.answer(out, arrays)
    return None if math.isnan(distance) else Contact(float(distance), point)


def encounters(query: Query, out: object, **arguments: Rows) -> Any:
    number, distance, seconds = arrays = _ask(query, _ENCOUNTERS, out, arguments)
    if distance.ndim or out is not None:
        return _ENCOUNTERS.answer(out, arrays)
    return None if int(number) < 0 else Encounter(int(number), float(distance), float(seconds))
