"""Pages, pictures, notebooks and reprs."""

from __future__ import annotations

import html
import os
import pickle
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Mapper, Recording, plan
from scenes import by_program, mapped, scans


@pytest.mark.parametrize("name", ["kitchen.html", "kitchen.png"])
@pytest.mark.parametrize(
    ("options", "flags"), [({}, []), ({"slice": ("z", 1.5), "up": "-x"}, ["--slice", "z=1.5", "--up", "-x"])]
)
def test_a_picture_is_the_programs(
    name: str, options: dict[str, Any], flags: list[str], data: Path, tmp_path: Path
) -> None:
    folder, path = data / "sequences/kitchen", tmp_path / name
    # The page of a saved map, since that of a run has its replay too.
    (tmp_path / "kitchen").write_bytes(by_program(folder, tmp_path / "a.fiesta", "--voxel", "0.1", "--max-frames", "3"))
    subprocess.run([os.environ["FIESTA"], "view", tmp_path / "kitchen", "-o", path, *flags], check=True, capture_output=True)
    expected = path.read_bytes()
    field = mapped(Recording(folder, max_frames=3)).update()
    for one in (field, pickle.loads(pickle.dumps(field))):
        path.unlink()
        one.export(path, **options)
        assert path.read_bytes() == expected


def test_a_picture_that_cannot_be_made_says_why(tmp_path: Path) -> None:
    field = Mapper(declare="occupied:0,0,0,1").update()
    cases: list[tuple[str, dict[str, Any], str]] = [
        ("map.png", {"slice": ("z", 9)}, "meets no observed voxel"),
        ("map.html", {"slice": ("z", np.nan)}, "finite"),
        ("map.html", {"up": "w"}, "-x, -y or -z"),
        ("map.jpg", {}, r"\.html or \.png"),
    ]
    for name, options, words in cases:
        with pytest.raises(ValueError, match=words):
            field.export(tmp_path / name, **options)
    with pytest.raises(OSError, match="absent"):
        field.export(tmp_path / "absent/map.html")
    assert list(tmp_path.iterdir()) == []


def test_a_notebook_gets_the_page_in_a_frame_and_a_large_map_as_a_slice(tmp_path: Path) -> None:
    mapper = Mapper(declare="occupied:0,0,0,1", max_distance=0.1)
    assert (mapper.field()._repr_html_(), mapper.field()._repr_png_()) == (None, None)
    field = mapper.update()
    field.export(tmp_path / "Map.html")
    [page] = re.findall(r'^<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>$', field._repr_html_() or "")
    assert html.unescape(page) == (tmp_path / "Map.html").read_text()
    mapper.set_points(np.mgrid[:28, :28, :28].reshape(3, -1).T)
    large = mapper.update()
    assert large._repr_html_() is None and (large._repr_png_() or b"").startswith(b"\x89PNG")


def test_reprs(tmp_path: Path) -> None:
    recording = Recording(scans(tmp_path / "scans"))
    frames = [next(recording), next(recording)]
    assert repr(recording) == f"<Recording '{tmp_path}/scans' of 6 frames, 2 read>"
    assert repr(frames[1]) == "<Frame '1.0.pcd': 50 points at 1.000 s, from [0.1, 0.0, 0.0]>"
    assert repr(mapped(frames, voxel=0.5)) == "<Mapper of 0.5 m voxels, with distances to 2.0 m: 2 frames>"
    mapper = Mapper()
    assert repr(mapper.field()) == "<Field of 0.1 m voxels, with distances to 2.0 m: empty>"
    mapper.set_box([0.01, 0.01, 0.01], [0.29, 0.19, 0.99])
    field = mapper.update()
    assert repr(field).endswith(": 0.3×0.2×1 m>")
    assert repr(field.dense_box()) == "<Dense 3×2×10 voxels of 0.1 m from [0.0, 0.0, 0.0]>"
    assert re.fullmatch(
        r"<Trajectory of 3\.0\d m in [\d.]+ s, as \d+ samples>", repr(plan(field, [5, 0, 0], [8, 0, 0]))
    )
