"""Which ros2_control controller takes which joints."""

import fnmatch
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array


class OutputNames(NamedTuple):
    """An output's usual controller, and the command topic below a controller's name."""

    controller: str
    topic: str


OUTPUTS = {
    "position": OutputNames("forward_position_controller", "commands"),
    "trajectory": OutputNames("joint_trajectory_controller", "joint_trajectory"),
    "velocity": OutputNames("forward_velocity_controller", "commands"),
    "effort": OutputNames("forward_effort_controller", "commands"),
}
#: With these, the arm does not stop when the commands do.
WATCHED = ("velocity", "effort")
_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


class JointGroup(NamedTuple):
    """The joints that one ros2_control controller takes.

    It has the controller's name, its joints in its own order, their places in the chain, and its command
    topic.
    """

    name: str
    joints: tuple[str, ...]
    indices: Array
    topic: str


def parse_controllers(entries: Sequence[str], output: str, joint_names: Sequence[str]) -> list[JointGroup]:
    """Share the joints out among the controllers that `entries` name.

    An entry is NAME or NAME=JOINT,JOINT..., where a joint may be a pattern. Each joint needs just one.
    """
    if output not in OUTPUTS:
        raise unknown("output", output, OUTPUTS)
    usual, ending = OUTPUTS[output]
    groups: list[JointGroup] = []
    for entry in entries or [usual]:
        name, _, listed = (part.strip() for part in entry.partition("="))
        if not _NAME.fullmatch(name) or name in (group.name for group in groups):
            raise InputError(f"controllers: {name!r} is not a valid name, or is given twice")
        joints: list[str] = []
        for pattern in map(str.strip, (listed or "*").split(",")):
            if not (found := [pattern] if pattern in joint_names else fnmatch.filter(joint_names, pattern)):
                raise InputError(f"controllers: {unknown('joint', pattern, joint_names)}")
            joints += found
        groups.append(
            JointGroup(
                name, tuple(joints), np.array(list(map(joint_names.index, joints))), f"{name}/{ending}"
            )
        )
    taken = [joint for group in groups for joint in group.joints]
    for joint in joint_names:
        if taken.count(joint) != 1:
            raise InputError(f"controllers: {joint} must be taken once, not {taken.count(joint)} times")
    return groups
