"""tf, planar scans and a service through the other middleware, which also has no ROS installed."""

import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from client import IS_RCL, cloud, header
from cyclonedds.core import Policy, Qos
from cyclonedds.domain import DomainParticipant
from cyclonedds.idl import IdlStruct, types
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic
from sensor_msgs.msg import LaserScan, PointCloud2

RELIABLE = Qos(Policy.Reliability.Reliable(10**9), Policy.History.KeepLast(100), Policy.DataRepresentation(True))
LATCHED = Qos(Policy.Durability.TransientLocal, base=RELIABLE)
BY_NAME = {"FASTDDS_DEFAULT_PROFILES_FILE": str(Path(__file__).with_name("by_name.xml"))}


@dataclass
class Link(IdlStruct):
    sec: types.int32
    nanosec: types.uint32
    parent: str
    child: str
    pose: types.array[types.float64, 7]


@dataclass
class Tf(IdlStruct, typename="tf2_msgs::msg::dds_::TFMessage_"):
    transforms: types.sequence[Link]


@dataclass
class LivoxPoint(IdlStruct):
    offset_time: types.uint32
    xyz: types.array[types.float32, 3]
    reflectivity: types.uint8 = 0
    tag: types.uint8 = 0
    line: types.uint8 = 0


@dataclass
class Livox(IdlStruct, typename="livox_ros_driver2::msg::dds_::CustomMsg_"):
    sec: types.int32
    nanosec: types.uint32
    frame: str
    timebase: types.uint64
    point_num: types.uint32
    id_and_reserved: types.array[types.uint8, 4]
    points: types.sequence[LivoxPoint]


@dataclass
class Request(IdlStruct, typename="std_srvs::srv::dds_::Trigger_Request_"):
    client: types.uint64
    number: types.int64
    nothing: types.uint8


@dataclass
class Response(IdlStruct, typename="std_srvs::srv::dds_::Trigger_Response_"):
    client: types.uint64
    number: types.int64
    success: bool
    message: str


def end(ros, participant, kind, topic, message, qos=RELIABLE):
    found = kind(participant, Topic(participant, topic, message), qos)
    matched = found.get_matched_subscriptions if kind is DataWriter else found.get_matched_publications
    ros.until(matched, f"match on {topic}")
    time.sleep(1)
    return found


def test_a_scan_waits_for_its_chain_of_tf(ros):
    participant = DomainParticipant(ros.domain)
    statics = DataWriter(participant, Topic(participant, "rt/tf_static", Tf), LATCHED)
    statics.write(Tf([Link(0, 0, "base_link", "laser", [1, 0, 0.05, 0, 0, 0.5**0.5, 0.5**0.5])]))
    ros.start("-p world_frame:=odom", **BY_NAME)
    tf, scans = end(ros, participant, DataWriter, "rt/tf", Tf), ros.publisher(LaserScan, "/scan")
    scans.publish(LaserScan(header=header(9.25, "/laser"), angle_increment=0.1, range_max=9.0, ranges=[2.05]))
    assert ros.query([[0, 0, 0]]).distances[0] == 2
    for nanosec, x in [(0, 0.0), (500_000_000, 4.1)]:
        tf.write(Tf([Link(9, nanosec, "odom", "base_link", [x, 0, 0, 0, 0, 0, 1])]))
    ros.wait_for("frames", 1)
    assert ros.query([[3.05, 1.05, 0.05]]).distances[0] == pytest.approx(1)

    ros.publisher(PointCloud2, "/cloud").publish(cloud(9.25, "odom", [[5, 5, 5]]))
    ros.wait_for("frames_dropped.no origin for the rays", 1)
    assert "sensor_frame" in ros.diagnostics[0].status[0].message


def test_a_cloud_in_the_world_starts_its_rays_at_the_sensor(ros):
    ros.start("-p sensor_frame:=lidar", **BY_NAME)
    # The writer must outlive its message's delivery.
    tf = end(ros, DomainParticipant(ros.domain), DataWriter, "rt/tf", Tf)
    tf.write(Tf([Link(4, 0, "map", "lidar", [5.05, 3.05, 0.05, 0, 0, 1, 0])]))
    ros.publisher(PointCloud2, "/cloud").publish(cloud(4, "map", [[5.05, 0.05, 0.05]]))
    ros.wait_for("frames", 1)
    assert list(ros.query([[5.05, 0.05, 0.05], [5.05, 2, 0.05], [2, 0.05, 0.05]]).states) == [2, 1, 0]


@pytest.mark.skipif(IS_RCL, reason="it needs the package of Livox's driver")
def test_livox_scans_are_deskewed_whether_or_not_the_last_poses_come(ros):
    ros.start("-p livox_topics:=[/livox/lidar]")
    participant = DomainParticipant(ros.domain)
    tf = end(ros, participant, DataWriter, "rt/tf", Tf)
    scans = end(ros, participant, DataWriter, "rt/livox/lidar", Livox)
    for tenths in range(2):
        tf.write(Tf([Link(9, tenths * 10**8, "map", "livox", [tenths, 0, 0, 0, 0, 0, 1])]))
    # At 10 m/s, each scan sees one spot twice. No pose follows the second one's stamp.
    for frames, tenths, y in [(1, 0, 1.05), (2, 1, 2.05)]:
        points = [LivoxPoint(0, [5.05 - tenths, y, 0.05]), LivoxPoint(90_000_000, [4.15 - tenths, y, 0.05])]
        scans.write(Livox(9, tenths * 10**8, "livox", 0, 2, bytes(4), points))
        ros.wait_for("frames", frames)
    assert ros.counts()["occupied_voxels"] == 2
    assert list(ros.query([[5.05, 1.05, 0.05], [5.05, 2.05, 0.05]]).states) == [2, 2]


@pytest.mark.skipif(IS_RCL, reason="its replies are the middleware's business")
def test_a_reply_carries_cyclones_request_header(ros):
    ros.start("", RMW_IMPLEMENTATION="rmw_cyclonedds_cpp")
    participant, replies = DomainParticipant(ros.domain), []
    reader = end(ros, participant, DataReader, "rr/fiesta/resetReply", Response)
    writer = end(ros, participant, DataWriter, "rq/fiesta/resetRequest", Request)
    writer.write(Request(0x1122334455667788, 5, 0))
    ros.until(lambda: replies, "reply", lambda: replies.extend(reader.take()))
    assert (replies[0].client, replies[0].number, replies[0].success) == (0x1122334455667788, 5, True)
