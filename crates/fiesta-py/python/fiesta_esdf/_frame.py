"""One frame of a recording."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


class Frame:
    """A depth image or a cloud from a `Recording`, with its pose. Its arrays are copies. It can be pickled."""

    def __init__(self, native: _native.Frame, /) -> None:
        self._native = native

    def __repr__(self) -> str:
        when = "" if self.time is None else f" at {self.time:.3f} s"
        place = np.round(self.world_from_sensor[:3, 3], 3).tolist()
        return f"<Frame {self.name!r}: {self._native.contents()}{when}, from {place}>"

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
