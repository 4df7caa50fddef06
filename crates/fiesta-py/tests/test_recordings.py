"""A recording's options, its length, and the settings file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Frame, Mapper, MappingWarning, Recording
from scenes import by_program, mapped, saved, scans

ROOT = Path(__file__).parents[3]
SETTINGS = """
voxel = 0.25
max-range = 4.5
height-band = [-0.5, 3]
declare = ["occupied:-1,-1,0,1,1,2"]
poses = "elsewhere.txt"
mount = [0.1, 0, 0.05]
time-offset = 0.25
max-pose-gap = 2
skip-frames = 1
max-frames = 3
"""


def seconds(frames: Iterable[Frame]) -> list[float | None]:
    return [frame.time for frame in frames]


@pytest.mark.parametrize("more", ["", "obstacles = true"])
@pytest.mark.parametrize("joint", ["-", "_"])
def test_one_settings_file_gives_the_map_of_the_program(joint: str, more: str, tmp_path: Path) -> None:
    folder, config = scans(tmp_path / "scans"), tmp_path / "settings.toml"
    (folder / "poses.txt").rename(tmp_path / "elsewhere.txt")
    config.write_text(re.sub(r"(?<=[a-z])-(?=[a-z])", joint, SETTINGS) + more)
    mapper = mapped(Recording(folder, config=config), config=config)
    assert mapper.statistics()["frames"] == 3
    assert saved(mapper, tmp_path) == by_program(folder, tmp_path / "program.fiesta", "--config", config)
    assert seconds(Recording(folder, config=config, time_offset=0, max_frames=2)) == [1, 2]


@pytest.mark.filterwarnings("ignore:topics and frame names")
def test_the_settings_file_of_the_manual_does_too(tmp_path: Path) -> None:
    folder, config = scans(tmp_path / "scans"), tmp_path / "settings.toml"
    config.write_text(re.findall(r"```toml\n(.*?)```", (ROOT / "docs/command-line.md").read_text(), re.DOTALL)[0])
    mapper = mapped(Recording(folder, config=config), config=config)
    assert saved(mapper, tmp_path) == by_program(folder, tmp_path / "program.fiesta", "--config", config)


def test_a_finished_map_is_taken_in_as_by_the_program(tmp_path: Path) -> None:
    cloud, mapper = scans(tmp_path / "scans") / "0.0.pcd", Mapper()
    mapper.insert_obstacles(cloud)
    assert saved(mapper, tmp_path) == by_program(cloud, tmp_path / "program.fiesta", "--obstacles")
    options: dict[str, Any] = {"obstacles": True}
    with pytest.raises(ValueError, match=r"Mapper\.insert_obstacles"):
        Recording(cloud, **options)


@pytest.mark.filterwarnings("ignore:.* frames were dropped")
@pytest.mark.parametrize(
    ("options", "expected"), [({}, [1, 2, 3, 4]), ({"skip_frames": 3}, [4]), ({"max_frames": 2}, [1, 2])]
)
def test_the_length_is_what_each_loop_gives(options: dict[str, Any], expected: list[int], tmp_path: Path) -> None:
    recording = Recording(scans(tmp_path / "scans", posed=[1, 2, 3, 4]), **options)
    for _ in range(2):
        assert len(recording) == len(expected)
        assert [(frame.time, len(recording)) for frame in recording] == [(time, len(expected)) for time in expected]


def test_next_and_loops_share_a_position(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(scans(tmp_path / "scans"))
    recording = Recording(".", poses="poses.txt")
    monkeypatch.chdir(tmp_path)
    assert (next(recording).time, seconds(islice(recording, 2)), len(recording)) == (0, [1, 2], 3)
    loop = iter(recording)
    assert (seconds(loop), seconds(loop), next(recording, None)) == ([3, 4, 5], [], None)
    assert seconds(islice(recording, 2)) == [0, 1]
    recording.rewind()
    assert (len(recording), next(recording).time) == (6, 0)


@pytest.mark.parametrize("size", [1, 2, 4, 5, 6])
def test_a_recording_that_is_taken_in_pieces_comes_to_an_end(size: int, tmp_path: Path) -> None:
    recording = Recording(scans(tmp_path / "scans", 6))
    pieces = iter(lambda: list(islice(recording, size)), [])
    assert sum(map(len, islice(pieces, 10))) == 6


@pytest.mark.filterwarnings("ignore::fiesta_esdf.MappingWarning")
def test_a_bag_has_a_length_once_it_has_been_read(data: Path) -> None:
    recording = Recording(data / "bags/ros2/neato/drive_square_demo", topic="/stable_scan")
    with pytest.raises(TypeError, match="not known"):
        len(recording)
    assert recording
    frames = list(recording)
    assert len(recording) == len(frames) > 0 and seconds(recording) == seconds(frames)


def test_a_bad_frame_is_an_error_unless_such_frames_are_dropped(tmp_path: Path) -> None:
    folder = scans(tmp_path / "scans", 4)
    poses = ["1 0 0 0 0 1 0 0 0 0 1 0", "2 0 0 0 0 1 0 0 0 0 1 0", "1 0 0 1e12 0 1 0 0 0 0 1 0"]
    (folder / "poses.txt").write_text("\n".join([*poses, poses[0]]))
    recording = Recording(folder)
    with pytest.raises(TypeError, match="not known"):
        len(recording)
    with pytest.raises(ValueError, match="no rigid transform"):
        list(recording)
    assert seconds(recording) == [2, 3]
    with pytest.warns(MappingWarning) as caught:
        mapper = mapped(Recording(folder, drop_bad_frames=True))
    assert (len(caught), mapper.statistics()["frames"]) == (2, 2)
    assert saved(mapper, tmp_path) == by_program(folder, tmp_path / "program.fiesta", "--drop-bad-frames")


@pytest.mark.parametrize(
    "mount", [[0, 0, 1], [0, 0, 1, 0, 0, 0, 1], np.eye(4, dtype="f4") + np.eye(4, k=1) * [0, 0, 0, 1]]
)
def test_values_of_any_type(mount: Any, tmp_path: Path) -> None:
    folder = scans(tmp_path / "scans")
    poses = (folder / "poses.txt").rename(tmp_path / os.fsdecode(b"Poses, \xff.txt"))
    options: dict[str, Any] = {"time_offset": Fraction(1, 2), "max_pose_gap": np.inf, "camera_body_frame": np.False_}
    frame = next(Recording(folder, poses=poses, mount=mount, topic=(), world_frame=None, **options))
    assert frame.world_from_sensor[:3, 3] == pytest.approx([0.05, 0, 1])


def test_intrinsics_as_numbers_a_matrix_or_a_file(data: Path, tmp_path: Path) -> None:
    file = tmp_path / "Camera, left.txt"
    file.write_text("500 0 320\n0 510 240\n0 0 1\n")
    forms: list[Any] = [(500, 510, 320, 240), np.loadtxt(file), file, str(file)]
    for intrinsics in forms:
        frame = next(Recording(data / "sequences/kitchen", intrinsics=intrinsics, depth_scale=900))
        np.testing.assert_equal([frame.intrinsics, frame.depth_scale], [np.array(forms[0]), 900])


def test_each_class_refuses_the_others_keywords(tmp_path: Path) -> None:
    with pytest.raises(TypeError, match=r"voxel is no option of a Recording; the options are .*skip_frames"):
        Recording(tmp_path, voxel=1)  # type: ignore[call-arg]
    with pytest.raises(ValueError, match="an option of a Recording"):
        Mapper(topic="/points")  # type: ignore[call-arg]
