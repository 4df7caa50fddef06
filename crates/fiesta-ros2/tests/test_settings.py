"""One settings file, for the node and for the program."""

# mypy: allow-untyped-calls

import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from client import Session, cloud, pose
from fiesta_msgs.srv import Save
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import PointCloud2

SETTINGS = {
    "voxel": "0.25",
    "min-range": "2.5",
    "max-range": "5",
    "max-distance": "1.25",
    "height-band": "[-1, 1.5]",
    "mount": "[0.5, 0, 0.25, 0, 0, 0.6, 0.8]",
}
POSITIONS = [[0.3 * number, 0.1 * number, 0.0] for number in range(4)]
SCANS = np.random.default_rng(1).uniform([-5, -5, -2], [5, 5, 2], (len(POSITIONS), 300, 3)).astype("<f4")


def write_recording(folder: Path) -> None:
    folder.mkdir()
    for number, points in enumerate(SCANS):
        np.column_stack([points, np.zeros(len(points), "<f4")]).tofile(folder / f"{number:06}.bin")
    (folder / "poses.txt").write_text("".join(f"1 0 0 {x} 0 1 0 {y} 0 0 1 {z}\n" for x, y, z in POSITIONS))
    (folder / "times.txt").write_text("".join(f"{number + 1}\n" for number in range(len(SCANS))))


def arrays(folder: Path, *arguments: str) -> dict[str, Any]:
    subprocess.run([os.environ["FIESTA"], *arguments, "-o", "out.npz"], cwd=folder, check=True)
    with np.load(folder / "out.npz") as file:
        return {name: file[name] for name in ["origin", "state", "distance"]}


def are_equal(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return all(np.array_equal(one[name], other[name], equal_nan=True) for name in one)


@pytest.mark.parametrize("joint", ["-", "_"])
def test_a_settings_file_gives_the_programs_map(ros: Session, joint: str) -> None:
    lines = [f"{key.replace('-', joint)} = {value}\n" for key, value in SETTINGS.items()]
    (ros.folder / "settings.toml").write_text("".join(lines) + 'poses = "scans/poses.txt"\n')
    write_recording(ros.folder / "scans")

    ros.start("-p config:=settings.toml -p pose_source:=pose -p reliable:=true -p save_folder:=.")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")
    for stamp, (position, points) in enumerate(zip(POSITIONS, SCANS), 1):
        poses.publish(pose(stamp, position))
        clouds.publish(cloud(stamp, "lidar", points))
        ros.wait_for("frames", stamp)
    assert ros.call(Save, "/fiesta/save", name="live").success

    live = arrays(ros.folder, "export", "live.fiesta")
    assert (live["state"] == 2).sum() > 100
    assert are_equal(live, arrays(ros.folder, "map", "scans", "--config", "settings.toml"))
    # Each setting shapes this map, so the node cannot have passed over one.
    for left_out in lines:
        (ros.folder / "fewer.toml").write_text("".join(line for line in lines if line != left_out))
        assert not are_equal(live, arrays(ros.folder, "map", "scans", "--config", "fewer.toml")), left_out
