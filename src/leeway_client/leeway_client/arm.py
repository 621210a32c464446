"""A small Python client of a running Leeway. It needs only its topics, services and actions."""

import contextlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from geometry_msgs.msg import PoseStamped, TwistStamped
from leeway_msgs.action import PlanReach
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

from control_msgs.msg import JointJog
from leeway_client.connection import Connection, GoalClient, PickClient, PlaceClient, ReachClient, connect
from leeway_client.errors import JobError
from leeway_client.names import absolute_namespace
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.goal import FreeAxes, Goal, Result
from leeway_model.handling import Pick, Place
from leeway_ros.messages import convert

Triple = Sequence[float]
ZERO = (0.0, 0.0, 0.0)


@contextlib.contextmanager
def open_arm(namespace: str = "", timeout: float = 60.0) -> Iterator["Arm"]:
    """Connect to the controller in a namespace, for the length of a with block.

    It waits for the controller, and raises `JobError` if none appears in time.
    """
    with connect(absolute_namespace(namespace), lambda: None) as connection:
        yield Arm(connection, timeout)


class Arm:
    """Commands a running controller: goals, picks, streams, stops and tuning.

    Lengths are in metres and angles in radians. An empty `frame` is the world. Use it from one thread.
    """

    def __init__(self, connection: Connection, timeout: float) -> None:
        self._connection, self._timeout, node = connection, timeout, connection.node
        self._reach = ReachClient(connection)
        self._plan = GoalClient(connection, PlanReach, "plan_reach")
        self._pick, self._place = PickClient(connection), PlaceClient(connection)
        self._streams = {
            kind: node.create_publisher(kind, topic, 1)
            for kind, topic in (
                (PoseStamped, "target_pose"),
                (TwistStamped, "twist"),
                (JointJog, "joint_jog"),
            )
        }
        self._until(
            "the controller",
            lambda: (
                self._reach.is_ready()
                and all(each.get_subscription_count() for each in self._streams.values())
            ),
        )

    def reach(self, xyz: Triple, rpy: Triple | None = None, frame: str = "", **options: Any) -> Result:
        """Send a goal and wait for its end. Without `rpy` any orientation will do. `options` are `Goal`'s."""
        options.setdefault("free_axes", FreeAxes.ORIENTATION if rpy is None else FreeAxes.NONE)
        return self._reach.send(Goal(poses.from_xyz_rpy(xyz, ZERO if rpy is None else rpy), **options), frame)

    def plan(self, xyz: Triple, rpy: Triple | None = None, frame: str = "") -> JointTrajectory:
        """The way to a pose, without moving. Raises `JobError` with the reason if there is none."""
        request = PlanReach.Goal(free_axes=int(FreeAxes.ORIENTATION if rpy is None else FreeAxes.NONE))
        request.target.header.frame_id = frame
        request.target.pose = convert.pose_to_msg(poses.from_xyz_rpy(xyz, ZERO if rpy is None else rpy))
        self._until("plan_reach", self._plan.is_ready)
        response = self._plan.run(request)
        if not response.success:
            raise JobError(response.message)
        return response.trajectory

    def pick(
        self, name: str, xyz: Triple | None = None, rpy: Triple = ZERO, frame: str = "", **options: Any
    ) -> Result:
        """Take the part with its centre at `xyz`, and lift it. Without `xyz` it is the known obstacle `name`.

        `options` are `Pick`'s, such as `size`. The `shape` is by default a box.
        """
        if xyz is not None:
            options = {"shape": "box", "world_from_part": poses.from_xyz_rpy(xyz, rpy)} | options
        request = Pick(name=name, **options)
        self._until("pick, which needs a robot with a gripper,", self._pick.is_ready)
        return self._pick.send(request, frame)

    def place(self, xyz: Triple, rpy: Triple | None = None, frame: str = "", **options: Any) -> Result:
        """Put the part's centre at `xyz`, and let go. Without `rpy` it stands upright, with any turn.

        `options` are `Place`'s.
        """
        options.setdefault("free_turn", rpy is None)
        request = Place(poses=[poses.from_xyz_rpy(xyz, ZERO if rpy is None else rpy)], **options)
        self._until("place, which needs a robot with a gripper,", self._place.is_ready)
        return self._place.send(request, frame)

    def target_pose(self, xyz: Triple, rpy: Triple, frame: str = "") -> None:
        """Stream one target pose for the tool.

        Repeat it within `controller.stream_timeout`, as for `twist` and `jog`.
        """
        self._stream(PoseStamped(pose=convert.pose_to_msg(poses.from_xyz_rpy(xyz, rpy))), frame)

    def twist(self, linear: Triple = ZERO, angular: Triple = ZERO, frame: str = "") -> None:
        """Stream one velocity for the tool, in the axes of `frame`."""
        message = TwistStamped()
        for part, values in ((message.twist.linear, linear), (message.twist.angular, angular)):
            part.x, part.y, part.z = map(float, values)
        self._stream(message, frame)

    def jog(self, velocities: Mapping[str, float]) -> None:
        """Stream one set of joint velocities, by name. The other joints stay."""
        self._stream(
            JointJog(joint_names=list(velocities), velocities=list(map(float, velocities.values()))), ""
        )

    def joints(self) -> dict[str, float]:
        """The positions on joint_states over the next moment, by name."""
        node, heard = self._connection.node, dict[str, float]()

        def take(message: JointState) -> None:
            heard.update(zip(message.name, message.position, strict=False))

        subscription = node.create_subscription(JointState, "joint_states", take, qos_profile_sensor_data)
        try:
            self._until("joint_states", lambda: bool(heard))
            end = time.monotonic() + 0.05  # Several drivers may each give some.
            self._connection.wait(lambda: time.monotonic() > end)
        finally:
            node.destroy_subscription(subscription)
        return heard

    def stop(self) -> None:
        """Brake, and refuse goals and streams until `resume`."""
        self._call(Trigger, "stop", Trigger.Request())

    def resume(self) -> None:
        """Undo `stop`."""
        self._call(Trigger, "resume", Trigger.Request())

    def tune(self, values: Mapping[str, bool | float | str]) -> None:
        """Set the controller's parameters, all or none. Raises `InputError` with its reason for a refusal."""
        listed = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        request = SetParametersAtomically.Request(parameters=listed)
        result = self._call(SetParametersAtomically, "controller/set_parameters_atomically", request).result
        if not result.successful:
            raise InputError(result.reason)

    def _stream(self, message: Any, frame: str) -> None:
        message.header.frame_id = frame
        self._streams[type(message)].publish(message)

    def _call(self, kind: type, name: str, request: Any) -> Any:
        client = self._connection.node.create_client(kind, name)
        try:
            self._until(name, client.service_is_ready)
            self._until(name, (call := client.call_async(request)).done)
        finally:
            self._connection.node.destroy_client(client)
        return call.result()

    def _until(self, what: str, condition: Callable[[], bool]) -> None:
        if not self._connection.wait(condition, self._timeout):
            raise JobError(
                f"no answer from {what} within {self._timeout:g} s; check ROS_DOMAIN_ID and the namespace"
            )
