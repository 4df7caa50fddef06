"""What explorers, and planners that work on voxels, ask of a `Field`.

A box goes from the voxel at `corner` to the one at `opposite`. Lists of voxels are their centres, as N×3.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native
from ._field import Dense, Field, State

__all__ = [
    "Census",
    "Frontier",
    "Frontiers",
    "band_distance",
    "box_state",
    "changed_points",
    "inflated_points",
    "nearest_free",
    "seen_from",
]


@dataclass(frozen=True)
class Census:
    """How many voxels have each state."""

    unknown: int
    free: int
    occupied: int

    @property
    def state(self) -> State:
        """Occupied if any voxel is; else unknown if any is; else free."""
        return State.OCCUPIED if self.occupied else State.UNKNOWN if self.unknown else State.FREE


@dataclass(frozen=True, eq=False)
class Frontier:
    """Free voxels that have an unknown face neighbour, and touch by a face, an edge or a corner."""

    centroid: NDArray[np.float64]
    goal: NDArray[np.float64]
    """The centre of one of them, near the centroid."""
    bounds: NDArray[np.float64]
    """The lowest and the highest corner, as 2×3."""
    voxels: int


class Frontiers:
    """The frontiers of a growing map. Keep one, and give it each new snapshot."""

    def __init__(self) -> None:
        self._native = _native.Frontiers()

    def update(self, field: Field) -> list[Frontier]:
        """Every cluster of this snapshot, the largest first. The work follows the change since the last."""
        found = self._native.update(field._native)
        return [Frontier(np.array(at[0]), np.array(at[1]), np.array(at[2:]), voxels) for at, voxels in found]

    def points(self, cluster: Frontier) -> NDArray[np.float64]:
        """The voxels of one of the current clusters."""
        return self._native.points(check.position("goal", cluster.goal)).reshape(-1, 3)


def _box(corner: ArrayLike, opposite: ArrayLike) -> list[list[float]]:
    return [check.position("corner", corner), check.position("opposite", opposite)]


def inflated_points(field: Field, corner: ArrayLike, opposite: ArrayLike, radius: float) -> NDArray[np.float64]:
    """The voxels of a box at whose centres a sphere is not free. For points, use `Field.sphere_is_free`."""
    return _native.inflated(field._native, _box(corner, opposite), radius).reshape(-1, 3)


def changed_points(field: Field, earlier: Field) -> NDArray[np.float64]:
    """The voxels whose states differ. For snapshots of one mapper or copy, the cost follows the change."""
    return _native.changed(field._native, earlier._native).reshape(-1, 3)


def box_state(field: Field, corner: ArrayLike, opposite: ArrayLike) -> Census:
    """Counts the voxels of a box by their states."""
    return Census(*_native.box_state(field._native, _box(corner, opposite)))


def nearest_free(field: Field, point: ArrayLike, radius: float, within: float = math.inf) -> NDArray[np.float64] | None:
    """`point` if a sphere is free there, or else the nearest such centre. It has been seen to be free."""
    found = _native.nearest_free(field._native, check.position("point", point), radius, within)
    return None if found is None else np.array(found)


def seen_from(
    field: Field, world_from_sensor: ArrayLike, *, width: float, elevations: ArrayLike, max_range: float
) -> Census:
    """The voxels that a sensor would see, if all that is unknown were empty.

    It looks along its x, with z up. `width` is its field of view from side to side, and
    `elevations` are its lowest and highest angles above the horizon, in degrees.
    """
    sight = [width, *check.vector("elevations", elevations, 2), max_range]
    return Census(*_native.seen_from(field._native, check.pose("world_from_sensor", world_from_sensor), sight))


def band_distance(field: Field, corner: ArrayLike, opposite: ArrayLike) -> Dense:
    """Signed distances in the plane to what stands between the box's heights, indexed [x, y]."""
    distance, state, shape, origin = _native.band_distance(field._native, _box(corner, opposite))
    return Dense(distance.reshape(shape), state.reshape(shape), np.array(origin), field.voxel_size)
