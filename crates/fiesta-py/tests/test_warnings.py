"""Warnings and errors speak Python."""

from __future__ import annotations

import copy
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Mapper, MappingWarning, Recording
from scenes import saved, scans

pytestmark = pytest.mark.filterwarnings("error")


def look(mapper: Mapper, millimetres: int, frames: int) -> None:
    for _ in range(frames):
        mapper.integrate_depth(np.full((30, 40), millimetres, np.uint16), np.eye(4), (30, 30, 19.5, 14.5))
        mapper.update()


def test_each_kind_comes_once_from_the_callers_line() -> None:
    mapper = Mapper()
    with pytest.warns(MappingWarning, match="check depth_scale .* raise max_range") as caught:
        look(mapper, 20_000, 12)
    assert [warning.filename for warning in caught] == [__file__]
    twin = copy.copy(mapper)
    look(twin, 20_000, 1)
    assert mapper.warnings() == twin.warnings() == [str(caught[0].message)]


@pytest.mark.parametrize("millimetres", [0, 20_000])
def test_two_odd_frames_at_the_start_raise_no_alarm(millimetres: int, tmp_path: Path) -> None:
    mapper = Mapper()
    look(mapper, millimetres, 2)
    assert len(mapper.warnings()) == 1
    look(mapper, 2000, 8)
    assert saved(mapper, tmp_path) and mapper.warnings() == []


def test_a_short_run_is_judged_when_it_is_saved(tmp_path: Path) -> None:
    mapper = Mapper()
    look(mapper, 0, 1)
    with pytest.warns(MappingWarning, match="valid return"):
        mapper.save(tmp_path / "blank.fiesta")


def test_a_recording_warns_once_however_often_it_is_read(tmp_path: Path) -> None:
    with pytest.warns(MappingWarning, match="no meaning for a folder") as opening:
        recording = Recording(scans(tmp_path / "scans", posed=[0, 1]), topic="/points")
    with pytest.warns(MappingWarning, match="4 of 6 frames were dropped") as reading:
        assert len(list(recording)) == len(list(recording)) == 2
    assert [warning.filename for warning in [*opening, *reading]] == [__file__] * 2


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"connectivity": 6}, "use connectivity"), ({"memory_limit": 1e-6}, "higher memory_limit")],
)
def test_an_error_names_keywords(settings: dict[str, Any], words: str) -> None:
    with pytest.raises((ValueError, MemoryError), match=words) as caught:
        Mapper(**settings)
    assert "--" not in str(caught.value)


def test_a_value_is_written_as_in_python_and_a_path_is_left_alone(tmp_path: Path) -> None:
    with pytest.raises(ValueError, match="a --max-range b.*skip_frames=9 leaves none"):
        next(Recording(scans(tmp_path / "a --max-range b"), skip_frames=9))
    mapper = Mapper(deskew="on")
    mapper.integrate_cloud([[3, 0, 0]], np.eye(4))
    assert mapper.warnings()[0].startswith("deskew is on")
    with pytest.raises(MemoryError, match='on_memory_limit="evict"'):
        mapper = Mapper(memory_limit=0.5)
        for step in range(1000):
            mapper.set_points([[step, 0, 0]])
