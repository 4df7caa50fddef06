"""Folders and bags, frame by frame."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native


class Frame:
    """A depth image or a cloud from a `Recording`, with its pose. Its arrays are copies."""

    def __init__(self, native: _native.Frame, /) -> None:
        self._native = native

    def __repr__(self) -> str:
        return f"<Frame {self.name!r}>"

    @property
    def world_from_sensor(self) -> NDArray[np.float64]:
        """The pose, as a 4×4 matrix."""
        return np.array(self._native.world_from_sensor()).T

    @property
    def time(self) -> float | None:
        """Seconds, where the recording has a clock."""
        return self._native.time()

    @property
    def sensor(self) -> int:
        """Which of the recording's sensors took it."""
        return self._native.sensor()

    @property
    def name(self) -> str | None:
        """Its file, or its topic and stamp."""
        return self._native.name()

    @property
    def intrinsics(self) -> NDArray[np.float64] | None:
        """fx, fy, cx and cy; None for a cloud."""
        camera = self._native.camera()
        return None if camera is None else np.array(camera[0])

    @property
    def depth_scale(self) -> float | None:
        """How many units of `depth` make a metre; None for a cloud."""
        camera = self._native.camera()
        return None if camera is None else camera[1]

    @property
    def point_times(self) -> NDArray[np.float64] | None:
        """Each point's seconds from the frame's time; None if the cloud cannot be de-skewed."""
        return self._native.point_times()

    @property
    def sweep_poses(self) -> list[tuple[float, NDArray[np.float64]]] | None:
        """The sensor's poses through `point_times`, each as a time and a 4×4 matrix."""
        poses = self._native.sweep_poses()
        return None if poses is None else [(time, np.array(pose).T) for time, pose in poses]

    def depth(self) -> NDArray[Any] | None:
        """The image, as uint16 or float32; None for a cloud."""
        image = self._native.depth()
        return None if image is None else image[0].reshape(-1, image[1])

    def points(self) -> NDArray[np.float64]:
        """The cloud, or an image's valid pixels, as N×3 in the sensor's frame."""
        return self._native.points().reshape(-1, 3)


class Recording:
    """An iterator over the posed frames of a ROS bag, or of a TUM, KITTI, 3DMatch or PCD folder.

    The options are those of `fiesta map`. `topic` is one name or several, and `mount` is the matrix
    body_from_sensor. Frames with no pose are passed over and counted in `dropped`. What looks wrong
    with the recording is reported through the `warnings` module.
    """

    def __init__(
        self,
        path: check.Path,
        *,
        topic: str | Sequence[str] = (),
        poses: check.Path | None = None,
        pose_topic: str | None = None,
        world_frame: str | None = None,
        sensor_frame: str | None = None,
        intrinsics: ArrayLike | None = None,
        depth_scale: float | None = None,
        mount: ArrayLike | None = None,
        camera_body_frame: bool = False,
        time_offset: float = 0.0,
        max_pose_gap: float | None = None,
    ) -> None:
        options = {
            "topics": [topic] if isinstance(topic, str) else list(topic),
            "poses": poses,
            "pose_topic": pose_topic,
            "world_frame": world_frame,
            "sensor_frame": sensor_frame,
            "intrinsics": None if intrinsics is None else check.intrinsics(intrinsics),
            "depth_scale": depth_scale,
            "mount": None if mount is None else check.pose("mount", mount),
            "camera_body_frame": camera_body_frame,
            "time_offset": time_offset,
            "max_pose_gap": max_pose_gap,
        }
        self._native = _native.Recording(path, options)
        self._warn()

    def __iter__(self) -> Recording:
        return self

    def __next__(self) -> Frame:
        frame = self._native.next()
        self._warn()
        if frame is None:
            raise StopIteration
        return Frame(frame)

    @property
    def frame_count(self) -> int | None:
        """How many frames there are, dropped ones among them, where that is known."""
        return self._native.frame_count()

    @property
    def dropped(self) -> dict[str, int]:
        """How many frames have been passed over so far, by reason."""
        return self._native.dropped()

    def _warn(self) -> None:
        for text in self._native.take_warnings():
            warnings.warn(text, stacklevel=3)
