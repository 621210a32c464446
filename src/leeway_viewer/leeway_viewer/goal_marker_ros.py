"""The node behind RViz's interactive marker, which sends `reach` goals.

It serves the marker's topics itself, since a robot's computer may have a ROS without `interactive_markers`.
"""

import enum

import numpy as np
from geometry_msgs.msg import PoseStamped, Vector3
from leeway_msgs.action import Reach
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.task import Future
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
    Marker,
    MenuEntry,
)
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.srv import GetInteractiveMarkers

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_ros.listeners.joints import JointListener
from leeway_ros.messages import convert
from leeway_ros.parameters import parameter
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

NAME = "goal_marker"
#: Until it is dragged, the marker goes to wherever the tool comes to rest. That is when no joint has moved by
#: `STILL` radians or metres in `PERIOD` seconds.
PERIOD, STILL = 0.2, 0.0005
#: The marker's width over the arm's size.
SCALE = 0.2
BALL_COLOUR = ColorRGBA(r=1.0, g=1.0, b=1.0, a=0.5)


class Choice(enum.IntEnum):
    """The entries of the marker's menu."""

    REACH = 1
    CANCEL = 2
    BACK = 3


TITLES = {Choice.REACH: "Reach this pose", Choice.CANCEL: "Cancel", Choice.BACK: "Put back on the tool"}


class GoalMarker(RobotNode):
    """Offers one marker. Its menu sends the goal, and if `simulated`, so does letting go of it."""

    def __init__(self) -> None:
        super().__init__(NAME)
        self._simulated = parameter(self, "simulated", False, "Whether letting go sends the goal too")
        #: None until the joints are heard.
        self._place: PoseStamped | None = None
        self._q: Array | None = None
        #: The joints at which the marker was put on the tool. None once it has been dragged.
        self._put_at: Array | None = np.full(len(self.robot.joint_names), np.inf)
        self._sequence = 0
        #: The answer to the last goal that was sent, which holds its handle.
        self._sent: Future | None = None
        self._reach = ActionClient(self, Reach, "reach")
        self._updates = self.create_publisher(InteractiveMarkerUpdate, f"{NAME}/update", 100)
        self._joints = JointListener(self, self._on_joints, polled=True)
        self.create_subscription(InteractiveMarkerFeedback, f"{NAME}/feedback", self._on_feedback, 100)
        self.create_service(GetInteractiveMarkers, f"{NAME}/get_interactive_markers", self._describe)
        self.every(PERIOD, self._follow_tool)

    def _on_joints(self, _stamp: float, q: Array) -> None:
        if np.isfinite(q).all():
            self._q = q

    def _follow_tool(self) -> None:
        before = self._q
        self._joints.catch_up()
        if self._put_at is None or before is None or self._q is None:
            return
        at_rest, elsewhere = (
            np.abs(self._q - before).max() < STILL,
            np.abs(self._q - self._put_at).max() > STILL,
        )
        if self._place is None or (at_rest and elsewhere):
            self._put_at, pose = self._q, convert.pose_to_msg(self.robot.world_from_tool(self._q))
            self._move(PoseStamped(header=convert.header(0.0, self.robot.world_frame), pose=pose))

    def _move(self, place: PoseStamped) -> None:
        before, self._place = self._place, place
        self._sequence += 1
        update = InteractiveMarkerUpdate(seq_num=self._sequence, type=InteractiveMarkerUpdate.UPDATE)
        if before is None:
            update.markers = [self._marker(place)]
        else:
            update.poses = [InteractiveMarkerPose(header=place.header, pose=place.pose, name=NAME)]
        self._updates.publish(update)

    def _describe(
        self, _request: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        response.sequence_number = self._sequence
        response.markers = [self._marker(self._place)] if self._place else []
        return response

    def _marker(self, place: PoseStamped) -> InteractiveMarker:
        scale = SCALE * self.robot.size
        ball = Marker(type=Marker.SPHERE, scale=Vector3(**dict.fromkeys("xyz", scale / 3)), color=BALL_COLOUR)
        controls = [
            Control(name="ball", interaction_mode=Control.MOVE_3D, markers=[ball], always_visible=True)
        ]
        # A control acts along and about its own x axis.
        for axis, rpy in zip("xyz", ((0, 0, 0), (0, 0, np.pi / 2), (0, -np.pi / 2, 0)), strict=True):
            turn = convert.pose_to_msg(poses.from_xyz_rpy((0, 0, 0), rpy)).orientation
            for verb, mode in (("move", Control.MOVE_AXIS), ("turn", Control.ROTATE_AXIS)):
                controls.append(Control(name=f"{verb}_{axis}", interaction_mode=mode, orientation=turn))
        menu = [MenuEntry(id=int(choice), title=title) for choice, title in TITLES.items()]
        return InteractiveMarker(
            header=place.header, pose=place.pose, name=NAME, scale=scale, menu_entries=menu, controls=controls
        )

    def _on_feedback(self, feedback: InteractiveMarkerFeedback) -> None:
        event = feedback.event_type
        choice = feedback.menu_entry_id if event == feedback.MENU_SELECT else None
        if feedback.marker_name != NAME or self._place is None or event == feedback.KEEP_ALIVE:
            return
        if choice == Choice.CANCEL:
            self._cancel()
            return
        if choice == Choice.BACK:
            self._put_at = np.full(len(self.robot.joint_names), np.inf)
            return
        try:
            convert.pose_from_msg(feedback.pose)
        except InputError as error:
            self.get_logger().warning(f"ignored the marker's pose: {error}", throttle_duration_sec=2.0)
            return
        # The goal is the pose that this RViz shows, whatever another has done to the marker since.
        place = PoseStamped(header=convert.header(0.0, feedback.header.frame_id), pose=feedback.pose)
        if event == feedback.POSE_UPDATE:
            self._put_at = None
            self._move(place)
        let_go = event == feedback.MOUSE_UP and self._simulated and self._put_at is None
        if choice == Choice.REACH or let_go:
            self._send(place)

    def _send(self, target: PoseStamped) -> None:
        if not self._reach.server_is_ready():  # A goal that waited would move the arm when nobody expects it.
            self.get_logger().warning("the goal was not sent: nothing serves reach")
            return
        self._sent = self._reach.send_goal_async(Reach.Goal(target=target))
        self._sent.add_done_callback(lambda sent: self._await_result(sent.result()))

    def _await_result(self, handle: ClientGoalHandle) -> None:
        if handle.accepted:
            handle.get_result_async().add_done_callback(
                lambda ended: self.get_logger().info(f"the goal has ended: {ended.result().result.message}")
            )
        else:
            self.get_logger().warning("the goal was rejected")

    def _cancel(self) -> None:
        def cancel(sent: Future) -> None:
            if sent.result().accepted:
                sent.result().cancel_goal_async()

        if self._sent:
            self._sent.add_done_callback(cancel)


def main() -> None:
    """Run the node."""
    run_node(GoalMarker)


if __name__ == "__main__":
    main()
