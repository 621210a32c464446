"""The plan_reach service, which gives a goal's way without moving."""

import concurrent.futures

from leeway_msgs.srv import PlanReach
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from leeway_controller.controller import Controller
from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.jobs import Plan, no_way
from leeway_controller.ros.reach import world_from_target
from leeway_controller.state.observer import Target
from leeway_model.errors import InputError
from leeway_model.faults import describe
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal
from leeway_ros.listeners.frames import Frames
from leeway_ros.messages.trajectories import trajectory_to_msg
from leeway_ros.robot_node import RobotNode


class PreviewServer:
    """Serves plan_reach, one request at a time, since the moving arm's own plans wait behind it."""

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames) -> None:
        self._node, self._controller, self._frames = node, controller, frames
        self._open: tuple[concurrent.futures.Future[Plan], Future] | None = None
        #: (k, 3): the tool's path on the last way that was given, for the viewers.
        self.tool_path: Array = Guide.tool_path
        node.create_service(PlanReach, "plan_reach", self._serve, callback_group=ReentrantCallbackGroup())

    def finish_ended(self) -> None:
        """Answer the request, if its plan is ready."""
        if self._open and self._open[0].done():
            (planning, ended), self._open = self._open, None
            ended.set_result(planning.result())

    async def _serve(self, request: PlanReach.Request, _: PlanReach.Response) -> PlanReach.Response:
        robot, ended = self._node.robot, Future(executor=self._node.executor)
        try:
            self._open = self._submit(request), ended
        except InputError as error:
            return PlanReach.Response(message=str(error))
        plan: Plan = await ended
        if plan.way is None:
            return PlanReach.Response(message=plan.refusal.message if plan.refusal else no_way(robot))
        self.tool_path, trajectory = plan.way.tool_path, plan.way.trajectory()
        return PlanReach.Response(
            success=True,
            message=f"found a way that takes at least {trajectory.duration:.2f} s",
            trajectory=trajectory_to_msg(trajectory, robot.joint_names),
        )

    def _submit(self, request: PlanReach.Request) -> concurrent.futures.Future[Plan]:
        controller = self._controller
        if self._open:
            raise InputError("another request is being planned")
        if controller.faults:
            raise InputError(describe(controller.faults))
        q = controller.setpoint.measured.copy()
        pose = world_from_target(self._node.robot, self._frames, request.target, q)
        goal = Goal(pose, free_axes=request.free_axes, speed_scale=request.speed_scale)
        return controller.planner.preview(
            q, Target(pose, goal.free_axes, speed_scale=goal.speed_scale or 1.0)
        )
