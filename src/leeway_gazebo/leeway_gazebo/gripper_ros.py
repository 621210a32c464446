"""A node that stands for a gripper's driver in Gazebo."""

import math

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from leeway_gazebo.fingers import COMMANDS, Fingers
from leeway_model.errors import InputError
from leeway_model.timing import Pacer
from leeway_ros.listeners.joints import JointReader
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_sim.handling.gripper import FingerDrive
from leeway_sim.ros.gripper import GripperServer

RATE = 125.0
#: A command may take much of this to get to Gazebo, in its seconds.
STALL_TIME = 0.25


class GazeboGripper(RobotNode):
    """Serves the action and the joint states of the robot's `gripper` block, over the fingers' controller."""

    def __init__(self) -> None:
        super().__init__("gazebo_gripper")
        gripper = self.robot.gripper
        if not (gripper and gripper.fingers):
            raise InputError(f"{self.robot.name} has no gripper with fingers")
        self._joint, topic = gripper.settings.joint, gripper.settings.joint_states
        self._fingers = Fingers(self.robot)
        self._drive = FingerDrive(gripper, self._fingers, STALL_TIME)
        self._server = GripperServer(self, gripper.settings, self._drive)
        self._commands = self.create_publisher(Float64MultiArray, COMMANDS, 1)
        self._states = (
            self.create_publisher(JointState, topic, 10) if topic not in ("", "joint_states") else None
        )
        self._reader, self._due = JointReader(), Pacer(RATE)
        self.listen(JointState, "joint_states", self._on_joints, raw=True)

    def _on_joints(self, data: bytes) -> None:
        stamp, names, positions = self._reader.read(data)
        position = dict(zip(names, positions.tolist(), strict=False)).get(self._joint, math.nan)
        if not (math.isfinite(position) and self._due.on_data(stamp)):
            return
        self._fingers.advance(position, self._due.period)
        self._commands.publish(Float64MultiArray(data=self._fingers.commands().tolist()))
        if self._states:
            header = convert.header(stamp, "")
            self._states.publish(JointState(header=header, name=[self._joint], position=[position]))
        self._drive.update(self._due.period)


def main() -> None:
    """Run the node."""
    run_node(GazeboGripper)


if __name__ == "__main__":
    main()
