"""Publishes what only a simulator knows: its ground truth, its true shapes, and where its people are."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from leeway_msgs.msg import SimParts, SimTruth, Skeleton, SkeletonArray
from visualization_msgs.msg import Marker

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.sensing import skeleton
from leeway_ros.messages import convert, markers
from leeway_ros.robot_node import RobotNode
from leeway_sim.ground_truth.monitor import Truth
from leeway_sim.handling.judge import PartTruth
from leeway_sim.world import OBSTACLE_COLOUR, PART_COLOUR, World

TRUTH_TOPIC, TRUTH_RATE = "sim/truth", 10.0


class TruthTopics:
    """The publishers of sim/truth, and of sim/parts and people if the scene has any."""

    def __init__(self, node: RobotNode, scene: Scene) -> None:
        self._robot = node.robot
        self._truth = node.create_publisher(SimTruth, TRUTH_TOPIC, 1)
        self._people = node.create_publisher(SkeletonArray, skeleton.TOPIC, 2) if scene.people else None
        self._parts = node.create_publisher(SimParts, "sim/parts", 1) if scene.parts else None

    def publish_truth(self, time: float, truth: Truth, parts: Sequence[PartTruth]) -> None:
        """Publish the contacts and the least clearance so far, and what has become of the parts."""
        header = convert.header(time, self._robot.world_frame)
        if self._parts:
            names, errors, placed, fell = zip(*parts, strict=True)
            self._parts.publish(SimParts(header=header, names=names, errors=errors, placed=placed, fell=fell))
        self._truth.publish(SimTruth(header=header, **asdict(truth)))

    def publish_people(self, time: float, people: Array) -> None:
        """Publish the tracked people's joints (people, 15, 3), which are in the fixed frame."""
        assert self._people is not None
        seen = [Skeleton(joint_names=skeleton.JOINTS, positions=convert.points(each)) for each in people]
        self._people.publish(
            SkeletonArray(header=convert.header(time, self._robot.fixed_frame), skeletons=seen)
        )


def true_shapes(
    robot: Robot, world: World, people: Mapping[str, Array], fixed_from_scene: Array
) -> list[Marker]:
    """The markers of the obstacles, the loose parts and the people, whose joints are in the scene's frame."""
    drawn = []
    for index, solid in enumerate(world.solids[: world.loose.stop]):
        pose = fixed_from_scene @ world.pose(index)
        if index in world.loose:
            drawn.append(markers.solid(solid, pose, PART_COLOUR, 0.0))
            drawn[-1].id = 1  # The web view lets only the solids with id 0 be dragged.
        else:
            drawn.append(markers.solid(solid, pose, OBSTACLE_COLOUR, 2 * robot.reach))
    for name, joints in people.items():
        axes = skeleton.segments(poses.apply(fixed_from_scene, joints))
        drawn += markers.capsules(name, axes, skeleton.RADII, OBSTACLE_COLOUR)
    return markers.in_frame(robot.fixed_frame, drawn)
