"""RViz's interactive marker, given what RViz sends when someone drags it or uses its menu."""

from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")

from leeway_msgs.action import Reach
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future
from sensor_msgs.msg import JointState
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import InteractiveMarkerUpdate
from visualization_msgs.srv import GetInteractiveMarkers

from leeway_model.geometry import poses
from leeway_ros.messages import convert
from support.probe import Cell


class Desk(Cell):
    """The marker's node alone, with a reach server that only notes its goals."""

    def __init__(self, folder, hardware):
        super().__init__(folder, only=["goal_marker"], hardware=hardware, rviz=True)
        self.goals, self.cancels, self.at = [], [], self.robot.configuration("home")
        self.updates = []
        node = self.node
        node.create_subscription(InteractiveMarkerUpdate, "goal_marker/update", self.updates.append, 100)
        self._feedback = node.create_publisher(Feedback, "goal_marker/feedback", 100)
        self._markers = node.create_client(GetInteractiveMarkers, "goal_marker/get_interactive_markers")
        self._server = ActionServer(
            node,
            Reach,
            "reach",
            lambda _: Future(),
            handle_accepted_callback=lambda handle: self.goals.append(handle),
            cancel_callback=lambda handle: self.cancels.append(handle) or CancelResponse.REJECT,
        )
        joints = node.create_publisher(JointState, "joint_states", 1)
        node.create_timer(
            0.02, lambda: joints.publish(JointState(name=self.robot.joint_names, position=self.at))
        )
        self.until(lambda: self._markers.service_is_ready() and self._feedback.get_subscription_count())
        self.until(self.markers)
        self.until(lambda: node.count_subscribers("reach/_action/status") > 1)

    def markers(self):
        return self.answer(self._markers.call_async(GetInteractiveMarkers.Request())).markers

    def shows(self, xyz):
        self.until(lambda: np.allclose(convert.xyz(self.markers()[0].pose.position), xyz))

    def do(self, event, xyz, title=None):
        (marker,) = self.markers()
        entry = next((each.id for each in marker.menu_entries if each.title == title), 0)
        pose = convert.pose_to_msg(poses.from_xyz_rpy(xyz))
        self._feedback.publish(
            Feedback(
                header=marker.header,
                marker_name=marker.name,
                event_type=event,
                pose=pose,
                menu_entry_id=entry,
            )
        )

    def drag(self, xyz):
        for event in (Feedback.MOUSE_DOWN, Feedback.POSE_UPDATE, Feedback.MOUSE_UP):
            self.do(event, xyz)
        self.shows(xyz)

    def targets(self):
        return [convert.xyz(goal.request.target.pose.position) for goal in self.goals]

    def close(self):
        self._server.destroy()
        super().close()


@pytest.mark.parametrize(("hardware", "on_letting_go"), [("external", []), ("sim", [(0.4, 0.1, 0.5)])])
def test_a_real_arm_is_sent_a_goal_only_from_the_menu(hardware, on_letting_go, tmp_path):
    with closing(Desk(tmp_path, hardware)) as desk:
        desk.drag((0.4, 0.1, 0.5))
        desk.do(Feedback.MENU_SELECT, (np.nan, 0, 0), "Reach this pose")
        desk.do(Feedback.MENU_SELECT, (0.3, 0.2, 0.5), "Reach this pose")
        desk.until(lambda: (0.3, 0.2, 0.5) in desk.targets())
        assert desk.targets() == [*on_letting_go, (0.3, 0.2, 0.5)]
        assert desk.goals[-1].request.target.header.frame_id == "world"
        desk.do(Feedback.MENU_SELECT, (0.3, 0.2, 0.5), "Cancel")
        assert desk.until(lambda: desk.cancels) == desk.goals[-1:]


def test_the_marker_stays_on_the_tool_unless_it_has_been_dragged(tmp_path):
    with closing(Desk(tmp_path, "external")) as desk:
        robot = desk.robot
        desk.at = robot.configuration("left")
        desk.shows(robot.world_from_tool(desk.at)[:3, 3])
        desk.drag((0.4, 0.1, 0.5))
        desk.at = robot.configuration("right")
        heard = desk.collect(JointState, "joint_states", 100)
        desk.until(lambda: len(heard) > 40)  # Long enough for the marker to follow, if it would.
        desk.shows((0.4, 0.1, 0.5))
        desk.do(Feedback.MENU_SELECT, (0.4, 0.1, 0.5), "Put back on the tool")
        desk.shows(robot.world_from_tool(desk.at)[:3, 3])
        desk.until(lambda: len(desk.updates) >= 2)
        assert set(np.diff([update.seq_num for update in desk.updates])) == {1}  # Or RViz starts again.
        assert not desk.goals
