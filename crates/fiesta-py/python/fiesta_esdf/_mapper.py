"""The mapper."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _keywords, _native
from ._field import Field, State
from ._frame import Frame
from ._poses import Corrected, matrix
from ._warnings import tell

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from ._options import MapOptions


def _state(state: State | int) -> int:
    if state not in list(State):
        raise ValueError(f"state is {state!r}, but must be State.UNKNOWN, State.FREE or State.OCCUPIED")
    return int(state)


def _placed(world_from_sensor: ArrayLike, time: float | None, sensor: int) -> _native._Placed:
    if sensor < 0:
        raise ValueError(f"sensor is {sensor}, but must be 0 or more")
    return check.pose("world_from_sensor", world_from_sensor), time, sensor


def _swept(times: ArrayLike | None, poses: Iterable[tuple[float, ArrayLike]] | None) -> _native._Swept | None:
    if times is None and poses is None:
        return None
    if times is None or poses is None:
        raise ValueError("point_times and sweep_poses go together: give both, or neither")
    seconds = np.require(check.numbers("point_times", times, "a time for each point"), np.float64, "A")
    return seconds.ravel(), [(time, check.pose("a pose of sweep_poses", pose)) for time, pose in poses]


class Mapper:
    """Builds an occupancy map from frames, and keeps its distance field.

    The settings are the flags of `fiesta map`, with underscores: `Mapper(voxel=0.05, max_range=4,
    unknown="obstacle", height_band=(0, 2))`. They win over those in `config`, a settings file.

    A wrong value raises ValueError, a file that cannot be read or written OSError, and a full map
    MemoryError. The map is then as it was. Calls from several threads take turns. What looks
    like a mistake is a `MappingWarning`, once for each kind.

    It can be copied and pickled, and the copy goes on to the same map as the original.
    """

    def __init__(self, *, config: check.Path | None = None, **settings: Unpack[MapOptions]) -> None:
        self._native = _native.Mapper.open(_keywords.for_mapper(settings, config), None)

    def __repr__(self) -> str:
        field, frames = self.field(), self._native.frames()
        return f"<Mapper of {field.voxel_size} m voxels, with distances to {field.max_distance} m: {frames} frames>"

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__.update(self.__dict__, _native=copy.copy(self._native))
        return twin

    @classmethod
    def load(cls, path: check.Path, *, config: check.Path | None = None, **settings: Unpack[MapOptions]) -> Mapper:
        """Opens a saved map, perhaps with another `engine`, `unknown` or `max_distance`."""
        mapper = cls.__new__(cls)
        mapper._native = _native.Mapper.open(_keywords.for_mapper(settings, config), (path, False))
        return mapper

    @classmethod
    def resume(cls, path: check.Path, *, config: check.Path | None = None, **settings: Unpack[MapOptions]) -> Mapper:
        """Opens a saved map to go on with it, and refuses settings that contradict it."""
        mapper = cls.__new__(cls)
        mapper._native = _native.Mapper.open(_keywords.for_mapper(settings, config), (path, True))
        return mapper

    def integrate(self, frame: Frame) -> None:
        """Takes in a frame of a `Recording`. Distances follow at the next `update`."""
        if not isinstance(frame, Frame):
            raise TypeError("integrate takes a Frame; for arrays use integrate_depth or integrate_cloud")
        refusal = self._native.integrate(frame._native)
        if refusal is not None:
            tell([f"{frame.name} is dropped: {refusal}"])
        self._warn()

    def integrate_depth(
        self,
        depth: ArrayLike,
        world_from_sensor: ArrayLike,
        intrinsics: ArrayLike,
        *,
        depth_scale: float | None = None,
        time: float | None = None,
        sensor: int = 0,
    ) -> None:
        """Takes in an image from a pinhole camera with x right, y down and z forward.

        Integers are millimetres and floats are metres, unless `depth_scale` gives the units in a
        metre. 0 and 65535 are missing, NaN is invalid. `world_from_sensor` is a 4×4 or 3×4 matrix, and
        `intrinsics` is (fx, fy, cx, cy) or a 3×3 matrix. `time`, in seconds, drives `decay` and the
        tracks' velocities. Give each of several sensors its own number.
        """
        camera = check.intrinsics(intrinsics), depth_scale
        self._native.integrate_depth(*check.depth(depth), camera, _placed(world_from_sensor, time, sensor))
        self._warn()

    def integrate_cloud(
        self,
        points: ArrayLike,
        world_from_sensor: ArrayLike,
        *,
        time: float | None = None,
        sensor: int = 0,
        point_times: ArrayLike | None = None,
        sweep_poses: Iterable[tuple[float, ArrayLike]] | None = None,
    ) -> None:
        """Takes in N×3 points in the sensor's frame, in metres. Zero and NaN points are missing.

        To de-skew a lidar's scan, give `point_times`, one for each point, and `sweep_poses`, two or
        more pairs of a time and a world_from_sensor that cover them. Both are seconds on one clock.
        """
        placed = _placed(world_from_sensor, time, sensor)
        self._native.integrate_cloud(*check.cloud(points), placed, _swept(point_times, sweep_poses))
        self._warn()

    def insert_obstacles(self, path: check.Path) -> None:
        """Takes in a finished map as it stands, with no rays: a cloud, or an OctoMap with its free space."""
        self._native.insert_obstacles(path)

    def set_points(self, points: ArrayLike, state: State | int = State.OCCUPIED) -> int:
        """Gives a state to the voxels at N×3 points of the world. Returns how many points were usable."""
        rows = np.require(check.points(points).reshape(-1, 3), np.float64, "A")
        return self._native.set_points(rows, _state(state))

    def set_box(self, corner: ArrayLike, opposite: ArrayLike, state: State | int = State.OCCUPIED) -> None:
        """Gives a state to every voxel that a box reaches into."""
        self._native.set_box(check.position("corner", corner), check.position("opposite", opposite), _state(state))

    def set_sphere(self, centre: ArrayLike, radius: float, state: State | int = State.OCCUPIED) -> None:
        """Gives a state to every voxel that a sphere reaches into."""
        self._native.set_sphere(check.position("centre", centre), radius, _state(state))

    def drop_sightings(self) -> None:
        """Leaves only the lasting map, from the next `update` until frames bring moving things back.

        It is for a map to keep. A map to fly by needs its sightings and tracks.
        """
        self._native.drop_sightings()

    def correct(
        self,
        poses: Iterable[tuple[float, ArrayLike]],
        *,
        mount: ArrayLike | None = None,
        anchored: bool = False,
        wait: bool = True,
    ) -> Corrected:
        """Makes the map that of corrected poses: pairs of a time and a 4×4 matrix. It needs `keep_frames`.

        Those of key frames are enough. If they are of the body, `mount` is body_from_sensor. Later
        frames must come in the corrected world, unless `anchored` leaves the newest frame in place.
        Without `wait` it returns at once, and the result joins the map as frames come. Distances
        follow at the next `update`.
        """
        path = [(time, check.pose(f"pose {number}", pose)) for number, (time, pose) in enumerate(poses)]
        done = self._native.correct(path, None if mount is None else check.pose("mount", mount), anchored)
        if wait:
            self.finish_correcting()
        return Corrected(*done)

    def move_world(self, new_from_old: ArrayLike, *, wait: bool = True) -> None:
        """A correction in which the whole world jumps, as when a localiser starts again."""
        self._native.move_world(check.pose("new_from_old", new_from_old))
        if wait:
            self.finish_correcting()

    @property
    def is_correcting(self) -> bool:
        """Whether a correction is under way."""
        return self._native.is_correcting()

    def finish_correcting(self) -> None:
        """Waits for its end."""
        self._native.finish_correcting()

    @property
    def last_pose(self) -> NDArray[np.float64] | None:
        """The pose with which the newest frame was mapped, which `refine_poses` may have bettered."""
        rows = self._native.last_pose()
        return None if rows is None else matrix(rows)

    def update(self) -> Field:
        """Brings the distances up to date, and gives a snapshot of them."""
        field = Field(self._native.update())
        self._warn()
        return field

    def update_if_due(self) -> Field | None:
        """`update`, if the settings `update_every` or `update_period` call for one."""
        field = self._native.update_if_due()
        return None if field is None else Field(field)

    def field(self) -> Field:
        """A snapshot of the distances as the last update, or loading, left them."""
        return Field(self._native.field())

    def save(self, path: check.Path) -> None:
        """Writes a .fiesta file. An earlier one stays whole until the new one is."""
        self._native.save(path)
        self._warn(is_final=True)

    def statistics(self) -> dict[str, Any]:
        """Counts and timings, by the keys of `fiesta map --json`. It walks the whole map."""
        statistics: dict[str, Any] = json.loads(self._native.statistics())
        return statistics

    def warnings(self) -> list[str]:
        """What looks wrong with the run so far, such as a likely wrong depth scale."""
        return self._native.warnings()

    def _warn(self, *, is_final: bool = False) -> None:
        tell(self._native.fresh_warnings(is_final))
