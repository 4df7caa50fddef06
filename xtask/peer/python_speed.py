"""The Python side of `cargo xtask bench python`.

Arguments: a recording, the voxel size and the two ranges, a file of points as raw doubles, the
number of later calls, and perhaps the intrinsics. Prints the CPU milliseconds of mapping, of the
first two calls, and of the fastest later call without and with `out`; then the distances' two sums.
"""

from __future__ import annotations

import sys
import time

import numpy as np
from fiesta_esdf import Field, Mapper, Recording, Samples
from numpy.typing import NDArray


def query(field: Field, points: NDArray[np.float64], out: Samples | None = None) -> tuple[float, float]:
    """Times the call alone, as the Rust side does, and then sums the distances."""
    start = time.thread_time()
    samples = field.sample(points, out=out)
    return 1e3 * (time.thread_time() - start), float(samples.distance.sum())


def main(path: str, voxel: str, min_range: str, max_range: str, queries: str, later: str, *camera: str) -> None:
    frames = [
        (frame.points() if frame.intrinsics is None else frame.depth(), frame.world_from_sensor, frame)
        for frame in Recording(path, intrinsics=[float(number) for number in camera] or None)
    ]
    calls = [(data, pose, frame.intrinsics, frame.depth_scale, frame.time) for data, pose, frame in frames]
    points = np.fromfile(queries).reshape(-1, 3)
    mapper = Mapper(voxel=float(voxel), min_range=float(min_range), max_range=float(max_range))
    field = mapper.update()

    start = time.thread_time()
    for data, pose, intrinsics, scale, stamp in calls:
        assert data is not None
        if intrinsics is None:
            mapper.integrate_cloud(data, pose, time=stamp)
        else:
            mapper.integrate_depth(data, pose, intrinsics, depth_scale=scale, time=stamp)
        field = mapper.update()
    mapped = time.thread_time()
    first, _ = query(field, points)
    second, _ = query(field, points)
    new, new_total = min(query(field, points) for _ in range(int(later)))
    out = Samples(np.ones(len(points)), np.ones(points.shape), np.ones(len(points), np.uint8))
    reused, reused_total = min(query(field, points, out) for _ in range(int(later)))
    print(1e3 * (mapped - start), first, second, new, reused, new_total, reused_total)


main(*sys.argv[1:])
