"""The pick and place actions."""

from typing import Any

from leeway_msgs import action

from leeway_controller.controller import Controller
from leeway_controller.missions.handling import HandlingMission
from leeway_controller.ros.reach import world_from_header
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Result
from leeway_model.handling import OPTIONS, Pick, Place, check_choices
from leeway_model.settings import within
from leeway_ros.actions import MissionServer
from leeway_ros.listeners.frames import Frames
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

ACTIONS = {"pick": action.Pick, "place": action.Place}


class HandlingServer(MissionServer[HandlingMission, Controller]):
    """Serves one of `ACTIONS`. The pose's frame is looked up once, when the goal arrives."""

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames, name: str) -> None:
        self._frames, self._kind = frames, ACTIONS[name]
        super().__init__(node, controller, self._kind, name)

    def begin(self, request: Any) -> HandlingMission:
        options = {name: getattr(request, name) for name in OPTIONS}
        if self._kind is action.Place:
            check_choices(1 + len(request.other_poses), "pose")
            poses = self._in_world(request, [request.pose.pose, *request.other_poses])
            return self.controller.handle(Place(poses=poses, **options))
        check_choices(len(request.grasps), "grasp")
        with within("grasps"):
            grasps = list(map(convert.pose_from_msg, request.grasps))
        pose = self._in_world(request, [request.pose.pose])[0] if request.shape else None
        size = convert.xyz(request.size)
        return self.controller.handle(
            Pick(
                name=request.name,
                shape=request.shape,
                size=size,
                world_from_part=pose,
                grasps=grasps,
                **options,
            )
        )

    def feedback(self, mission: HandlingMission) -> Any:
        return self._kind.Feedback(
            step=mission.step,
            status=self.controller.status(),
            position_error=mission.position_error,
            clearance=self.controller.clearance,
        )

    def answer(self, result: Result, refusal: InputError | None) -> Any:
        return self._kind.Result(**vars(result) | {"outcome": int(result.outcome)})

    def _in_world(self, request: Any, poses: list[Any]) -> list[Array]:
        with within("pose"):
            q = self.controller.setpoint.measured
            world_from_frame = world_from_header(self.node.robot, self._frames, request.pose.header, q)
            return [world_from_frame @ convert.pose_from_msg(pose) for pose in poses]
