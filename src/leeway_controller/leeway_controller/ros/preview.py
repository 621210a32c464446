"""The plan_reach action, which gives a goal's way without moving."""

from concurrent.futures import Future

from leeway_msgs.action import PlanReach

from leeway_controller.controller import Controller
from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.jobs import Plan, no_way
from leeway_controller.ros.reach import world_from_target
from leeway_controller.state.observer import Target
from leeway_model.errors import InputError
from leeway_model.faults import describe
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome, Result
from leeway_ros.actions import MissionServer
from leeway_ros.listeners.frames import Frames
from leeway_ros.messages.trajectories import trajectory_to_msg
from leeway_ros.robot_node import RobotNode


class Preview:
    """A request that is being planned. `result` is None until it has been."""

    def __init__(self, planning: Future[Plan]) -> None:
        self.planning = planning
        self.result: Result | None = None


class PreviewServer(MissionServer[Preview, Controller]):
    """Serves plan_reach, one request at a time, since the moving arm's own plans wait behind it."""

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames) -> None:
        super().__init__(node, controller, PlanReach, "plan_reach")
        self._frames = frames
        self._preview: Preview | None = None
        self._found = PlanReach.Result()
        #: (k, 3): the tool's path on the last way that was given, for the viewers.
        self.tool_path: Array = Guide.tool_path

    def begin(self, request: PlanReach.Goal) -> Preview:
        controller = self.controller
        if not self.idle:
            raise InputError("another request is being planned")
        if controller.faults:
            raise InputError(describe(controller.faults))
        q = controller.setpoint.measured.copy()
        pose = world_from_target(self.node.robot, self._frames, request.target, q)
        goal = Goal(pose, free_axes=request.free_axes, speed_scale=request.speed_scale)
        target = Target(pose, goal.free_axes, speed_scale=goal.speed_scale or 1.0)
        self._preview = Preview(controller.planner.preview(q, target))
        return self._preview

    def finish_ended(self) -> None:
        if (preview := self._preview) and preview.planning.done():
            self._preview, preview.result = None, self._take(preview.planning.result())
        super().finish_ended()

    def feedback(self, mission: Preview) -> PlanReach.Feedback:
        return PlanReach.Feedback()

    def answer(self, result: Result, refusal: InputError | None) -> PlanReach.Result:
        return self._found if result.outcome == Outcome.REACHED else PlanReach.Result(message=result.message)

    def _take(self, plan: Plan) -> Result:
        robot = self.node.robot
        if plan.way is None:
            return Result(Outcome.BLOCKED, plan.refusal.message if plan.refusal else no_way(robot))
        self.tool_path, trajectory = plan.way.tool_path, plan.way.trajectory()
        message = f"found a way that takes at least {trajectory.duration:.2f} s"
        self._found = PlanReach.Result(
            success=True, message=message, trajectory=trajectory_to_msg(trajectory, robot.joint_names)
        )
        return Result(Outcome.REACHED, message)
