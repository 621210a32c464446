"""What has changed in the scene since the start. The controller keeps that, and publishes it latched."""

from collections.abc import Callable

from geometry_msgs.msg import Vector3
from leeway_msgs import msg

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.scene.solids import Obstacle, Region, known_solid
from leeway_model.scene.state import SceneState, Touch
from leeway_ros.listeners.held import LATCHED, held_from_msg, held_to_msg
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

TOPIC = "scene_state"
#: The distance node repeats it here, for a controller that has been restarted.
COPY_TOPIC = f"distance/{TOPIC}"


def solid_from_msg(message: msg.Solid, wanted_from_frame: Array | None = None) -> Obstacle:
    """A known obstacle, in another frame if one is given. Raises `InputError` for a bad one."""
    pose = convert.pose_from_msg(message.pose)
    pose = pose if wanted_from_frame is None else wanted_from_frame @ pose
    return known_solid(message.name, message.shape, convert.xyz(message.size), pose)


def solid_to_msg(solid: Obstacle) -> msg.Solid:
    """Any obstacle but a mesh as a message."""
    x, y, z = (2 * solid.half_extents).tolist()
    pose = convert.pose_to_msg(solid.world_from_obstacle)
    return msg.Solid(name=solid.name, shape=solid.shape, pose=pose, size=Vector3(x=x, y=y, z=z))


def scene_to_msg(scene: SceneState) -> msg.SceneState:
    """The state as a message."""
    zones, names = scene.touch or ((), ())
    return msg.SceneState(
        held=list(map(held_to_msg, scene.held)),
        gripped=scene.gripped,
        was_known=scene.was_known,
        added=list(map(solid_to_msg, scene.added)),
        removed=scene.removed,
        touch_zones=[solid_to_msg(zone.box) for zone in zones],
        touch_names=names,
        put_down=[solid_to_msg(scene.put_down)] if scene.put_down else [],
    )


def scene_from_msg(message: msg.SceneState, tool: str) -> SceneState:
    """The state in a message. Raises `InputError` for a bad one."""
    boxes = map(solid_from_msg, message.touch_zones)
    zones = tuple(
        Region(name=box.name, xyz=box.xyz, rpy=box.rpy, size=tuple(2 * box.half_extents)) for box in boxes
    )
    return SceneState(
        held=tuple(held_from_msg(shape, tool) for shape in message.held),
        gripped=message.gripped,
        was_known=message.was_known,
        added=tuple(map(solid_from_msg, message.added)),
        removed=tuple(message.removed),
        touch=Touch(zones, tuple(message.touch_names)) if zones else None,
        put_down=next(map(solid_from_msg, message.put_down), None),
    )


def listen_to_scene(node: RobotNode, rearrange: Callable[[SceneState], None], topic: str = TOPIC) -> None:
    """Call `rearrange` with the state whenever it changes."""

    def take(message: msg.SceneState) -> None:
        try:
            rearrange(scene_from_msg(message, node.robot.settings.tool))
        except InputError as error:
            node.get_logger().warning(f"ignored a message on {topic}: {error}")

    node.create_subscription(msg.SceneState, topic, take, LATCHED)
