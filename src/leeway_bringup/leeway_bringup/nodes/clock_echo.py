"""A node that tells the control host the sensing host's time."""

from sensor_msgs.msg import TimeReference

from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

QUESTION_TOPIC, ANSWER_TOPIC = "clock_watch/question", "clock_watch/answer"


class ClockEcho(RobotNode):
    """Answers `clock_watch`: it sends each question back, with its own time in `time_ref`."""

    def __init__(self) -> None:
        super().__init__("clock_echo")
        self._answers = self.create_publisher(TimeReference, ANSWER_TOPIC, 1)
        self.listen(TimeReference, QUESTION_TOPIC, self._answer)

    def _answer(self, question: TimeReference) -> None:
        question.time_ref = convert.stamp(self.now())
        self._answers.publish(question)


def main() -> None:
    """Run the node."""
    run_node(ClockEcho)


if __name__ == "__main__":
    main()
