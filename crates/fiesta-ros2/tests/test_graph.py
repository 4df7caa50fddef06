"""What the rest of a ROS system sees of the node."""

import signal
from pathlib import Path

import pytest
from client import IS_RCL, cloud, pose
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.msg import Log, Parameter
from rcl_interfaces.srv import (
    DescribeParameters,
    GetParameters,
    ListParameters,
    SetParameters,
)
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker


def test_it_shows_its_subscriptions_and_the_values_in_force_and_then_leaves(ros):
    ros.start("-p pose_source:=pose -p reliable:=true -p max_distance:=3 -p robot_name:=a --enclave /")
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")
    ros.until(lambda: "fiesta" in ros.node.get_node_names(), "entry in the graph")
    heard = {name for name, _ in ros.node.get_subscriber_names_and_types_by_node("fiesta", "/")}
    assert heard >= {"/cloud", "/pose", "/scan", "/tf_static"}
    assert "/fiesta/changes" in dict(ros.node.get_publisher_names_and_types_by_node("fiesta", "/"))

    # A planar scanner near the floor, as on a vacuum cleaner.
    layer, grid = ros.listen(PointCloud2, "/fiesta/slice"), ros.listen(OccupancyGrid, "/fiesta/grid")
    frontiers = ros.listen(PointCloud2, "/fiesta/frontiers")
    mesh = ros.listen(Marker, "/fiesta/mesh")
    poses.publish(pose(1, [0, 0, 0.08]))
    clouds.publish(cloud(1, "lidar", [[2.05, y / 10, 0] for y in range(-9, 10)]))
    ros.until(lambda: all(it and it[0].width for it in [layer, frontiers]) and grid and 100 in grid[0].data, "outputs")
    ros.until(lambda: mesh and mesh[0].points, "mesh")
    assert mesh[0].type == Marker.TRIANGLE_LIST and all(2 <= point.x <= 2.1 for point in mesh[0].points)
    ros.wait_for("frames", 1)
    names = ["voxel", "max_distance", "max_range", "slice_height", "world_frame"]
    values = ros.call(GetParameters, "/fiesta/get_parameters", names=names).values
    assert [value.double_value for value in values[:4]] == [0.1, 3, 30, 0.08] and values[4].string_value == "odom"

    ros.process.send_signal(signal.SIGINT)
    assert ros.process.wait(30) == 0
    for _ in range(60):
        ros.executor.spin_once(timeout_sec=0.05)
    assert "fiesta" not in ros.node.get_node_names()


def test_no_request_stops_it(ros):
    ros.start("")
    for count in [0, 300, 20000]:
        names = ["max_distance", "x" * 100] * count
        for kind, service, fields in [
            (GetParameters, "get_parameters", {"names": names}),
            (DescribeParameters, "describe_parameters", {"names": names}),
            (ListParameters, "list_parameters", {"prefixes": names}),
            (SetParameters, "set_parameters", {"parameters": [Parameter(name=name) for name in names]}),
        ]:
            ros.call(kind, f"/fiesta/{service}", **fields)
    assert ros.query([[float("nan"), 1e300, 0]]).success and ros.query([[0, 0, 0]] * 20000).success == IS_RCL


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("ros/settings/*.yaml")), ids=lambda path: path.stem)
def test_ready_settings_are_taken(ros, path):
    ros.start(f"--params-file {path} -p world_frame:=")
    window, world = ros.call(GetParameters, "/fiesta/get_parameters", names=["window", "world_frame"]).values
    assert window.double_value >= 20 and world.string_value == ("odom" if path.stem == "nav2" else "map")


def test_on_localhost_it_still_meets_its_neighbours(ros):
    ros.start("", ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    assert ros.query([[0, 0, 0]]).success


@pytest.mark.skipif(not IS_RCL, reason="the other node logs only to standard error")
def test_after_ten_seconds_of_silence_rosout_says_what_it_listens_to(ros):
    ros.start("-r cloud:=/points")
    lines = []
    ros.node.create_subscription(Log, "/rosout", lambda line: lines.append(line.msg), 100)
    ros.until(lambda: any("no frame has come" in line and "/points" in line for line in lines), "warning")
