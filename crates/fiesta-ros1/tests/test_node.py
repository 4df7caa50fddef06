"""The node under a real master. Run it through .ci/checks/ros1."""

import io
import itertools
import os
import re
import subprocess
import time
from pathlib import Path

import genpy.dynamic
import numpy as np
import pytest
import rosbag
import rospy
from diagnostic_msgs.msg import DiagnosticArray
from fiesta_ros.srv import Query, Save
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, TransformStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from nav_msgs.msg import Path as PosePath
from sensor_msgs.msg import (
    CameraInfo,
    Image,
    LaserScan,
    PointCloud,
    PointCloud2,
    PointField,
)
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

FIELDS = [PointField(name, 4 * at, 7, 1) for at, name in enumerate("xyz")]
# A camera that looks along x.
AHEAD = Quaternion(-0.5, 0.5, -0.5, 0.5)


@pytest.fixture(scope="session", autouse=True)
def master():
    links = subprocess.run(["ip", "-o", "link", "show", "up"], capture_output=True, text=True, check=True).stdout
    assert all("LOOPBACK" in link for link in links.splitlines()), "more than loopback is up"
    core = subprocess.Popen(["roscore"], stdout=subprocess.DEVNULL)
    rospy.init_node("client", disable_signals=True)
    yield
    rospy.signal_shutdown("done")
    stop(core)


@pytest.fixture
def data():
    if "FIESTA_DATA" not in os.environ:
        pytest.skip("FIESTA_DATA is not set")
    return Path(os.environ["FIESTA_DATA"])


@pytest.fixture
def start():
    started = []

    def run(*command, **options):
        started.append(subprocess.Popen(list(map(str, command)), **options))
        return started[-1]

    yield run
    for process in started:
        stop(process)


def stop(process):
    if process.stdin:
        process.stdin.close()
    process.terminate()
    process.wait(60)


def until(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"no {what}"
        time.sleep(0.05)


def latest(topic, kind):
    return rospy.wait_for_message(topic, kind, 60)


def frames():
    return next(int(pair.value) for pair in latest("/diagnostics", DiagnosticArray).status[0].values if pair.key == "frames")


def header(seconds, frame):
    return Header(0, rospy.Time.from_sec(seconds), frame)


def cloud(seconds, frame, points):
    return PointCloud2(header(seconds, frame), 1, len(points), FIELDS, False, 12, 12 * len(points), points.astype("<f4").tobytes(), True)


def program(*arguments, text=None):
    command = [os.environ["FIESTA"], *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def write_street(folder, path):
    poses, stamps = np.loadtxt(folder / "optimized_poses.txt").reshape(-1, 3, 4), np.loadtxt(folder / "times.txt")
    with rosbag.Bag(str(path), "w") as bag:
        for scan, matrix, stamp in zip(sorted(folder.glob("Scans/*.pcd")), poses, stamps - stamps[0] + 100):
            head, body = scan.read_bytes().split(b"DATA binary\n", 1)
            points = np.frombuffer(body, "<f4", 4 * int(re.search(rb"POINTS (\d+)", head)[1])).reshape(-1, 4)[:, :3]
            w = np.sqrt(1 + matrix[:, :3].trace()) / 2
            turn = Quaternion(*((matrix[:, :3] - matrix[:, :3].T)[[2, 0, 1], [1, 2, 0]] / (4 * w)), w)
            pose = PoseStamped(header(stamp, "odom"), Pose(Point(*matrix[:, 3]), turn))
            bag.write("/lio/pose", pose, pose.header.stamp)
            bag.write("/points", cloud(stamp, "lidar", points), pose.header.stamp)
    return len(poses)


def test_street_gives_the_programs_map_and_a_planners_copy_has_its_distances(data, start, tmp_path):
    bag, settings, parameters = tmp_path / "street.bag", tmp_path / "settings.toml", tmp_path / "parameters.yaml"
    count = write_street(data / "sequences/street", bag)
    settings.write_text("voxel = 0.2\nmin-range = 1\n")
    parameters.write_text(f"queue_size: 50\nsensor_timeout: 600\npublish_period: 0.2\nsave_folder: {tmp_path}\nrobot_name: a\n")
    given = ["cloud:=/points", "pose:=/lio/pose", f"config:={settings}", f"params_file:={parameters}"]
    node = start("roslaunch", "fiesta_ros", "fiesta.launch", *given)
    rospy.wait_for_service("/fiesta/query", 60)
    planner = start(os.environ["COPY_PLANNER"], "_grid_map/obstacles_inflation:=0.5", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(points):
        rows = []
        for point in points:
            print(*point, file=planner.stdin, flush=True)
            rows.append(planner.stdout.readline().split())
        return np.float64(rows).T

    assert ask([[0, 0, 0]]).ravel().tolist() == [1, 0, 1]
    subprocess.run(["rosbag", "play", "-q", "--wait-for-subscribers", "-d", "1", bag], check=True)
    until(lambda: frames() == count, "last frame")
    assert rospy.ServiceProxy("/fiesta/save", Save)("live").success
    assert not rospy.ServiceProxy("/fiesta/save", Save)("../up").success
    live, offline = tmp_path / "live.fiesta", tmp_path / "offline.fiesta"
    program("map", bag, "--config", settings, "-o", offline, "-o", tmp_path / "offline.bt")
    assert program("query", live, "--changed-since", offline).splitlines() == ["x,y,z,state,earlier"]

    points = np.random.default_rng(1).uniform([-10, -20, -3], [30, 20, 5], (2000, 3)).round(3) + 0.0003
    table = program("query", offline, "-", text="\n".join(",".join(map(str, point)) for point in points))
    expected = np.genfromtxt(io.StringIO(table), delimiter=",", names=True, dtype=None, encoding=None)["distance"]
    reply = rospy.ServiceProxy("/fiesta/query", Query)([Point(*point) for point in points])
    assert reply.header.frame_id == "odom" and (expected < 1).sum() > 200
    np.testing.assert_allclose(reply.distances, expected, atol=1e-5)
    until(lambda: np.allclose(ask(points)[1], expected, atol=1e-5), "equal copy")
    stale, _, inflated = ask(points)
    assert not stale.any() and inflated[expected < 0.4].all() and not inflated[expected > 0.9].any()

    tree = latest("/fiesta/octomap_binary", rospy.AnyMsg)
    about = tree._connection_header
    kind = genpy.dynamic.generate_dynamic(about["type"], about["message_definition"])[about["type"]]
    tree = kind().deserialize(tree._buff)
    assert kind._md5sum == about["md5sum"] and (tree.id, tree.resolution, tree.binary) == ("OcTree", 0.2, True)
    assert np.int8(tree.data).tobytes() == (tmp_path / "offline.bt").read_bytes().split(b"\ndata\n", 1)[1]
    assert latest("/fiesta/frontiers", PointCloud2).width == len(program("query", offline, "--frontiers").splitlines()) - 1
    assert latest("/fiesta/slice", PointCloud2).width > 1000 and latest("/fiesta/tracks", MarkerArray).markers
    mesh = latest("/fiesta/mesh", Marker)
    assert mesh.type == Marker.TRIANGLE_LIST and len(mesh.points) > 30000 and len(mesh.points) % 3 == 0
    cells = np.array(latest("/fiesta/grid", OccupancyGrid).data)
    assert (cells == 0).sum() > (cells == 100).sum() > 100

    assert rospy.ServiceProxy("/fiesta/reset", Trigger)().success
    until(lambda: ask([[0, 0, 0]]).ravel().tolist() == [1, 0, 1], "stale copy")
    stop(node)


def test_a_planner_learns_of_a_dead_sensor_and_a_dead_mapper_and_an_autopilot_of_a_wall(start):
    rospy.set_param("/fiesta", {})
    node = start("rosrun", "fiesta_ros", "fiesta_node", "_pose_source:=odometry", "_publish_period:=0.1")
    planner = start(os.environ["COPY_PLANNER"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    poses, clouds = rospy.Publisher("/pose", Odometry, queue_size=50), rospy.Publisher("/cloud", PointCloud2, queue_size=50)
    stamps, scans = itertools.count(100), []
    listener = rospy.Subscriber("/fiesta/ranges", LaserScan, scans.append)

    def is_stale(has_clouds):
        stamp = next(stamps) / 10
        poses.publish(odometry(stamp, Quaternion(0, 0, 0, 1), "body"))
        if has_clouds:
            clouds.publish(wall(stamp, "body", [0, 2, 1]))
        print(0, 0, 0.6, file=planner.stdin, flush=True)
        return planner.stdout.readline().split()[::2] == ["1", "1"]

    until(lambda: not is_stale(True) and scans, "fresh copy")
    # The wall is on the left, and the angles go clockwise.
    assert scans[-1].ranges[54] == pytest.approx(2) and np.isnan(scans[-1].ranges[18])
    until(lambda: is_stale(False), "stale copy")
    status = latest("/diagnostics", DiagnosticArray).status[0]
    assert status.level == status.ERROR and "/cloud" in status.message
    until(lambda: not is_stale(True), "copy that is fresh again")
    node.kill()
    until(lambda: is_stale(True), "stale copy")
    for end in [poses, clouds, listener]:
        end.unregister()


def feed(topics, messages):
    """Publishes `messages(seconds)` until the node has mapped twelve frames."""
    publishers = [rospy.Publisher(topic, type(message), queue_size=50) for topic, message in zip(topics, messages(1))]
    until(lambda: all(publisher.get_num_connections() for publisher in publishers), f"subscriptions to {topics}")
    for number in range(14):
        for publisher, message in zip(publishers, messages(10 + number / 10)):
            publisher.publish(message)
        time.sleep(0.05)
    until(lambda: frames() >= 12, "frames")
    for publisher in publishers:
        publisher.unregister()


def image(seconds):
    return Image(header(seconds, "optical"), 480, 640, "16UC1", 0, 1280, np.full(480 * 640, 2020, "<u2").tobytes())


def wall(seconds, frame, axes):
    side = np.arange(-1, 1, 0.02)
    return cloud(seconds, frame, np.array([[a, b, 2.02] for a in side for b in side])[:, axes])


def odometry(seconds, turn, child=""):
    message = Odometry(header=header(seconds, "world"), child_frame_id=child)
    message.pose.pose = Pose(Point(0, 0, 0.6), turn)
    return message


def cow_and_lady(seconds):
    markers = TransformStamped(header=header(seconds, "vicon"), child_frame_id="kinect")
    markers.transform.rotation, markers.transform.translation.z = AHEAD, 0.6
    return markers, wall(seconds, "camera_rgb_optical_frame", [0, 1, 2])


@pytest.mark.parametrize("name", ["cow_and_lady", "demo"])
def test_the_originals_launch_files_run_with_the_packages_name_changed(data, start, tmp_path, name):
    text = (data / f"formats/fiesta_launch/{name}.launch").read_text()
    (tmp_path / "a.launch").write_text(text.replace('pkg="fiesta"', 'pkg="fiesta_ros"').replace("find fiesta", "find fiesta_ros"))
    rospy.set_param("/fiesta", {})
    start("roslaunch", tmp_path / "a.launch")
    if name == "demo":
        feed(["/vins_estimator/camera_pose", "/camera/depth/image_rect_raw"], lambda at: (odometry(at, AHEAD), image(at)))
    else:
        feed(["/kinect/vrpn_client/estimated_transform", "/camera/depth_registered/points"], cow_and_lady)
    occupied, layer = latest("/fiesta/ESDFMap/occ_pc", PointCloud), latest("/fiesta/ESDFMap/slice", Marker)
    centre = np.mean([[point.x, point.y, point.z] for point in occupied.points], axis=0)
    # The original has the calibration of that rig built in.
    np.testing.assert_allclose(centre, [2.05, 0, 0.6] if name == "demo" else [1.99, -0.42, 0.9], atol=0.06)
    assert occupied.header.frame_id == "world" and len(layer.points) == len(layer.colors) > 100
    assert layer.points[0].z == pytest.approx(0.05 if name == "demo" else 0.625)
    assert " ms" in latest("/fiesta/ESDFMap/text", Marker).text


@pytest.mark.parametrize("name", ["mid360_fast_lio", "realsense_vins", "realsense_px4"])
def test_ready_settings_put_a_wall_ahead(start, name):
    start("roslaunch", "fiesta_ros", f"{name}.launch")
    level, camera = Quaternion(0, 0, 0, 1), ["/camera/depth/camera_info", "/camera/depth/image_rect_raw"]

    def seen(at):
        return CameraInfo(header=header(at, "optical"), height=480, width=640, K=[385, 0, 320, 0, 385, 240, 0, 0, 1]), image(at)

    if name == "mid360_fast_lio":
        feed(["/Odometry", "/cloud_registered_body"], lambda at: (odometry(at, level, "body"), wall(at, "body", [2, 0, 1])))
    elif name == "realsense_vins":
        feed(["/vins_estimator/camera_pose", *camera], lambda at: (odometry(at, AHEAD), *seen(at)))
    else:
        feed(["/mavros/local_position/pose", *camera], lambda at: (PoseStamped(header(at, "map"), odometry(at, level).pose.pose), *seen(at)))
    reply = rospy.ServiceProxy("/fiesta/query", Query)([Point(1.05, 0.05, 0.65)])
    assert reply.distances[0] == pytest.approx(1.1 if name == "realsense_px4" else 1)


def test_a_path_corrects_the_map_live_and_in_a_bag(start, tmp_path):
    points = np.array([[2.05, y / 20, z / 20] for y in range(-10, 11) for z in range(-10, 11)])

    def posed(x):
        return [PoseStamped(header(stamp, "odom"), Pose(Point(x, 0, 1), Quaternion(0, 0, 0, 1))) for stamp in (10, 10.5)]

    messages = [("/pose", pose) for pose in posed(0)] + [("/cloud", cloud(stamp, "lidar", points)) for stamp in (10, 10.5)]
    path = PosePath(header(11, "odom"), posed(-0.5))
    with rosbag.Bag(str(tmp_path / "loop.bag"), "w") as bag:
        for topic, message in [*messages, ("/corrections", path)]:
            bag.write(topic, message, message.header.stamp)
    program("map", tmp_path / "loop.bag", "--keep-frames", "-o", tmp_path / "loop.fiesta")
    assert ",free,0.5," in program("query", tmp_path / "loop.fiesta", "--at", "1.05,0.05,1.05")

    rospy.set_param("/fiesta", {})
    start("rosrun", "fiesta_ros", "fiesta_node", "_pose_source:=pose", "_keep_frames:=true", "_sensor_timeout:=600")
    rospy.wait_for_service("/fiesta/query", 60)
    query = rospy.ServiceProxy("/fiesta/query", Query)
    for batch, metres in [(messages, 1), ([("/corrections", path)], 0.5)]:
        publishers = {topic: rospy.Publisher(topic, type(message), queue_size=9) for topic, message in batch}
        until(lambda: all(it.get_num_connections() for it in publishers.values()), "connection")  # noqa: B023
        for topic, message in batch:
            publishers[topic].publish(message)
        until(lambda: query([Point(1.05, 0.05, 1.05)]).distances[0] == pytest.approx(metres), "wall")  # noqa: B023
