"""Corrections and alignment."""

import fiesta_esdf as fiesta
import numpy as np
import pytest

GRID = np.mgrid[-1:1:0.02, -1:1:0.02].reshape(2, -1).T
WALL = np.column_stack([np.full(len(GRID), 2.05), GRID])


def along_x(metres):
    pose = np.eye(4)
    pose[0, 3] = metres
    return pose


def distance(mapper):
    return float(mapper.update().sample([1.05, 0.05, 0.05]).distance)


def test_a_correction_moves_a_wall_and_a_bad_one_leaves_it():
    mapper = fiesta.Mapper(voxel=0.1, keep_frames=True)
    mapper.integrate_cloud(WALL, np.eye(4), time=7.0)
    assert np.array_equal(mapper.last_pose, np.eye(4))
    for path, cause in [([(99.0, along_x(1))], "another clock"), ([(7.0, along_x(np.nan))], "pose 0")]:
        with pytest.raises(ValueError, match=cause):
            mapper.correct(path)
    assert distance(mapper) == pytest.approx(1.0)
    assert mapper.correct([(7.0, along_x(-0.3))]).moved_frames == 1
    assert distance(mapper) == pytest.approx(0.7)
    mapper.move_world(along_x(0.5), wait=False)
    assert mapper.is_correcting
    mapper.finish_correcting()
    assert distance(mapper) == pytest.approx(1.2)


def test_a_wall_fixes_three_motions_of_points_and_of_a_map():
    fields = []
    for metres in (0, -0.3):
        mapper = fiesta.Mapper(voxel=0.1)
        mapper.integrate_cloud(WALL, along_x(metres))
        fields.append(mapper.update())
    found = fields[0].align(WALL, along_x(0.15))
    assert found.is_good
    assert np.allclose(found.pose, np.eye(4), atol=0.01)
    assert len(found.unfixed_slides) + len(found.unfixed_turns) == 3
    assert np.allclose(fields[0].align(fields[1]).pose, along_x(0.3), atol=0.01)
