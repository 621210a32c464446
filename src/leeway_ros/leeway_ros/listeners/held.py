"""What the robot holds. The controller keeps the list, and publishes it latched."""

from collections.abc import Callable, Sequence

from geometry_msgs.msg import Vector3
from leeway_msgs.msg import HeldShape, HeldShapeArray
from rclpy.qos import DurabilityPolicy, QoSProfile

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot.held import Held
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

TOPIC = "held"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def held_from_msg(message: HeldShape, tool: str) -> Held:
    """The shape in a message, on `tool` if it names no link. Raises `InputError` for a bad one."""
    pose = convert.pose_from_msg(message.pose)
    return Held(
        name=message.name,
        link=message.link or tool,
        shape=message.shape,
        size=convert.xyz(message.size),
        xyz=tuple(pose[:3, 3]),
        rpy=poses.rpy_of(pose),
    )


def held_to_msg(held: Held) -> HeldShape:
    """A held shape as a message."""
    x, y, z = held.size
    pose = convert.pose_to_msg(poses.from_xyz_rpy(held.xyz, held.rpy))
    return HeldShape(name=held.name, link=held.link, shape=held.shape, pose=pose, size=Vector3(x=x, y=y, z=z))


def listen_to_held(node: RobotNode, hold: Callable[[Sequence[Held]], None]) -> None:
    """Call `hold` with the list whenever it changes."""

    def take(message: HeldShapeArray) -> None:
        try:
            hold([held_from_msg(shape, node.robot.settings.tool) for shape in message.shapes])
        except InputError as error:
            node.get_logger().warning(f"ignored a message on {TOPIC}: {error}")

    node.create_subscription(HeldShapeArray, TOPIC, take, LATCHED)
