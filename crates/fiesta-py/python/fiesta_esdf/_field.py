"""A snapshot of the distances, and the queries on it."""

from __future__ import annotations

import html
import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, Optional, Union, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _keywords, _mesh, _native
from . import _queries as query
from ._ages import SensorAge
from ._frame import Frame
from ._mesh import Mesh
from ._outputs import Arrays, Layout, Part
from ._poses import Alignment, matrix
from ._queries import Contact, Contacts, Point, Points
from ._tracks import Encounter, Encounters, Track

Axis = Literal["x", "y", "z"]
Up = Literal["x", "y", "z", "-x", "-y", "-z"]
_Ahead = Optional[ArrayLike]
_IntoVerdicts = Union[NDArray[np.bool_], Arrays, None]
_IntoContacts = Union[Contacts, Arrays, None]
_IntoEncounters = Union[Encounters, Arrays, None]

# A notebook stores what it shows, so a map of more blocks of 8³ voxels shows only as a slice.
_MOST_BLOCKS_IN_A_NOTEBOOK = 20_000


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


_SAMPLES = Layout(Samples, (Part("distance", np.float64), Part("gradient", np.float64, (3,)), Part("state", np.uint8)))


@dataclass(frozen=True, eq=False)
class Dense:
    """A box of voxels as arrays indexed [x, y, z], as in the .npz export."""

    distance: NDArray[np.float32]
    state: NDArray[np.uint8]
    origin: NDArray[np.float64]
    """The lowest corner of voxel [0, 0, 0]."""
    voxel_size: float

    def __repr__(self) -> str:
        shape = "×".join(map(str, self.distance.shape))
        return f"<Dense {shape} voxels of {self.voxel_size} m from {np.round(self.origin, 3).tolist()}>"


def _ends(start: ArrayLike, end: ArrayLike) -> dict[str, query.Rows]:
    return {"start": query.positions("start", start), "end": query.positions("end", end)}


class Field:
    """The map as it was at one `Mapper.update`. It never changes, and any thread may query it.

    Each query takes one point, or an array with 3 along its last axis, and then answers with arrays.
    Its arguments broadcast, so one origin goes with N directions, or N centres with N radii.

    With `out`, a query fills your arrays, and answers with them. Give an earlier answer, or a tuple
    of its arrays in order, with None for any that should be new. Each must have the answer's shape
    and dtype, be C-contiguous and writable, and overlap no other and no argument.

    It can be pickled, and shows itself in a notebook.
    """

    def __init__(self, native: _native.Field, /) -> None:
        self._native = native

    @staticmethod
    def open(
        path: check.Path, *, max_distance: float | None = None, unknown: Literal["free", "obstacle"] | None = None
    ) -> Field:
        """Opens a saved map at once, however large it is. Each query reads the part that it needs.

        A query that meets damage in the file raises ValueError. `Mapper.load` checks the whole file first.
        """
        config = _keywords.for_mapper({"max_distance": max_distance, "unknown": unknown}, None)
        return Field(_native.Field.open(config, path))

    def __repr__(self) -> str:
        corners, tracks = self.observed_bounds(), len(self._native.tracks())
        extent = "empty" if corners is None else "×".join(f"{side:.4g}" for side in corners[1] - corners[0]) + " m"
        moving = f", {tracks} moving" if tracks else ""
        return f"<Field of {self.voxel_size} m voxels, with distances to {self.max_distance} m: {extent}{moving}>"

    def _repr_html_(self) -> str | None:
        if not 0 < self._native.block_count() <= _MOST_BLOCKS_IN_A_NOTEBOOK:
            return None
        page = html.escape(self._native.draw(True).decode())
        style = "width: 100%; height: 600px; border: 0"
        return f'<iframe title="Map" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def _repr_png_(self) -> bytes | None:
        return self._native.draw(False) if self._native.block_count() else None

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

    def sample(self, points: ArrayLike, *, out: Samples | Arrays | None = None) -> Samples:
        """Distance, gradient and state at one point, N×3 points, or any array of them.

        It is fastest when neighbours in the array are near each other, as along a trajectory.
        """
        return self._sample(points, False, out)

    def sample_surface(self, points: ArrayLike, *, out: Samples | Arrays | None = None) -> Samples:
        """As `sample`, but to the true surface, with a unit gradient. The map needs `subvoxel=True`.

        It is an estimate, which the guarantees of the voxel field do not cover.
        """
        return self._sample(points, True, out)

    def align(self, seen: Frame | Field | ArrayLike, guess: ArrayLike | None = None) -> Alignment:
        """Fits a frame, N×3 points in a sensor's frame, or another map to the obstacles.

        `guess` is a 4×4 matrix; by default a frame's own pose, or the identity. It should be right to
        about ten voxels and a few degrees, or for a map to 1 m and 10°.
        """
        if isinstance(seen, (Frame, Field)):
            data: _native.Frame | _native.Field | NDArray[np.float64] = seen._native
        else:
            data = np.require(check.points(seen), np.float64, "A").ravel()
        rows = None if guess is None else check.pose("guess", guess)
        pose, overlap, fit, is_good, unfixed = _native.align(self._native, data, rows)
        slides, turns = (np.array(axes, np.float64).reshape(-1, 3) for axes in unfixed)
        return Alignment(matrix(pose), overlap, fit, is_good, slides, turns)

    def mesh(self) -> Mesh:
        """A mesh of the obstacles: of their true surface with `subvoxel`, and else of their voxels, smoothed."""
        return _mesh.from_arrays(_native.mesh(self._native))

    def _sample(self, points: ArrayLike, to_surface: bool, out: Samples | Arrays | None) -> Samples:
        array = check.points(points)
        arrays = _SAMPLES.prepare(out, array.shape[:-1], {"points": array})
        if array.size:
            rows = array.reshape(-1, 3)
            self._native.sample(rows if rows.flags.aligned else rows.copy(), to_surface, arrays)
        samples: Samples = _SAMPLES.answer(out, arrays)
        return samples

    @overload
    def closest_obstacle(self, point: Point, *, out: None = None) -> Contact | None: ...
    @overload
    def closest_obstacle(self, point: Points, *, out: _IntoContacts = None) -> Contacts: ...
    @overload
    def closest_obstacle(self, point: ArrayLike, *, out: _IntoContacts = None) -> Any: ...
    def closest_obstacle(self, point: ArrayLike, *, out: _IntoContacts = None) -> Any:
        """The centre of the obstacle nearest to the voxel at `point`; None beyond `max_distance`."""
        return query.contacts(self._native.closest_obstacle, out, point=query.positions("point", point))

    @overload
    def sphere_is_free(
        self, centre: Point, radius: float, *, ahead: float | Point | None = None, out: None = None
    ) -> bool: ...
    @overload
    def sphere_is_free(
        self, centre: Points, radius: ArrayLike, *, ahead: _Ahead = None, out: _IntoVerdicts = None
    ) -> NDArray[np.bool_]: ...
    @overload
    def sphere_is_free(
        self, centre: ArrayLike, radius: ArrayLike, *, ahead: _Ahead = None, out: _IntoVerdicts = None
    ) -> Any: ...
    def sphere_is_free(
        self, centre: ArrayLike, radius: ArrayLike, *, ahead: _Ahead = None, out: _IntoVerdicts = None
    ) -> Any:
        """Whether a sphere touches no part of any obstacle voxel.

        With `ahead`, also whether it can hover there and meet no track: for that many seconds after
        the snapshot, or for a pair (from, until) of them.
        """
        point = query.positions("centre", centre)
        return self._is_free({"centre": point, "end": point}, radius, ahead, out)

    @overload
    def segment_is_free(
        self, start: Point, end: Point, radius: float, *, ahead: float | Point | None = None, out: None = None
    ) -> bool: ...
    @overload
    def segment_is_free(
        self, start: Points, end: ArrayLike, radius: ArrayLike, *, ahead: _Ahead = None, out: _IntoVerdicts = None
    ) -> NDArray[np.bool_]: ...
    @overload
    def segment_is_free(
        self, start: ArrayLike, end: ArrayLike, radius: ArrayLike, *, ahead: _Ahead = None, out: _IntoVerdicts = None
    ) -> Any: ...
    def segment_is_free(
        self, start: ArrayLike, end: ArrayLike, radius: ArrayLike, *, ahead: _Ahead = None, out: _IntoVerdicts = None
    ) -> Any:
        """Whether a sphere can move straight from `start` to `end` and touch no obstacle voxel.

        With `ahead`, also whether it meets no track, if it leaves now and arrives in that many
        seconds, or leaves and arrives at a pair of them.
        """
        return self._is_free(_ends(start, end), radius, ahead, out)

    def _is_free(self, ends: dict[str, query.Rows], radius: ArrayLike, ahead: _Ahead, out: _IntoVerdicts) -> Any:
        move = {**ends, "radius": query.lengths("radius", radius)}
        if ahead is None:
            return query.verdicts(self._native.segment_is_free, out, **move)
        return query.verdicts(self._native.segment_is_free_ahead, out, **move, ahead=query.spans("ahead", ahead))

    @overload
    def nearest_track(
        self, start: Point, end: Point, ahead: float | Point, *, out: None = None
    ) -> Encounter | None: ...
    @overload
    def nearest_track(
        self, start: Points, end: ArrayLike, ahead: ArrayLike, *, out: _IntoEncounters = None
    ) -> Encounters: ...
    @overload
    def nearest_track(
        self, start: ArrayLike, end: ArrayLike, ahead: ArrayLike, *, out: _IntoEncounters = None
    ) -> Any: ...
    def nearest_track(self, start: ArrayLike, end: ArrayLike, ahead: ArrayLike, *, out: _IntoEncounters = None) -> Any:
        """Where a flight as in `segment_is_free` comes nearest to a track; None if there is no track."""
        flight = {**_ends(start, end), "ahead": query.spans("ahead", ahead)}
        return query.encounters(self._native.nearest_track, out, **flight)

    @overload
    def segment_clearance(
        self, start: Point, end: Point, limit: float = ..., *, out: None = None
    ) -> Contact | None: ...
    @overload
    def segment_clearance(
        self, start: Points, end: ArrayLike, limit: ArrayLike = ..., *, out: _IntoContacts = None
    ) -> Contacts: ...
    @overload
    def segment_clearance(
        self, start: ArrayLike, end: ArrayLike, limit: ArrayLike = ..., *, out: _IntoContacts = None
    ) -> Any: ...
    def segment_clearance(
        self, start: ArrayLike, end: ArrayLike, limit: ArrayLike = math.inf, *, out: _IntoContacts = None
    ) -> Any:
        """Where a segment comes nearest to an obstacle voxel; None if that is over `limit` metres."""
        segment = {**_ends(start, end), "limit": query.lengths("limit", limit)}
        return query.contacts(self._native.segment_clearance, out, **segment)

    @overload
    def cast_ray(
        self, origin: Point, direction: Point, max_range: float = ..., *, out: None = None
    ) -> Contact | None: ...
    @overload
    def cast_ray(
        self, origin: ArrayLike, direction: Points, max_range: ArrayLike = ..., *, out: _IntoContacts = None
    ) -> Contacts: ...
    @overload
    def cast_ray(
        self, origin: ArrayLike, direction: ArrayLike, max_range: ArrayLike = ..., *, out: _IntoContacts = None
    ) -> Any: ...
    def cast_ray(
        self, origin: ArrayLike, direction: ArrayLike, max_range: ArrayLike = math.inf, *, out: _IntoContacts = None
    ) -> Any:
        """Where a ray first touches an obstacle voxel; None if not within `max_range` metres."""
        ray = {"origin": query.positions("origin", origin), "direction": query.positions("direction", direction)}
        query.require("direction", ray["direction"], ray["direction"].any(axis=-1), "other than zero")
        reach = query.lengths("max_range", max_range)
        return query.contacts(self._native.cast_ray, out, **ray, max_range=reach)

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

    def sensor_ages(self) -> list[SensorAge]:
        """How old each sensor's newest data is now. A map that was loaded has none until its first frame."""
        return [SensorAge(*age) for age in self._native.sensor_ages()]

    def tracks(self) -> list[Track]:
        """The objects that are moving, in ascending order of their ids."""
        return [
            Track(number, np.array(position), np.array(size), np.array(velocity), sigma, unseen_for)
            for number, position, size, velocity, sigma, unseen_for in self._native.tracks()
        ]

    def export(
        self,
        path: check.Path,
        *,
        slice: tuple[Axis, float] | None = None,
        band: ArrayLike | None = None,
        up: Up | None = None,
        mesh: bool = False,
    ) -> None:
        """Writes .npz, .ply, .pcd, .bt, .pgm with .yaml, .obj, .glb, .mcap, a 3D page as .html, or a slice as .png.

        With `slice`, such as ("z", 1.5), a cloud holds that layer's distances, and a page or a
        picture shows it. `band` is the lowest and the highest z of a 2D map. `up` is the way up in
        a page or a picture; by default it is as the sensor was held. With `mesh`, a .ply file or a page
        holds the mesh, as .obj and .glb do.
        """
        self._native.export(path, slice, None if band is None else check.vector("band", band, 2), (up, mesh))

    def _dense(self, arrays: _native._Arrays) -> Dense:
        if arrays is None:
            raise ValueError("the map has no observed voxel; integrate a frame, and then update")
        distance, state, shape, origin = arrays
        return Dense(distance.reshape(shape), state.reshape(shape), np.array(origin), self.voxel_size)
