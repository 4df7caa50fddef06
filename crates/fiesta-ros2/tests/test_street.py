"""A real recording, published by rclpy."""

import io
import os
import re
import subprocess
import time
from pathlib import Path

import numpy as np
from client import IS_RCL, cloud, header, pose
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2

SETTINGS = "-p pose_source:=pose -p voxel:=0.2 -p min_range:=1"


def scans(folder):
    """Each scan's points, position and quaternion."""
    poses = np.loadtxt(folder / "optimized_poses.txt").reshape(-1, 3, 4)
    for path, matrix in zip(sorted(folder.glob("Scans/*.pcd")), poses, strict=True):
        head, body = path.read_bytes().split(b"DATA binary\n", 1)
        count = int(re.search(rb"POINTS (\d+)", head)[1])
        u, _, v = np.linalg.svd(matrix[:, :3])
        turn = u @ v
        w = np.sqrt(1 + turn.trace()) / 2
        xyzw = [*((turn - turn.T)[[2, 0, 1], [1, 2, 0]] / (4 * w)), w]
        yield np.frombuffer(body, "<f4", 4 * count).reshape(-1, 4)[:, :3], matrix[:, 3], xyzw


def program(*arguments, text=None):
    command = [os.environ["FIESTA"], *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def test_street_gives_the_distances_of_fiesta_map(ros, street):
    ros.start(f"{SETTINGS} -p reliable:=true -p slice_height:=0.5 -p band:=[-1.0,1.0]")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")
    stamps = np.loadtxt(street / "times.txt").tolist()
    for number, (points, position, xyzw) in enumerate(scans(street)):
        clouds.publish(cloud(stamps[number], "lidar", points))
        poses.publish(pose(stamps[number], position, xyzw))
        ros.wait_for("frames", number + 1)

    saved, arrays = ros.folder / "street.fiesta", ros.folder / "street.npz"
    program("map", street, "--voxel", 0.2, "--min-range", 1, "-o", saved, "-o", arrays)
    points = np.random.default_rng(1).uniform([-10, -20, -3], [30, 20, 5], (1500, 3)).round(3)
    table = program("query", saved, "-", text="\n".join(",".join(map(str, point)) for point in points))
    expected = np.genfromtxt(io.StringIO(table), delimiter=",", names=True, dtype=None)
    refusal, reply = ros.query([*points, points[0]]), ros.query(points)
    assert reply.success and (IS_RCL or not refusal.success and "1500" in refusal.message)
    assert reply.header.frame_id == "odom" and (expected["distance"] < 1).sum() > 150
    np.testing.assert_allclose(reply.distances, expected["distance"], atol=1e-5)
    np.testing.assert_allclose([gradient.y for gradient in reply.gradients], expected["gy"], atol=1e-5)
    assert [["unknown", "free", "occupied"][state] for state in reply.states] == list(expected["state"])

    occupied, layer = ros.listen(PointCloud2, "/fiesta/occupied"), ros.listen(PointCloud2, "/fiesta/slice")
    grid = ros.listen(OccupancyGrid, "/fiesta/grid")
    ros.until(lambda: occupied and layer and grid, "outputs")
    dense = np.load(arrays)
    state, origin = dense["state"], dense["origin"]

    def voxels(message, width):
        values = np.frombuffer(message.data, "<f4").reshape(message.width, width)
        return tuple(((values[:, :3] - origin) // 0.2).astype(int).T), values[:, -1]

    assert (state[voxels(occupied[0], 3)[0]] == 2).sum() == (state == 2).sum() == occupied[0].width
    where, distances = voxels(layer[0], 4)
    np.testing.assert_array_equal(distances, dense["distance"][where])
    assert len(distances) == np.count_nonzero(state[:, :, int((0.5 - origin[2]) // 0.2)])
    low = round((-1 - origin[2]) / 0.2)
    cells = np.reshape(grid[0].data, (grid[0].info.height, grid[0].info.width)).T
    np.testing.assert_array_equal(cells, np.array([-1, 0, 100])[state[:, :, low : low + 10].max(axis=2)])
    assert abs(grid[0].info.origin.position.y - origin[1]) < 1e-9


def test_ten_times_the_sensors_rate_drops_frames_in_bounded_memory(ros, street, request):
    """The lidar runs at 10 Hz. Its clock jumps back each time that the recording starts again."""
    seconds = request.config.getoption("--overload-seconds")
    ros.start("-p pose_source:=pose -p voxel:=0.1 -p min_range:=1")
    clouds, poses = ros.publisher(PointCloud2, "/cloud", qos_profile_sensor_data), ros.publisher(PoseStamped, "/pose")
    frames = [(cloud(0, "lidar", points), position, xyzw) for points, position, xyzw in scans(street)]
    start, resident, total = time.monotonic(), [], round(100 * seconds)
    for sent in range(total):
        (message, position, xyzw), stamp = frames[sent % len(frames)], 100 + sent % (10 * len(frames)) / 10
        message.header = header(stamp, "lidar")
        poses.publish(pose(stamp, position, xyzw))
        clouds.publish(message)
        time.sleep(max(0, start + sent / 100 - time.monotonic()))
        resident.append(int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{ros.process.pid}/status").read_text())[1]) / 1e3)
    rate = total / (time.monotonic() - start)

    def handled():
        return sum(count for key, count in ros.counts().items() if key.startswith("frames"))

    ros.until(lambda: handled() >= 0.9 * total, "account of the frames")
    counts, peaks = ros.counts(), [round(max(part)) for part in np.array_split(resident, 4)]
    print(f"\n{total} frames at {rate:.0f} Hz; peak MB by quarter: {peaks}; {counts}")
    assert counts["frames"] > 0 and counts["frames_dropped.queue full"] > 0
    # Keeping the frames would take more than this every few seconds.
    assert peaks[3] - peaks[1] < 100 and handled() <= total
