"""Queries one at a time or by the array: their arguments, and their answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from ._tracks import Encounter, Encounters

Point = Sequence[float]
Points = Sequence[Sequence[float]]
Rows = NDArray[np.float64]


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
    require(name, array, np.isfinite(array).all(axis=-1), "finite")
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


def ask(query: Callable[[Rows], Rows], width: int, **arguments: Rows) -> Rows:
    """Broadcasts the arguments over all but their last axes, and gives `width` numbers for each query."""
    shapes = {name: array.shape[:-1] for name, array in arguments.items()}
    if not any(shapes.values()):
        return query(np.concatenate(list(arguments.values()), dtype=np.float64))
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        counts = ", ".join(f"{shape} in {name}" for name, shape in shapes.items() if shape)
        raise ValueError(f"the numbers of queries must agree, but are {counts}") from None
    columns = [np.broadcast_to(array, (*shape, array.shape[-1])) for array in arguments.values()]
    return query(np.concatenate(columns, axis=-1, dtype=np.float64).ravel()).reshape(*shape, width)


def verdicts(answers: Rows) -> bool | NDArray[np.bool_]:
    return bool(answers[0]) if answers.ndim == 1 else answers[..., 0].astype(np.bool_)


def contacts(answers: Rows) -> Contact | Contacts | None:
    if answers.ndim > 1:
        return Contacts(answers[..., 0], answers[..., 1:])
    return None if np.isnan(answers[0]) else Contact(float(answers[0]), answers[1:])


def encounters(answers: Rows) -> Encounter | Encounters | None:
    if answers.ndim > 1:
        return Encounters(np.nan_to_num(answers[..., 0], nan=-1).astype(np.int64), answers[..., 1], answers[..., 2])
    return None if np.isnan(answers[0]) else Encounter(int(answers[0]), float(answers[1]), float(answers[2]))
