"""Publishes the simulated robot's description and frames."""

import xml.etree.ElementTree as ET

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_sim.simulator import CAMERA_FRAME
from tf2_msgs.msg import TFMessage


class DescriptionPublisher:
    """Publishes robot_description and /tf_static once, and /tf on request."""

    def __init__(self, node: RobotNode, camera: tuple[str, Array] | None) -> None:
        """`camera` is the frame that carries it, and its pose in that."""
        self._robot = robot = node.robot
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_publisher(String, "robot_description", latched).publish(String(data=robot.urdf))
        self._moving: list[tuple[str, str]] = []
        fixed: list[tuple[str, str]] = []
        for joint in ET.fromstring(robot.urdf).findall("joint"):
            ends = {end.tag: end.get("link", "") for end in joint}
            is_finger = robot.fingers and ends["child"] in robot.fingers.palm_from_link
            (fixed if joint.get("type") == "fixed" and not is_finger else self._moving).append(
                (ends["parent"], ends["child"])
            )
        transforms = self._transforms(fixed, 0.0, robot.configuration("home"), None)
        if camera:
            parent, parent_from_camera = camera
            transforms.append(convert.transform_to_msg(parent_from_camera, 0.0, parent, CAMERA_FRAME))
        node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=transforms))
        self._tf = node.create_publisher(TFMessage, "/tf", 100)

    def publish(self, time: float, q: Array, fingers: float | None = None) -> None:
        """Publish the moving joints' transforms at `q`, and at that position of a gripper's joint."""
        self._tf.publish(TFMessage(transforms=self._transforms(self._moving, time, q, fingers)))

    def _transforms(
        self, joints: list[tuple[str, str]], time: float, q: Array, fingers: float | None
    ) -> list[TransformStamped]:
        world_from_body = self._robot.chain.forward(q)[0]

        def world_from(link: str) -> Array:
            body, body_from_link = self._robot.link_mount(link, fingers)
            return world_from_body[body] @ body_from_link

        return [
            convert.transform_to_msg(
                poses.inverse(world_from(parent)) @ world_from(child), time, parent, child
            )
            for parent, child in joints
        ]
