"""Tracks as markers, through rclpy."""

import numpy as np
import pytest
from client import cloud, pose
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker, MarkerArray


def scan(seconds):
    """Before a wall at x = 6.05, a board of 0.5 by 1.6 m at x = 3.05 walks along y at 1 m/s."""
    u, v = np.mgrid[-70:71, -30:31].reshape(2, -1) / 100
    x = np.where((abs(3.05 * u - (seconds - 3)) < 0.25) & (abs(3.05 * v) < 0.8), 3.05, 6.05)
    return np.column_stack([x, x * u, x * v])


def xyz(vector):
    return [vector.x, vector.y, vector.z]


def test_a_walker_gets_a_box_an_arrow_and_an_id_which_vanish_with_it(ros):
    ros.start("-p pose_source:=pose -p reliable:=true -p queue_size:=100")
    latest = ros.listen(MarkerArray, "/fiesta/tracks")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")

    def play(numbers):
        for number in numbers:
            stamp = 100.5 + number / 10
            poses.publish(pose(stamp, [0, 0, 0]))
            clouds.publish(cloud(stamp, "lidar", scan(number / 10)))
            ros.wait_for("frames", number + 1)
        ros.until(lambda: latest and latest[0].markers[0].header.stamp.sec == stamp, "markers of the last frame")
        assert latest[0].markers[0].action == Marker.DELETEALL
        return latest[0].markers[1:]

    box, arrow, label = drawn = play(range(36))
    assert [marker.type for marker in drawn] == [Marker.CUBE, Marker.ARROW, Marker.TEXT_VIEW_FACING]
    assert len({(marker.ns, marker.id) for marker in latest[0].markers}) == 4
    for marker in drawn:
        assert (marker.action, marker.header.frame_id, marker.pose.orientation.w) == (Marker.ADD, "odom", 1)
        assert marker.lifetime.sec == 2 and marker.color.a > 0
    assert xyz(box.pose.position) == pytest.approx([3.05, 0.5, 0], abs=0.2)
    assert xyz(box.scale) == pytest.approx([0.1, 0.5, 1.6], abs=0.3)
    assert arrow.pose == box.pose and xyz(arrow.points[1]) == pytest.approx([0, 1, 0], abs=0.3)
    assert label.text == str(box.id) and label.pose.position.z > 0.8
    assert ros.counts()["tracks"] == 1 and ros.counts()["sighted_voxels"] >= 80
    assert ros.query([[3.05, 0.55, 0.05]]).states[0] == 2

    # It walks out of view.
    assert play(range(36, 96)) == []
