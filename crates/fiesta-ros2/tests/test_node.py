"""Names, services, cameras and bad input, through rclpy."""

import array
import json
import os
import signal
import subprocess

import numpy as np
import pytest
from client import cloud, header, place, pose
from fiesta_msgs.srv import Save
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import Parameter
from rcl_interfaces.srv import GetParameters, SetParameters
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image, PointCloud2
from std_srvs.srv import Trigger

AHEAD = [[2.05, 0.05, 0.05]]


def test_a_camera_on_odometry_in_a_namespace_with_simulated_time(ros):
    ros.start(
        "-r __ns:=/uav -r __node:=mapper -r depth/image:=front/depth -r pose:=/odom -p pose_source:=odometry "
        "-p mount:=[0.5,0,0] -p camera_body_frame:=true -p use_sim_time:=true"
    )
    images, infos = ros.publisher(Image, "/uav/front/depth"), ros.publisher(CameraInfo, "/uav/front/camera_info")
    odometry, clock = ros.publisher(Odometry, "/odom"), ros.publisher(Clock, "/clock")
    infos.publish(CameraInfo(header=header(7, "eye"), width=8, height=6, k=[100, 0, 3.5, 0, 100, 2.5, 0, 0, 1]))
    image = Image(header=header(7.1, "eye"), width=8, height=6, step=16, encoding="16UC1")
    image.data = array.array("B", np.full(48, 2025, "<u2").tobytes())
    images.publish(image)
    assert ros.query(AHEAD, "/uav/mapper").states[0] == 0
    for stamp, x in [(7.0, 0), (7.2, 2)]:
        message = Odometry(header=header(stamp, "odom"), child_frame_id="base_link")
        place(message.pose.pose, [x, 0, 0])
        odometry.publish(message)
    ros.wait_for("frames", 1)
    assert ros.counts()["voxel"] == 0.05
    assert ros.query([[2.525, 0.025, 0.025]], "/uav/mapper").distances[0] == pytest.approx(1)

    tick = Clock(clock=header(42, "").stamp)
    ros.until(lambda: ros.diagnostics[0].header.stamp.sec == 42, "simulated time", lambda: clock.publish(tick))
    assert ("mapper", "/uav") in ros.node.get_node_names_and_namespaces()
    assert dict(ros.node.get_topic_names_and_types())["/clock"] == ["rosgraph_msgs/msg/Clock"]
    values = ros.call(GetParameters, "/uav/mapper/get_parameters", names=["max_distance", "use_sim_time"]).values
    assert (values[0].double_value, values[1].bool_value) == (2, True)
    assert not ros.call(SetParameters, "/uav/mapper/set_parameters", parameters=[Parameter()]).results[0].successful


def test_bad_messages_late_poses_and_a_clock_that_jumps_back_do_not_stop_it(ros):
    ros.start("-p pose_source:=pose -p reliable:=true -p sensor_timeout:=600")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")
    short = cloud(50, "lidar", AHEAD)
    short.width = 2**32 - 1
    for message in [short, cloud(50.1, "lidar", AHEAD), cloud(50.2, "lidar", AHEAD), cloud(55, "lidar", AHEAD)]:
        clouds.publish(message)
    assert ros.query(AHEAD).states[0] == 0
    for message in [pose(50, [0, 0, 0]), pose(50.1, [np.nan, 0, 0]), pose(50.2, [0, 0, 0]), pose(56, [0, 0, 0])]:
        poses.publish(message)
    for reason in ["unreadable message", "in a gap between poses"]:
        ros.wait_for(f"frames_dropped.{reason}", 1)
    assert ros.counts()["frames"] == 2 and ros.diagnostics[0].status[0].level == b"\x01"

    poses.publish(pose(3, [0, 10, 0]))
    ros.query(AHEAD)
    clouds.publish(cloud(3, "lidar", AHEAD))
    ros.wait_for("frames", 3)
    assert list(ros.query([*AHEAD, [2.05, 10.05, 0.05]]).states) == [2, 2]


def occupied_in(path):
    report = subprocess.run([os.environ["FIESTA"], "info", "--json", path], capture_output=True, check=True)
    return json.loads(report.stdout)["occupied_voxels"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_saves_only_in_its_folder_and_on_a_signal(ros, stop):
    maps = ros.folder / "maps"
    maps.mkdir()
    (maps / "link.fiesta").symlink_to(ros.folder / "outside.fiesta")
    ros.start("-p pose_source:=pose -p reliable:=true -p save_folder:=maps -p save_on_exit:=last")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")

    def scan(stamp, points):
        poses.publish(pose(stamp, [0, 0, 0]))
        clouds.publish(cloud(stamp, "lidar", points))
        ros.wait_for("occupied_voxels", len(points))

    scan(1, AHEAD)
    assert ros.call(Save, "/fiesta/save", name="first").success
    for name in ["../escape", str(ros.folder / "escape"), "link", ""]:
        assert not ros.call(Save, "/fiesta/save", name=name).success
    assert ros.call(Trigger, "/fiesta/reset").success and ros.query(AHEAD).states[0] == 0
    scan(2, [[0, 3, 0], [0, 0, 3]])
    ros.process.send_signal(stop)
    assert ros.process.wait(30) == 0
    assert [occupied_in(maps / name) for name in ["first.fiesta", "last.fiesta"]] == [1, 2]
    assert os.listdir(ros.folder) == ["maps"]
