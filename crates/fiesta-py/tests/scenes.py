"""Small inputs that several files of tests share."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from fiesta_esdf import Field, Frame, Mapper

PROBES = np.random.default_rng(3).uniform([-1, -5, -2.5], [7, 5, 2.5], (4000, 3))


def walk(mapper: Mapper, steps: Iterable[int]) -> Mapper:
    """Before a wall at x = 6.05, a board at x = 3.05 walks along y at 1 m/s. It is at y = 0 in step 30."""
    u, v = np.mgrid[-70:71, -30:31].reshape(2, -1) / 100
    for step in steps:
        x = np.where((abs(3.05 * u - (step / 10 - 3)) < 0.25) & (abs(3.05 * v) < 0.8), 3.05, 6.05)
        mapper.integrate_cloud(np.column_stack([x, x * u, x * v]), np.eye(4), time=step / 10)
    return mapper


def answers(field: Field) -> dict[str, Any]:
    """What a field says, for `np.testing.assert_equal`."""
    return {
        "repr": repr(field),
        "samples": vars(field.sample(PROBES)),
        "closest": vars(field.closest_obstacle(PROBES[:500])),
        "free": field.sphere_is_free(PROBES[:500], 0.3, ahead=1),
        "dense": vars(field.dense_box()),
        "sighted": field.sighted_points(),
        "tracks": [vars(track) for track in field.tracks()],
    }


def saved(mapper: Mapper, folder: Path) -> bytes:
    path = folder / f"{os.getpid()}.fiesta"
    mapper.save(path)
    return path.read_bytes()


def mapped(frames: Iterable[Frame], **settings: Any) -> Mapper:
    mapper = Mapper(**settings)
    for frame in frames:
        mapper.integrate(frame)
    return mapper


def by_program(source: Path, output: Path, *flags: str | Path) -> bytes:
    command: list[str | Path] = [os.environ.get("FIESTA", "fiesta"), "map", source, "-o", output, *flags]
    subprocess.run(command, check=True, capture_output=True)
    return output.read_bytes()


def scans(folder: Path, count: int = 6, posed: Iterable[int] | None = None) -> Path:
    """A folder with a scan each second, from a sensor at x = 0.1 × the second. `posed` have a pose."""
    folder.mkdir()
    points = np.random.default_rng(4).uniform([2, -2, -1], [4, 2, 5], (50, 3))
    for second in range(count):
        rows = "".join(f"{x} {y} {z}\n" for x, y, z in points + second / 7)
        (folder / f"{second}.0.pcd").write_text(f"FIELDS x y z\nPOINTS 50\nDATA ascii\n{rows}")
    seconds = range(count) if posed is None else posed
    (folder / "poses.txt").write_text("".join(f"{second}.0 {second / 10} 0 0 0 0 0 1\n" for second in seconds))
    return folder
