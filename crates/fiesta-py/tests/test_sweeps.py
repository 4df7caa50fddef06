"""De-skewing, from arrays and from a recording."""

import numpy as np
import pytest
from fiesta_esdf import Mapper, Recording

TARGET = np.array([5.05, 2.05, 0.55])
TIMES = np.array([0, 0.03, 0.1])


def pose(time):
    cos, sin = np.cos(3 * time), np.sin(3 * time)
    return np.array([[cos, -sin, 0, 10 * time], [sin, cos, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


POINTS = np.array([(np.linalg.inv(pose(time)) @ [*TARGET, 1])[:3] for time in TIMES])
POSES = [(time, pose(time)) for time in (0, 0.1)]


def obstacles(mapper):
    return mapper.update().occupied_points()


def test_each_point_is_placed_by_its_own_pose_unless_that_is_turned_off():
    mappers = Mapper(), Mapper(deskew="off")
    for mapper in mappers:
        mapper.integrate_cloud(POINTS, pose(0), point_times=TIMES.astype("f4"), sweep_poses=POSES)
    np.testing.assert_allclose(obstacles(mappers[0]), [TARGET])
    assert len(obstacles(mappers[1])) == 3


def test_a_recordings_frame_has_its_sweep(tmp_path):
    rows = "".join(f"{x} {y} {z} {time}\n" for (x, y, z), time in zip(POINTS, TIMES))
    (tmp_path / "0.0.pcd").write_text(f"FIELDS x y z time\nPOINTS 3\nDATA ascii\n{rows}")
    (tmp_path / "poses.txt").write_text(f"0 0 0 0 0 0 0 1\n0.1 1 0 0 0 0 {np.sin(0.15)} {np.cos(0.15)}\n")
    (frame,) = Recording(tmp_path)
    whole, parts = Mapper(), Mapper()
    whole.integrate(frame)
    sweep = {"point_times": frame.point_times, "sweep_poses": frame.sweep_poses}
    parts.integrate_cloud(frame.points(), frame.world_from_sensor, **sweep)
    np.testing.assert_allclose([obstacles(whole), obstacles(parts)], [[TARGET]] * 2)


@pytest.mark.parametrize(
    ("times", "poses", "words"),
    [
        (TIMES, None, "go together"),
        (TIMES[:2], POSES, "2 times for 3 points"),
        (TIMES * 1e9, POSES, "in seconds"),
        (TIMES, POSES[::-1], "rise"),
    ],
)
def test_a_wrong_sweep_says_why(times, poses, words):
    with pytest.raises(ValueError, match=words):
        Mapper().integrate_cloud(POINTS, pose(0), point_times=times, sweep_poses=poses)
