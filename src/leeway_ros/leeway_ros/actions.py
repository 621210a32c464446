"""What the robot's actions share. All runs on the node's one thread, so a goal ends exactly once."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from leeway_model.errors import InputError
from leeway_model.goal import Outcome, Result
from leeway_ros.robot_node import RobotNode

#: How long a result can still be fetched, in seconds. Every kept goal lengthens the status topic.
RESULT_LIFETIME = 10


class Mission(Protocol):
    """A goal in progress."""

    #: None until it has ended.
    result: Result | None


class Owner(Protocol):
    """Whatever carries out one mission at a time."""

    @property
    def mission(self) -> object: ...
    def cancel(self) -> None: ...


M = TypeVar("M", bound=Mission)
C = TypeVar("C", bound=Owner)


@dataclass(frozen=True)
class _OpenGoal(Generic[M]):
    """A goal that has not had its answer. `ended` is given its mission's result."""

    handle: ServerGoalHandle
    mission: M
    ended: Future


class MissionServer(ABC, Generic[M, C]):
    """The base of an action server whose goals a controller carries out as missions.

    A bad goal is accepted and then aborted, because a rejection cannot say why.
    """

    def __init__(self, node: RobotNode, controller: C, kind: type, name: str) -> None:
        self.node, self.controller = node, controller
        self._open: dict[bytes, _OpenGoal[M]] = {}
        self._server = ActionServer(
            node, kind, name, self._execute, cancel_callback=self._on_cancel, result_timeout=RESULT_LIFETIME
        )

    @abstractmethod
    def begin(self, request: Any) -> M:
        """Start the goal's mission. Raises `InputError` for a bad goal."""

    @abstractmethod
    def feedback(self, mission: M) -> Any:
        """The feedback message."""

    @abstractmethod
    def answer(self, result: Result, refusal: InputError | None) -> Any:
        """The result message."""

    @property
    def idle(self) -> bool:
        """Whether every goal has had its answer."""
        return not self._open

    def finish_ended(self) -> None:
        """Answer the goals whose missions have ended."""
        for goal in self._open.values():
            if goal.mission.result and not goal.ended.done():
                goal.ended.set_result(goal.mission.result)

    def give_feedback(self) -> None:
        """Tell the client of the goal in progress how it goes."""
        for goal in self._open.values():
            if goal.mission.result is None:
                goal.handle.publish_feedback(self.feedback(goal.mission))

    def _on_cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        goal = self._open.get(bytes(handle.goal_id.uuid))
        if goal and goal.mission is self.controller.mission:
            self.controller.cancel()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        result, refusal = Result(Outcome.CANCELED, "canceled"), None
        try:
            if not handle.is_cancel_requested:
                result = await self._run(handle)
        except InputError as error:
            result, refusal = Result(Outcome.INVALID_GOAL, str(error)), error
        if result.outcome == Outcome.REACHED:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        if result.outcome not in (Outcome.REACHED, Outcome.REPLACED, Outcome.CANCELED):
            self.node.get_logger().warning(f"goal ended: {result.message}")
        return self.answer(result, refusal)

    async def _run(self, handle: ServerGoalHandle) -> Result:
        mission = self.begin(handle.request)
        if mission.result:
            return mission.result
        key, ended = bytes(handle.goal_id.uuid), Future(executor=self.node.executor)
        self._open[key] = _OpenGoal(handle, mission, ended)
        result: Result = await ended
        del self._open[key]
        return result
