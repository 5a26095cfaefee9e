"""A ROS 2 node for `glovelearn live MODEL --send udp:9001 --send-pose`.

NOT RUN: this example has never been tried with ROS 2. It needs rclpy, but not glovelearn.
"""

import json
import socket

import rclpy
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String

POLL_SECONDS = 0.005


class GloveNode(Node):
    """Publishes gestures on glove/gesture, and joint angles in radians on glove/joint_states."""

    def __init__(self) -> None:
        super().__init__("glove")
        self.gestures = self.create_publisher(String, "glove/gesture", 10)
        self.joints = self.create_publisher(JointState, "glove/joint_states", 10)
        self.receiver = socket.socket(type=socket.SOCK_DGRAM)
        self.receiver.bind(("127.0.0.1", self.declare_parameter("port", 9001).value))
        self.receiver.setblocking(False)
        self.create_timer(POLL_SECONDS, self.forward)

    def forward(self) -> None:
        while True:
            try:
                message = json.loads(self.receiver.recv(65_535))
            except BlockingIOError:
                return
            if "angles" in message:
                state = JointState(name=list(message["angles"]), position=list(message["angles"].values()))
                state.header.stamp = self.get_clock().now().to_msg()
                self.joints.publish(state)
            elif message["label"] is not None:
                self.gestures.publish(String(data=message["label"]))


if __name__ == "__main__":
    rclpy.init()
    rclpy.spin(GloveNode())
