"""Answers against scipy and the program."""

import doctest
import os
import subprocess
import threading

import fiesta_esdf
import numpy as np
import pytest
from fiesta_esdf import Mapper, PlanError, Recording, State, plan
from scipy import ndimage, spatial


def wall(**settings):
    mapper = Mapper(**settings)
    mapper.set_box([2.01, -0.99, -0.99], [2.19, 0.99, 0.99])
    return mapper


def test_the_example_in_the_docstring_runs():
    failed, tried = doctest.testmod(fiesta_esdf)
    assert tried > 0 and failed == 0


def test_distances_and_gradients_equal_scipy():
    random = np.random.default_rng(2)
    obstacles = random.random((30, 25, 20)) < 0.01
    mapper = Mapper(voxel=0.25, max_distance=20)
    mapper.set_points((np.argwhere(obstacles) + 0.5) * 0.25)
    field = mapper.update()
    truth = 0.25 * (ndimage.distance_transform_edt(~obstacles) - ndimage.distance_transform_edt(obstacles))
    dense = field.dense_box([0, 0, 0], [7.4, 6.2, 4.9])
    np.testing.assert_allclose(dense.distance, truth, atol=1e-5)
    np.testing.assert_array_equal(dense.state == State.OCCUPIED, obstacles)
    np.testing.assert_array_equal(field.dense_slice("y", 1.1).distance, dense.distance[:, 4:5])

    def between(points):
        return ndimage.map_coordinates(truth, (points / 0.25 - 0.5).T, order=1)

    points = random.uniform(0.2, 4.8, (3000, 3))
    samples = field.sample(points)
    np.testing.assert_allclose(samples.distance, between(points), atol=1e-5)
    slopes = [(between(points + 1e-8 * axis) - between(points)) / 1e-8 for axis in np.eye(3)]
    np.testing.assert_allclose(samples.gradient, np.transpose(slopes), atol=1e-4)


def test_collision_queries_count_the_whole_voxel():
    field = wall().update()
    assert field.sphere_is_free([1, 0, 0], 0.99) and not field.sphere_is_free([1, 0, 0], 1.01)
    assert not field.segment_is_free([0, 0, 0], [4, 0, 0], 0)
    assert field.segment_clearance([0, 0, 0], [1.5, 0, 0]).distance == pytest.approx(0.5)
    assert field.cast_ray([0, 0, 0], [5, 0, 0]).point == pytest.approx([2, 0, 0], abs=1e-5)
    assert field.cast_ray([0, 0, 0], [-1, 0, 0]) is None
    assert field.closest_obstacle([1.05, 0.05, 0.05]).point == pytest.approx([2.05, 0.05, 0.05])


def test_no_answer_is_nan_and_keeps_the_state():
    samples = wall(engine="wavefront").update().sample([[2.01, 0, 0], [9, 9, 9], [np.nan, 0, 0]])
    assert np.isnan(samples.distance).all() and np.isnan(samples.gradient).all()
    assert samples.state.tolist() == [State.OCCUPIED, State.UNKNOWN, State.UNKNOWN]


def test_files(tmp_path):
    path, config = tmp_path / "größe map.fiesta", tmp_path / "settings.toml"
    config.write_text("voxel = 0.2\nmax-distance = 1")
    mapper = wall(config=config, max_distance=3, declare=["occupied:0,0,5,0.3"], unsigned=False)
    mapper.save(path)
    field = Mapper.load(path).field()
    assert (field.voxel_size, field.max_distance) == (0.2, 3)
    field.export(tmp_path / "map.npz")
    np.testing.assert_array_equal(np.load(tmp_path / "map.npz")["distance"], mapper.update().dense_box().distance)
    assert Mapper.load(path, max_distance=1).field().max_distance == 1
    with pytest.raises(ValueError, match="max_distance is 1"):
        Mapper.resume(path, max_distance=1)
    with pytest.raises(OSError, match="absent"):
        Mapper.load(tmp_path / "absent")
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="cut short"):
        Mapper.load(path)
    with pytest.raises(MemoryError):
        field.dense_box([0, 0, 0], [1e4, 1e4, 1e4])


def test_a_plan_keeps_its_radius_and_its_limits():
    field = wall().update()
    trajectory = plan(field, [0, 0, 0], [4, 0, 0], radius=0.4, max_speed=1, velocity=[0.5, 0, 0])
    assert spatial.KDTree(field.occupied_points()).query(trajectory.position)[0].min() > 0.4
    assert np.abs(trajectory.velocity).max() <= 1 and trajectory.velocity[0] == pytest.approx([0.5, 0, 0])
    assert trajectory.position[-1] == pytest.approx([4, 0, 0])
    for options, reason in [
        ({"goal": [2.1, 0, 0]}, "goal_blocked"),
        ({"goal": [4, 0, 0], "unknown": "obstacle"}, "start_blocked"),
        ({"goal": [4, 0, 0], "bounds": [[-1, -0.5, -0.5], [5, 0.5, 0.5]]}, "no_way"),
    ]:
        with pytest.raises(PlanError) as caught:
            plan(field, [0, 0, 0], **options)
        assert caught.value.reason == reason
    with pytest.raises(ValueError, match="step"):
        plan(field, [0, 0, 0], [4, 0, 0], step=0)


def test_other_threads_run_during_a_call(tmp_path):
    """Opening a pipe waits for its writer, which could never run if the GIL were held."""
    pipe, found = tmp_path / "settings", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: found.append(Mapper(config=pipe).field().voxel_size))
    reader.start()
    pipe.write_text("voxel = 0.5")
    reader.join()
    assert found == [0.5]


@pytest.mark.parametrize(("name", "voxel"), [("kitchen", 0.05), ("hall", 0.2)])
def test_a_recording_gives_the_map_of_the_program(data, tmp_path, name, voxel):
    folder, whole, by_arrays = data / "sequences" / name, Mapper(voxel=voxel), Mapper(voxel=voxel)
    command = [os.environ.get("FIESTA", "fiesta"), "map", folder, "--voxel", str(voxel), "-o", tmp_path / "a.fiesta"]
    subprocess.run(command, check=True, capture_output=True)
    recording = Recording(folder)
    for frame in recording:
        whole.integrate(frame)
        if frame.intrinsics is None:
            by_arrays.integrate_cloud(frame.points(), frame.world_from_sensor, time=frame.time)
        else:
            by_arrays.integrate_depth(
                frame.depth(), frame.world_from_sensor, frame.intrinsics, depth_scale=frame.depth_scale, time=frame.time
            )
    whole.save(tmp_path / "b.fiesta")
    assert (tmp_path / "a.fiesta").read_bytes() == (tmp_path / "b.fiesta").read_bytes()
    assert whole.statistics()["frames"] == recording.frame_count and recording.dropped == {}
    np.testing.assert_array_equal(by_arrays.update().dense_box().distance, whole.update().dense_box().distance)
