"""The node on another computer: a second network namespace, behind a link with 1,500-byte packets."""

import os
import subprocess
import time

import numpy as np
import pytest
from client import IS_RCL, Session, cloud, pose
from fiesta_esdf import MapCopy, Mapper, query
from fiesta_msgs.srv import Save
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import UInt8MultiArray

LOSS = """table ip loss { chain input { type filter hook input priority 0;
    iifname "link" numgen random mod 10 == 0 counter drop; }; }"""


def run(*command, text=None):
    return subprocess.run(command, input=text, text=True, check=True, capture_output=True).stdout


@pytest.fixture
def there():
    """The words that run a command at the link's other end. The link goes with that namespace."""
    holder = subprocess.Popen(["unshare", "--net", "sh", "-c", "echo; cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    holder.stdout.readline()
    words = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
    run("ip", "link", "add", "name", "link", "type", "veth", "peer", "name", "link", "netns", str(holder.pid))
    for number, prefix in [(1, []), (2, words)]:
        commands = f"link set lo up\naddress add 10.77.0.{number}/24 dev link\nlink set dev link mtu 1500 up\n"
        run(*prefix, "ip", "-batch", "-", text=commands + "route add 224.0.0.0/4 dev link\n")
    # DDS passes over a link that has no carrier yet.
    while any("state UP" not in run(*prefix, "ip", "link", "show", "dev", "link") for prefix in [[], words]):
        time.sleep(0.1)
    yield words
    run("ip", "link", "delete", "dev", "link")
    holder.communicate()


@pytest.fixture
def ros(there, tmp_path):
    session = Session(tmp_path)
    yield session
    session.close()


def test_with_a_tenth_of_the_packets_lost_the_copy_ends_equal(ros, there):
    run(os.environ["FIESTA"], "demo", "-o", ros.folder / "room.fiesta")
    ros.start("-p resume:=room.fiesta -p sensor_timeout:=inf -p pose_source:=pose -p world_frame:=odom -p reliable:=true -p save_folder:=.", there)
    clouds, poses = ros.publisher(PointCloud2, "/cloud"), ros.publisher(PoseStamped, "/pose")
    requests, copy, sizes = ros.publisher(UInt8MultiArray, "/fiesta/changes_request"), MapCopy(), []
    # A reply can be lost for good if the node has yet to discover the client, so they meet before the loss.
    assert ros.call(Save, "/fiesta/save", name="before").success
    for prefix in [[], there]:
        run(*prefix, "nft", "-f", "-", text=LOSS)

    def receive(message):
        sizes.append(len(message.data))
        # DDS sends lost packets again. Whole messages that it gives up on, the copy must ask for.
        if len(sizes) % 10 != 5:
            copy.receive(message.data)

    def ask():
        if copy.is_stale():
            requests.publish(UInt8MultiArray(data=copy.request()))

    ros.node.create_subscription(UInt8MultiArray, "/fiesta/changes", receive, 100)
    random = np.random.default_rng(1)
    for number in range(1, 13):
        poses.publish(pose(number, [0.1 * number, 0, 1]))
        clouds.publish(cloud(number, "lidar", random.uniform(-4, 4, (100, 3))))
        ros.until(lambda number=number: copy.time == number, f"change of frame {number}", ask)
    assert ros.call(Save, "/fiesta/save", name="source").success
    ros.until(lambda: not copy.is_stale(), "fresh copy", ask)

    source, field = Mapper.load(ros.folder / "source.fiesta").field(), copy.update()
    assert len(query.changed_points(field, source)) == 0 and max(sizes) > 5000
    np.testing.assert_array_equal(field.dense_box().distance, source.dense_box().distance)
    assert "counter packets 0 " not in run("nft", "list", "ruleset")


@pytest.mark.skipif(not IS_RCL, reason="the other node's replies must fit one packet")
def test_a_large_query_and_all_parameters_cross_the_link(ros, there):
    run(os.environ["FIESTA"], "demo", "-o", ros.folder / "room.fiesta")
    ros.start("-p resume:=room.fiesta", there)
    points = np.random.default_rng(1).uniform(-3, 3, (10_000, 3))
    expected = Mapper.load(ros.folder / "room.fiesta").field().sample(points).distance
    np.testing.assert_allclose(ros.query(points).distances, expected, atol=1e-5)
    names = ros.call(ListParameters, "/fiesta/list_parameters").result.names
    values = ros.call(GetParameters, "/fiesta/get_parameters", names=names).values
    descriptors = ros.call(DescribeParameters, "/fiesta/describe_parameters", names=names).descriptors
    assert len(values) == len(names) > 20 and all(value.type == it.type != 0 for value, it in zip(values, descriptors))


def test_localhost_keeps_it_off_the_link(ros, there):
    def packets():
        lines = run(*there, "cat", "/proc/self/net/dev").splitlines()
        return int(next(line for line in lines if "link:" in line).split()[10])

    run(*there, "sysctl", "-qw", "net.ipv6.conf.link.disable_ipv6=1")
    # Kilted's rcl no longer knows the older variable.
    older = [] if IS_RCL else [{"ROS_LOCALHOST_ONLY": "1"}]
    for setting in [*older, {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}]:
        before, environment = packets(), {**os.environ, "ROS_DOMAIN_ID": str(ros.domain), **setting}
        ros.process = subprocess.Popen([*there, os.environ["FIESTA_ROS2"]], env=environment)
        time.sleep(4)
        ros.executor.spin_once(timeout_sec=0.05)
        assert ros.process.poll() is None and not ros.diagnostics and packets() == before
        ros.process.kill()
    ros.start("", there)
    assert packets() > before
