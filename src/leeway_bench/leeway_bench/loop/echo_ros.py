"""The loop benchmark's yardstick: a node that only answers each joint state with a command."""

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node


class Echo(RobotNode):
    """Answers each joint state with a command, with the controller's executor, QoS and priority."""

    def __init__(self) -> None:
        super().__init__("echo")
        out = self.create_publisher(Float64MultiArray, "commands", 10)
        command = Float64MultiArray()

        def answer(state: JointState) -> None:
            command.data = state.position
            out.publish(command)

        self.listen(JointState, "joint_states", answer, depth=4)


if __name__ == "__main__":
    run_node(Echo, urgent=True)
