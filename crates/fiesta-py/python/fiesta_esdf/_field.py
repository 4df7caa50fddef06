"""A snapshot of the distances, and the queries on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native
from ._tracks import Encounter, Track

Axis = Literal["x", "y", "z"]


class State(IntEnum):
    """What is known of a voxel. Arrays of states hold these numbers."""

    UNKNOWN = 0
    FREE = 1
    OCCUPIED = 2


@dataclass(frozen=True, eq=False)
class Samples:
    """The field at N points. Distance and gradient are NaN where the engine has no answer."""

    distance: NDArray[np.float64]
    """N signed metres, trilinear between voxel centres."""
    gradient: NDArray[np.float64]
    """N×3. It points away from obstacles, and is not normalised."""
    state: NDArray[np.uint8]
    """N values of `State`."""


@dataclass(frozen=True, eq=False)
class Dense:
    """A box of voxels as arrays indexed [x, y, z], as in the .npz export."""

    distance: NDArray[np.float32]
    state: NDArray[np.uint8]
    origin: NDArray[np.float64]
    """The lowest corner of voxel [0, 0, 0]."""
    voxel_size: float


@dataclass(frozen=True, eq=False)
class Contact:
    """A distance in metres, and the point at which it is found."""

    distance: float
    point: NDArray[np.float64]


def _contact(found: tuple[float, list[float]] | None) -> Contact | None:
    return None if found is None else Contact(found[0], np.array(found[1]))


class Field:
    """The map as it was at one `Mapper.update`. It never changes, and any thread may query it."""

    def __init__(self, native: _native.Field, /) -> None:
        self._native = native

    def __repr__(self) -> str:
        return f"<Field of {self.voxel_size} m voxels, with distances to {self.max_distance} m>"

    @property
    def voxel_size(self) -> float:
        """A voxel's edge, in metres."""
        return self._native.voxel_size()

    @property
    def max_distance(self) -> float:
        """The limit on distances. A reading of this means that much or more."""
        return self._native.max_distance()

    def observed_bounds(self) -> NDArray[np.float64] | None:
        """The lowest and the highest corner of the observed voxels, as 2×3; None if there are none."""
        corners = self._native.bounds()
        return None if corners is None else np.array(corners)

    def sample(self, points: ArrayLike) -> Samples:
        """Distance, gradient and state at one point, N×3 points, or any array of them.

        It is fastest when neighbours in the array are near each other, as along a trajectory.
        """
        array = check.points(points)
        shape, rows = array.shape[:-1], np.require(array.reshape(-1, 3), requirements="A")
        distance, gradient, state = np.empty(len(rows)), np.empty(rows.size), np.empty(len(rows), np.uint8)
        self._native.sample(rows, distance, gradient, state)
        return Samples(distance.reshape(shape), gradient.reshape(array.shape), state.reshape(shape))

    def closest_obstacle(self, point: ArrayLike) -> Contact | None:
        """The centre of the obstacle nearest to the voxel at `point`; None beyond `max_distance`."""
        return _contact(self._native.closest_obstacle(check.position("point", point)))

    def sphere_is_free(self, centre: ArrayLike, radius: float, *, ahead: ArrayLike | None = None) -> bool:
        """Whether a sphere touches no part of any obstacle voxel.

        With `ahead`, also whether it can hover there and meet no track: for that many seconds after
        the snapshot, or for a pair (from, until) of them.
        """
        point = check.position("centre", centre)
        return self.segment_is_free(point, point, radius, ahead=ahead)

    def segment_is_free(
        self, start: ArrayLike, end: ArrayLike, radius: float, *, ahead: ArrayLike | None = None
    ) -> bool:
        """Whether a sphere can move straight from `start` to `end` and touch no obstacle voxel.

        With `ahead`, also whether it meets no track, if it leaves now and arrives in that many
        seconds, or leaves and arrives at a pair of them.
        """
        ends = check.position("start", start), check.position("end", end)
        seconds = None if ahead is None else check.span("ahead", ahead)
        return self._native.segment_is_free(*ends, check.length("radius", radius), seconds)

    def nearest_track(self, start: ArrayLike, end: ArrayLike, ahead: ArrayLike) -> Encounter | None:
        """Where a flight as in `segment_is_free` comes nearest to a track; None if there is no track."""
        ends = check.position("start", start), check.position("end", end)
        found = self._native.nearest_track(*ends, check.span("ahead", ahead))
        return None if found is None else Encounter(*found)

    def segment_clearance(self, start: ArrayLike, end: ArrayLike, limit: float = math.inf) -> Contact | None:
        """Where a segment comes nearest to an obstacle voxel; None if that is over `limit` metres."""
        ends = check.position("start", start), check.position("end", end)
        return _contact(self._native.segment_clearance(*ends, check.length("limit", limit)))

    def cast_ray(self, origin: ArrayLike, direction: ArrayLike, max_range: float = math.inf) -> Contact | None:
        """Where a ray first touches an obstacle voxel; None if not within `max_range` metres."""
        ray = check.position("origin", origin), check.position("direction", direction)
        if not any(ray[1]):
            raise ValueError("direction is zero, but must have a length")
        return _contact(self._native.cast_ray(*ray, check.length("max_range", max_range)))

    def dense_box(self, corner: ArrayLike | None = None, opposite: ArrayLike | None = None) -> Dense:
        """The voxels from the one at `corner` to the one at `opposite`; by default, the observed box."""
        if corner is None and opposite is None:
            return self._dense(self._native.dense_box(None))
        if corner is None or opposite is None:
            raise ValueError("give both corners of the box, or neither")
        corners = [check.position("corner", corner), check.position("opposite", opposite)]
        return self._dense(self._native.dense_box(corners))

    def dense_slice(self, axis: Axis, metres: float) -> Dense:
        """The layer at `metres` along `axis`, as wide as the observed box and one voxel thick."""
        return self._dense(self._native.dense_slice(axis, metres))

    def occupied_points(self) -> NDArray[np.float64]:
        """The centres of the occupied voxels, as N×3."""
        return self._native.occupied().reshape(-1, 3)

    def sighted_points(self) -> NDArray[np.float64]:
        """Those of `occupied_points` that are sightings: there now, but not part of the lasting map."""
        return self._native.sighted().reshape(-1, 3)

    def tracks(self) -> list[Track]:
        """The objects that are moving, in ascending order of their ids."""
        return [
            Track(number, np.array(position), np.array(size), np.array(velocity), sigma, unseen_for)
            for number, position, size, velocity, sigma, unseen_for in self._native.tracks()
        ]

    def export(
        self, path: check.Path, *, slice: tuple[Axis, float] | None = None, band: ArrayLike | None = None
    ) -> None:
        """Writes .npz, .ply, .pcd, .bt, or .pgm with .yaml, by the extension.

        With `slice`, such as ("z", 1.5), a cloud holds that layer's distances. `band` is the lowest
        and the highest z of a 2D map.
        """
        self._native.export(path, slice, None if band is None else check.vector("band", band, 2))

    def _dense(self, arrays: _native._Arrays) -> Dense:
        if arrays is None:
            raise ValueError("the map has no observed voxel; integrate a frame, and then update")
        distance, state, shape, origin = arrays
        return Dense(distance.reshape(shape), state.reshape(shape), np.array(origin), self.voxel_size)
