"""Starts the node, and talks to it through rclpy."""

import array
import itertools
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from fiesta_msgs.srv import Query
from geometry_msgs.msg import Point, PoseStamped
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

os.environ["FASTDDS_DEFAULT_PROFILES_FILE"] = str(Path(__file__).parents[1] / "ros/fastdds.xml")
IS_RCL = os.environ["FIESTA_ROS2"].endswith("fiesta-rcl")
# A domain for each test, so that none hears what is left of another.
DOMAINS = itertools.count(int(os.environ["FIRST_DOMAIN"]))


def header(seconds, frame):
    return Header(stamp=Time(sec=int(seconds), nanosec=round(seconds % 1 * 1e9)), frame_id=frame)


def cloud(seconds, frame, points):
    data = np.asarray(points, "<f4").tobytes()
    fields = [PointField(name=name, offset=4 * at, datatype=7, count=1) for at, name in enumerate("xyz")]
    message = PointCloud2(header=header(seconds, frame), height=1, width=len(points), fields=fields, point_step=12)
    message.row_step, message.data = len(data), array.array("B", data)
    return message


def place(pose, position, xyzw=(0, 0, 0, 1)):
    pose.position.x, pose.position.y, pose.position.z = map(float, position)
    pose.orientation.x, pose.orientation.y, pose.orientation.z, pose.orientation.w = map(float, xyzw)


def pose(seconds, position, xyzw=(0, 0, 0, 1)):
    message = PoseStamped(header=header(seconds, "odom"))
    place(message.pose, position, xyzw)
    return message


class Session:
    def __init__(self, folder):
        self.folder, self.domain, self.process, self.clients = folder, next(DOMAINS), None, {}
        self.context = rclpy.Context()
        rclpy.init(context=self.context, domain_id=self.domain)
        self.node = rclpy.create_node("client", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.diagnostics = self.listen(DiagnosticArray, "/diagnostics")

    def start(self, arguments, wrapper=(), **environment):
        command = [*wrapper, os.environ["FIESTA_ROS2"], "--ros-args", "-p", "publish_period:=0.1", *arguments.split()]
        environment = {**os.environ, "ROS_DOMAIN_ID": str(self.domain), **environment}
        self.process = subprocess.Popen(command, env=environment, cwd=self.folder)
        self.until(lambda: self.diagnostics, "the first diagnostics")

    def close(self):
        if self.process:
            self.process.kill()
            self.process.wait()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)

    def until(self, condition, what, nudge=None):
        deadline = time.monotonic() + 60
        while not condition():
            assert self.process.poll() is None, f"the node ended before {what}"
            assert time.monotonic() < deadline, f"no {what}; the diagnostics are {self.diagnostics[-1:]}"
            if nudge:
                nudge()
            self.executor.spin_once(timeout_sec=0.05)

    def listen(self, kind, topic):
        """A list that holds the topic's latest message, once there is one."""
        latest = []
        self.node.create_subscription(kind, topic, lambda message: latest.__setitem__(slice(None), [message]), 1)
        return latest

    def publisher(self, kind, topic, qos=100):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count, f"subscription to {topic}")
        # Each side learns of the other by itself, and only ours can be asked.
        time.sleep(1)
        return publisher

    def call(self, kind, name, /, **fields):
        if name not in self.clients:
            self.clients[name] = self.node.create_client(kind, name)
            self.until(self.clients[name].service_is_ready, f"service {name}")
            time.sleep(1)
        reply = self.clients[name].call_async(kind.Request(**fields))
        self.until(reply.done, f"reply from {name}")
        return reply.result()

    def query(self, points, node="/fiesta"):
        return self.call(Query, f"{node}/query", points=[Point(x=x, y=y, z=z) for x, y, z in np.float64(points)])

    def counts(self):
        return {pair.key: float(pair.value) for pair in self.diagnostics[0].status[0].values}

    def wait_for(self, key, count):
        self.until(lambda: self.counts().get(key, 0) >= count, f"{key} of {count}")
