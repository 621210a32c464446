"""A node that reports how far the sensing host's clock is from the control host's."""

import math
import time

from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import TimeReference

from leeway_bringup.nodes.clock_echo import ANSWER_TOPIC, QUESTION_TOPIC
from leeway_bringup.nodes.clock_offset import OffsetMeter
from leeway_model.faults import (
    NOTHING_YET,
    Fault,
    FaultKind,
)
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

PERIOD = 0.2
#: The other host counts as lost after this many seconds without an answer.
ANSWER_TIMEOUT = 2.0


class ClockWatch(RobotNode):
    """Measures the offset of the sensing host's clock, for the diagnostics.

    It only reports. A process of its own measures well, since no work delays its answers.
    """

    def __init__(self) -> None:
        super().__init__("clock_watch")
        self._meter, self._heard = OffsetMeter(), -math.inf
        self._questions = self.create_publisher(TimeReference, QUESTION_TOPIC, 1)
        self.listen(TimeReference, ANSWER_TOPIC, self._on_answer)
        self.every(PERIOD, self._ask)

    def _on_answer(self, answer: TimeReference) -> None:
        self._meter.add(convert.seconds(answer.header.stamp), convert.seconds(answer.time_ref), self.now())
        self._heard = time.monotonic()

    def _ask(self) -> None:
        if (offset := self._meter.offset()) is None:
            waiting = Fault(FaultKind.MISSING, "the sensing host", NOTHING_YET)
            self.report(DiagnosticStatus.WARN, str(waiting), faults=[waiting])
        elif time.monotonic() - self._heard > ANSWER_TIMEOUT:
            self.report(DiagnosticStatus.ERROR, "the sensing host does not answer")
        else:
            message = f"the sensing host's clock is {offset} this one's"
            values = {"offset (s)": f"{offset.ahead:.6f}", "error (s)": f"{offset.error:.6f}"}
            if offset.excessive:
                self.report(DiagnosticStatus.WARN, f"{message}; synchronise them", lambda: values)
            else:
                self.report(DiagnosticStatus.OK, message, lambda: values)
        self._questions.publish(TimeReference(header=convert.header(self.now(), "")))


def main() -> None:
    """Run the node."""
    run_node(ClockWatch)


if __name__ == "__main__":
    main()
