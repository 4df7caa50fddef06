"""street and crowd, written by rosbags into each container, map as their folders do."""

import os
import subprocess
import tempfile
from decimal import Decimal
from pathlib import Path

import numpy as np
from bag_writer import structured, writing
from plyfile import PlyData
from pypcd4 import PointCloud
from scipy.spatial.transform import Rotation

SEQUENCES = Path(os.environ["FIESTA_DATA"]) / "sequences"
CAMERA = 542.822841, 542.57687, 315.59352, 237.756098
STREET = ["--voxel", "0.2", "--min-range", "1"]
CROWD = ["--depth-scale", "5000", "--min-range", "0.5"]


def rows(path):
    return [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]


def write_street(bag):
    """Through a chain: the poses are those of a body on which the lidar is mounted."""
    folder = SEQUENCES / "street"
    turn, shift = Rotation.from_euler("zyx", [0.5, 0.1, -0.2]), np.array([0.3, -0.1, 1.2])
    bag.tf("/tf_static", 10**18, "base_link", "lidar", [*shift, *turn.as_quat()])
    poses = np.loadtxt(folder / "optimized_poses.txt").reshape(-1, 3, 4)
    scans = sorted(folder.glob("Scans/*.pcd"))
    for scan, pose, [stamp] in zip(scans, poses, rows(folder / "times.txt"), strict=True):
        time, body = int(Decimal(stamp) * 10**9), Rotation.from_matrix(pose[:, :3]) * turn.inv()
        bag.cloud("/points", time, "lidar", structured(PointCloud.from_path(scan).numpy(("x", "y", "z"))))
        bag.tf("/tf", time, "odom", "base_link", [*(pose[:, 3] - body.apply(shift)), *body.as_quat()])


def write_crowd(bag):
    """The PNG files go in as they are, and the poses keep their own times."""
    folder = SEQUENCES / "crowd"
    for stamp, *values in sorted(rows(folder / "depth.txt") + rows(folder / "groundtruth.txt")):
        time = int(Decimal(stamp) * 10**9)
        if len(values) == 7:
            bag.tf("/tf", time, "world", "camera", [float(value) for value in values])
            continue
        bag.camera_info("/depth/camera_info", time, "camera", (480, 640), CAMERA)
        data = bytes(12) + (folder / values[0]).read_bytes()
        bag.compressed("/depth/image/compressedDepth", time, "camera", "16UC1; compressedDepth png", data)


def occupied(recording, name, flags):
    """The occupied voxels' centres. The map is left in name.fiesta."""
    outputs = ["-o", f"{name}.ply", "-o", f"{name}.fiesta"]
    command = [os.environ["FIESTA"], "map", recording, *outputs, "--update-every", "1000", *flags]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    vertices = PlyData.read(f"{name}.ply")["vertex"]
    return set(zip(*(vertices[axis].tolist() for axis in "xyz"), strict=True))


def main(scratch):
    intrinsics = ["--intrinsics", ",".join(map(str, CAMERA))]
    for name, write, flags, folder_flags, containers in [
        ("street", write_street, STREET, [], ["bag-lz4", "db3", "mcap-storage"]),
        ("crowd", write_crowd, CROWD, intrinsics, ["bag", "db3", "mcap"]),
    ]:
        expected = occupied(SEQUENCES / name, scratch / name, flags + folder_flags)
        assert len(expected) > 10_000
        for container in containers:
            path = scratch / f"{name}-{container}"
            with writing(path, container) as bag:
                write(bag)
            found = occupied(path, path, flags)
            share = len(found & expected) / len(found | expected)
            print(f"{name} as {container}: {share:.4%} of {len(expected)} occupied voxels agree")
            assert share >= 0.999
        maps = {(scratch / f"{name}-{container}.fiesta").read_bytes() for container in containers}
        assert len(maps) == 1, "the containers give different files"

    occupied(scratch / "street-db3", scratch / "again", STREET)
    assert (scratch / "again.fiesta").read_bytes() == (scratch / "street-db3.fiesta").read_bytes()
    print("one bag mapped twice gives identical files")


with tempfile.TemporaryDirectory() as temporary:
    main(Path(temporary))
