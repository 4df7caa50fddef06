"""What a planner and an autopilot learn from the node."""

import itertools

import numpy as np
import pytest
from client import cloud, pose
from fiesta_esdf import MapCopy
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import UInt8MultiArray

WALL = [[2.05, y / 20, z / 20] for y in range(-10, 11) for z in range(-10, 11)]


def test_a_wall_out_of_view_stays_in_the_ranges_and_a_dead_sensor_makes_copies_stale(ros):
    ros.start("-p pose_source:=pose -p reliable:=true")
    ranges, copy, stamps = ros.listen(LaserScan, "/fiesta/ranges"), MapCopy(patience=600), itertools.count(10)
    ros.node.create_subscription(UInt8MultiArray, "/fiesta/changes", lambda message: copy.receive(message.data), 100)
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")

    def scan(xyzw=(0, 0, 0, 1), points=WALL):
        stamp = next(stamps) / 10
        poses.publish(pose(stamp, [0, 0, 1], xyzw))
        if points:
            clouds.publish(cloud(stamp, "lidar", points))

    ros.until(lambda: ranges and not copy.is_stale(), "ranges and a fresh copy", scan)
    assert ranges[0].ranges[0] == pytest.approx(2) and np.isnan(ranges[0].ranges[18:55]).all()
    assert (ranges[0].header.frame_id, ranges[0].angle_min, ranges[0].range_max) == ("base_link_frd", 0, 10)
    assert np.degrees(ranges[0].angle_increment) == pytest.approx(5) and len(ranges[0].ranges) == 72

    # It turns to the left, so the first wall is on its right, a quarter of the way round clockwise.
    ros.until(lambda: ranges[0].ranges[18] == pytest.approx(2), "wall at the side", lambda: scan((0, 0, 0.5**0.5, 0.5**0.5)))
    ros.until(lambda: copy.is_stale() and ros.diagnostics[0].status[0].level == b"\x02", "stale map", lambda: scan(points=None))
    assert copy.update().sensor_ages()[0].seconds > 0.4 and "/cloud" in ros.diagnostics[0].status[0].message
    ros.until(lambda: not copy.is_stale(), "copy that is fresh again", scan)
