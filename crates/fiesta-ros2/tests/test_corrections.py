"""A SLAM system's path, from a real publisher."""

import itertools

import pytest
from client import cloud, header, pose
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2

WALL = [[2.05, y / 20, z / 20] for y in range(-10, 11) for z in range(-10, 11)]


def test_a_path_moves_the_wall(ros):
    ros.start("-p pose_source:=pose -p reliable:=true -p keep_frames:=true -p sensor_timeout:=600")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")
    paths, stamps = ros.publisher(Path, "/corrections"), itertools.count(10)

    def scan():
        stamp = next(stamps) / 10
        poses.publish(pose(stamp, [0, 0, 1]))
        clouds.publish(cloud(stamp, "lidar", WALL))

    def distance():
        return ros.query([[1.05, 0.05, 1.05]]).distances[0]

    ros.until(lambda: distance() == pytest.approx(1), "wall", scan)
    keys = [pose(stamp / 10, [-0.5, 0, 1]) for stamp in range(10, next(stamps))]
    path = Path(header=header(0, keys[0].header.frame_id), poses=keys)
    ros.until(lambda: distance() == pytest.approx(0.5), "wall in its new place", lambda: paths.publish(path))
