"""A copy, or a pickle, behaves as its original."""

from __future__ import annotations

import copy
import multiprocessing
import pickle
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Field, Frame, Mapper, Recording, State, plan
from scenes import answers, mapped, saved, walk

Copier = Callable[[Any], Any]


def pickled(value: Any) -> Any:
    return pickle.loads(pickle.dumps(value))


each_way = pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickled])


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"unknown": "obstacle"},
        {"bounds": (0, -3, -1, 6.5, 3, 1)},
        {"engine": "wavefront", "connectivity": 6},
        {"engine": "wavefront", "max_distance": np.inf, "unknown": "obstacle"},
        {"engine": "wavefront", "unsigned": True},
    ],
)
def test_a_field_is_as_of_its_own_snapshot(settings: dict[str, Any]) -> None:
    mapper = Mapper(**settings)
    for start in range(0, 36, 6):
        field = walk(mapper, range(start, start + 6)).update()
    expected = answers(field)
    assert expected["tracks"] and len(expected["sighted"]) > 0
    walk(mapper, range(36, 40)).update()
    for duplicate in (copy.copy, copy.deepcopy, pickled, lambda field: pickled(pickled(field))):
        np.testing.assert_equal(answers(duplicate(field)), expected)


def test_a_field_keeps_its_infinite_distances_and_may_be_empty() -> None:
    mapper = Mapper(preset="paper")
    assert pickled(mapper.update()).observed_bounds() is None
    mapper.set_box([0, 0, 0], [1, 1, 1], State.FREE)
    assert pickled(mapper.update()).sample([0.5, 0.5, 0.5]).distance == np.inf


@pytest.mark.parametrize(
    ("duplicate", "settings"),
    [
        (copy.copy, {}),
        (copy.deepcopy, {"threads": 2, "decay": 1.5, "window": 5}),
        (pickled, {"update_every": 4, "start_free": 1, "declare": "occupied:1,1,1,0.3"}),
        (pickled, {"fusion": "surface", "update_period": 0.7, "unknown": "obstacle"}),
    ],
)
def test_a_mapper_goes_on_to_the_same_map(duplicate: Copier, settings: dict[str, Any], tmp_path: Path) -> None:
    original = walk(Mapper(**settings), range(28))
    original.update()
    twin = duplicate(walk(original, range(28, 30)))
    np.testing.assert_equal(answers(twin.field()), answers(original.field()))
    before = saved(original, tmp_path)
    due = [walk(twin, [step]).update_if_due() is None for step in range(30, 38)]
    assert saved(original, tmp_path) == before
    assert [walk(original, [step]).update_if_due() is None for step in range(30, 38)] == due
    assert saved(twin, tmp_path) == saved(original, tmp_path) != before
    np.testing.assert_equal(answers(twin.update()), answers(original.update()))
    for count in ("frames", "points", "updates", "threads"):
        assert twin.statistics()[count] == original.statistics()[count]


def test_a_mapper_with_the_wavefront_engine_goes_on_to_the_same_map(tmp_path: Path) -> None:
    original = walk(Mapper(preset="paper"), range(10))
    twin = pickled(original)
    assert saved(walk(twin, range(10, 15)), tmp_path) == saved(walk(original, range(10, 15)), tmp_path)
    np.testing.assert_equal(twin.update().dense_box().state, original.update().dense_box().state)


def contents(frame: Frame) -> list[Any]:
    names = ["world_from_sensor", "time", "sensor", "name", "intrinsics", "depth_scale", "point_times", "sweep_poses"]
    return [frame.depth(), frame.points(), *(getattr(frame, name) for name in names)]


@each_way
@pytest.mark.filterwarnings("ignore::fiesta_esdf.MappingWarning")
@pytest.mark.parametrize(
    ("name", "options", "setting"),
    [
        ("sequences/kitchen", {}, {"depth_margin": 9}),
        ("sequences/spin0", {}, {"deskew": "off"}),
        ("bags/ros2/neato/drive_square_demo", {"topic": "/stable_scan"}, {"clear_missing": None}),
    ],
)
def test_frames_give_the_same_map(
    duplicate: Copier, name: str, options: dict[str, Any], setting: dict[str, Any], data: Path, tmp_path: Path
) -> None:
    """`setting` changes the map, which shows that the frames do have sweeps, or missing directions."""
    frames = list(islice(Recording(data / name, **options), 3))
    twins = [duplicate(frame) for frame in frames]
    np.testing.assert_equal([contents(frame) for frame in twins], [contents(frame) for frame in frames])
    usual = {"voxel": 0.2, "clear_missing": 4}
    original, twin, other = mapped(frames, **usual), mapped(twins, **usual), mapped(twins, **{**usual, **setting})
    assert saved(twin, tmp_path) == saved(original, tmp_path)
    assert not np.array_equal(other.update().dense_box().state, original.update().dense_box().state)


def work(mapper: Mapper, frame: Frame, field: Field) -> tuple[Mapper, Field, float]:
    mapper.integrate(frame)
    return mapper, mapper.update(), float(plan(field, [0, 0, 0], [1, 0, 0]).time[-1])


@pytest.mark.filterwarnings("ignore:the time of sensor 0 jumps")
@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_all_three_pass_to_another_process_and_back(method: str, data: Path, tmp_path: Path) -> None:
    mapper = walk(Mapper(threads=2, max_range=8), range(3))
    job = mapper, next(Recording(data / "sequences/hall")), mapper.update()
    with multiprocessing.get_context(method).Pool(1) as pool:
        there = pool.apply_async(work, job).get(120)
    here = work(*job)
    assert saved(there[0], tmp_path) == saved(here[0], tmp_path) and there[2] == here[2]
    np.testing.assert_equal(answers(there[1]), answers(here[1]))


def test_a_pickle_from_another_version_says_so() -> None:
    from fiesta_esdf import __version__ as version

    for value in (Mapper(), Mapper().field()):
        with pytest.raises(ValueError, match=r"from version .*Mapper\.save"):
            pickle.loads(pickle.dumps(value).replace(version.encode(), b"9" * len(version)))
