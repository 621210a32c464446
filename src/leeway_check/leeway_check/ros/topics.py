"""Tells from a topic's name and type what it is to Leeway."""

import re
from enum import Enum, auto

from leeway_controller.outputs.wiring import OUTPUTS
from leeway_model.sensing import clearances

#: Leeway's own clouds, which no sensor sends.
OWN = tuple(
    f"/{topic}"
    for topic in (
        clearances.SKIN_TOPIC,
        clearances.CLOUD_TOPIC,
        clearances.SENSED_TOPIC,
        clearances.MEMORY_TOPIC,
        clearances.REMOVED_TOPIC,
    )
)
#: An image with one of these words in its topic's last two parts is no depth image, whatever its encoding.
NOT_DEPTH = {
    "ir",
    "infra",
    "infrared",
    "confidence",
    "disparity",
    "amplitude",
    "intensity",
    "mask",
    "thermal",
}
GOAL_STATUS = "/follow_joint_trajectory/_action/status"


class Role(Enum):
    """Which of the collector's readers takes a topic."""

    JOINTS = auto()
    IMAGE = auto()
    CLOUD = auto()
    CAMERA_INFO = auto()
    RANGES = auto()
    PEOPLE = auto()
    TF = auto()
    CLOCK = auto()
    DESCRIPTION = auto()
    HELD = auto()
    COMMANDS = auto()
    TRAJECTORY = auto()
    GOALS = auto()


SENSORS = (Role.IMAGE, Role.CLOUD, Role.RANGES, Role.PEOPLE)
_BY_TYPE = {
    "JointState": Role.JOINTS,
    "RangeArray": Role.RANGES,
    "Range": Role.RANGES,
    "LaserScan": Role.RANGES,
    "SkeletonArray": Role.PEOPLE,
    "HeldShapeArray": Role.HELD,
}
_SHARED = {
    ("/tf", "TFMessage"): Role.TF,
    ("/tf_static", "TFMessage"): Role.TF,
    ("/clock", "Clock"): Role.CLOCK,
}


def role_of(topic: str, kind: str, namespace: str) -> Role | None:
    """The role of a topic of a type such as Image. None if it has none, or is another namespace's."""
    prefix = namespace.rstrip("/") + "/"
    if kind == "CameraInfo":  # Its camera may have been named, and lie in any namespace.
        return Role.CAMERA_INFO
    if (topic, kind) in _SHARED or not topic.startswith(prefix):
        return _SHARED.get((topic, kind))
    if kind == "Image":
        words = set(re.findall(r"[a-z]+", "/".join(topic.lower().split("/")[-2:])))
        return None if words & NOT_DEPTH else Role.IMAGE
    if kind == "PointCloud2":
        return None if topic.endswith(OWN) else Role.CLOUD
    if kind == "String" and topic == f"{prefix}robot_description":
        return Role.DESCRIPTION
    if kind == "Float64MultiArray" and output_of(topic):
        return Role.COMMANDS
    if kind == "JointTrajectory" and topic.endswith(f"/{OUTPUTS['trajectory'].topic}"):
        return Role.TRAJECTORY
    # Leeway's own action lies directly in the namespace.
    if kind == "GoalStatusArray" and topic.endswith(GOAL_STATUS) and topic != prefix + GOAL_STATUS[1:]:
        return Role.GOALS
    return _BY_TYPE.get(kind)


def output_of(topic: str) -> str:
    """What a forward controller's topic commands, going by its name. Empty if that does not say."""
    controller, _, ending = topic.rpartition("/")
    named = (
        name
        for name, each in OUTPUTS.items()
        if ending == each.topic and name in controller.rpartition("/")[2]
    )
    return next(named, "")
