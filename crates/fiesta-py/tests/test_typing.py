"""Editors see the keywords, and what each query gives."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path

import fiesta_esdf

PROGRAM = """\
from fiesta_esdf import Contact, Contacts, Mapper, Recording
field = Mapper(voxel=0.1, unknown="obstacle", height_band=(0, 2), config="a.toml").update()
Recording("a.bag", topic=["/a", "/b"], skip_frames=3, mount=[0, 0, 1], config="a.toml")
one: Contact | None = field.cast_ray([0, 0, 0], [1, 0, 0])
many: Contacts = field.cast_ray([0, 0, 0], [[1, 0, 0]])
many = field.cast_ray([0, 0, 0], [[1, 0, 0]], out=many)
field.sample([[1, 0, 0]], out=(many.distance, many.point, None)).gradient
field.sample([[1, 0, 0]], out=many)  # wrong
Mapper(voxel_size=0.1)  # wrong
Mapper.load("a.fiesta", engine="fast")  # wrong
Mapper.resume("a.fiesta", max_range="far")  # wrong
Recording("a.bag", topics="/a")  # wrong
field.cast_ray([0, 0, 0], [1, 0, 0]).distance  # wrong
"""


def test_mypy_catches_each_wrong_line_and_no_other(tmp_path: Path) -> None:
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--strict", "program.py"]
    environment = {**os.environ, "PYTHONPATH": str(Path(fiesta_esdf.__file__).parents[1])}
    report = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False).stdout
    wrong = [number for number, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("wrong")]
    assert [int(number) for number in re.findall(r"program\.py:(\d+): error", report)] == wrong, report


def test_the_package_runs_without_typing_extensions() -> None:
    program = "import sys; sys.modules['typing_extensions'] = None; import fiesta_esdf; print(fiesta_esdf.Mapper())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).startswith("<Mapper")
