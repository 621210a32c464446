"""A gripper's fingers in Gazebo: their joints, and what ros2_control is told of each.

Gazebo's usual physics has no mimic joints. So all are commanded: the gripper's own joint to its goal, with
a limit on its force, and the others to where that joint now is.
"""

import xml.etree.ElementTree as ET

import numpy as np

from leeway_gazebo import pads
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, side_joints
from leeway_sim.handling.gripper import USUAL_FORCE
from leeway_sim.handling.physics import PAD_SPEED

CONTROLLER = "finger_controller"
COMMANDS = f"{CONTROLLER}/commands"
#: The other joints are this many times as strong, so that they keep in step against a part.
FOLLOWING = 10.0
#: A pad's command is at most this far ahead of it, in metres.
LEAD = 0.002


class Fingers:
    """The joints of a robot's fingers, in their controller's order. It must have fingers."""

    def __init__(self, robot: Robot) -> None:
        assert robot.gripper is not None
        assert robot.fingers is not None
        self._gripper, self._described = robot.gripper, robot.fingers.joints
        self.names = [joint.attrib["name"] for joint in self._welds(ET.fromstring(robot.urdf))]
        self._driver = self.names.index(robot.gripper.settings.joint)
        self._factors, self._offsets = np.array([(j.factor, j.offset) for j in self._described.values()]).T
        settings = robot.gripper.settings
        #: How far a pad moves for each unit of the gripper's joint, on average.
        self._travel = robot.gripper.widest / 2 / abs(settings.open - settings.closed)
        #: The position of the gripper's joint, its command, and where that is going.
        self.position = self._command = self._goal = settings.open

    @property
    def gap(self) -> float:
        """Between the pads, in metres."""
        return self._gripper.width(self.position)

    def drive(self, gap: float, force: float) -> None:
        """Send the pads to that gap. They press with the robot's `gripper.effort`, whatever `force` is."""
        self._goal = self._gripper.position_for(gap)

    def advance(self, position: float, period: float) -> None:
        """Take in the position of the gripper's joint, and move its command on at the pads' speed."""
        step, lead = period * PAD_SPEED / self._travel, LEAD / self._travel
        command = min(max(self._goal, self._command - step), self._command + step)
        self.position, self._command = position, min(max(command, position - lead), position + lead)

    def commands(self) -> Array:
        """The position to command for each joint."""
        commands = self._factors * self.position + self._offsets
        commands[self._driver] = self._command
        return np.asarray(commands)

    def free(self, urdf: ET.Element) -> None:
        """Make the fingers' joints move again, in a description that has them fixed."""
        settings = self._gripper.settings
        force = settings.effort or USUAL_FORCE
        effort, speed = force * self._travel, PAD_SPEED / self._travel
        for weld, described in zip(self._welds(urdf), self._described.values(), strict=True):
            joint = ET.fromstring(described.xml)
            weld.set("type", joint.attrib["type"])
            weld[:] = [part for part in weld if part.tag in ("parent", "child")]
            weld.extend(part for part in joint if part.tag in ("origin", "axis"))
            ends = described.factor * np.array([settings.open, settings.closed]) + described.offset
            times = 1.0 if weld.get("name") == settings.joint else FOLLOWING
            limits = {
                "lower": ends.min(),
                "upper": ends.max(),
                "effort": times * effort,
                "velocity": speed,
            }
            ET.SubElement(weld, "limit", {name: f"{value:.9g}" for name, value in limits.items()})
        pads.fit(urdf, self._gripper, force)

    def _welds(self, urdf: ET.Element) -> list[ET.Element]:
        above = {side_joints.end(joint, "child"): joint for joint in urdf.iterfind("joint")}
        return [above[link] for link in self._described]
