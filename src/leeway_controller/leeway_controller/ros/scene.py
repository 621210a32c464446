"""The services that change what the arm holds and knows of, and the topics that tell the other nodes."""

from dataclasses import replace

from leeway_msgs import msg
from leeway_msgs.srv import Attach, ChangeObstacles, Detach
from visualization_msgs.msg import Marker

from leeway_controller.controller import Controller
from leeway_controller.ros.reach import world_from_header
from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses
from leeway_model.robot.held import Held
from leeway_model.scene.state import MAX_ADDED, SceneState
from leeway_ros.listeners import held, scene
from leeway_ros.listeners.frames import Frames
from leeway_ros.messages import convert, markers
from leeway_ros.robot_node import RobotNode

COLOUR = (0.55, 0.35, 0.8, 0.9)


class SceneServer:
    """Serves attach, detach and change_obstacles, and publishes the scene's state whenever that changes.

    It begins from the distance node's copy, so that a restarted controller holds what it held before.
    """

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames) -> None:
        self._node, self._robot, self._controller, self._frames = node, node.robot, controller, frames
        self._held_out = node.create_publisher(msg.HeldShapeArray, held.TOPIC, held.LATCHED)
        self._scene_out = node.create_publisher(msg.SceneState, scene.TOPIC, held.LATCHED)
        #: None until it has begun.
        self._published: SceneState | None = None
        self._most = 0
        scene.listen_to_scene(node, self._recover, scene.COPY_TOPIC)
        node.create_service(Attach, "attach", self._attach)
        node.create_service(Detach, "detach", self._detach)
        node.create_service(ChangeObstacles, "change_obstacles", self._change_obstacles)

    def begin(self) -> bool:
        """Begin with nothing changed, unless there is a copy to wait for. Returns whether it has begun."""
        if self._published is None and not self._node.count_publishers(scene.COPY_TOPIC):
            self._publish()
        return self._published is not None

    def publish_changes(self) -> None:
        """Publish the state, if it has changed."""
        if self._published is not None and self._published is not self._controller.handler.scene:
            self._publish()

    def markers(self) -> list[Marker]:
        """Each shape where it is now, and the removal of those that have gone."""
        drawn = [Marker(ns="held", id=number, action=Marker.DELETE) for number in range(self._most)]
        for marker, each in zip(drawn, self._robot.held, strict=False):
            world_from_link = self._robot.chain.world_from_link(self._controller.setpoint.measured, each.link)
            marker.action = Marker.ADD
            marker.type = markers.SOLIDS[each.shape]
            marker.color = markers.colour(COLOUR)
            marker.pose = convert.pose_to_msg(world_from_link @ poses.from_xyz_rpy(each.xyz, each.rpy))
            marker.scale = held.held_to_msg(each).size
        return drawn

    def _publish(self) -> None:
        before, now = self._published, self._controller.handler.scene
        self._published, self._most = now, max(self._most, len(now.held))
        self._scene_out.publish(scene.scene_to_msg(now))
        if before is None or before.held != now.held:
            self._held_out.publish(msg.HeldShapeArray(shapes=list(map(held.held_to_msg, now.held))))

    def _recover(self, copy: SceneState) -> None:
        if self._published is None:
            try:
                self._controller.handler.adopt(replace(copy, touch=None, put_down=None))
            finally:  # A copy that is for another robot is warned of, and passed over.
                self._publish()
            if copy.held:
                self._node.get_logger().info(f"{self._holding()}, as before the restart")

    def _check_begun(self) -> None:
        if not self.begin():
            raise InputError(f"the controller is waiting for {scene.COPY_TOPIC}; try again")

    def _attach(self, request: Attach.Request, _: Attach.Response) -> Attach.Response:
        try:
            self._check_begun()
            new = held.held_from_msg(request.held, self._robot.settings.tool)
            self._hold([*(each for each in self._robot.held if each.name != new.name), new])
        except InputError as error:
            return Attach.Response(message=str(error))
        return Attach.Response(success=True, message=self._holding())

    def _detach(self, request: Detach.Request, _: Detach.Response) -> Detach.Response:
        try:
            self._check_begun()
            if request.name and request.name not in (names := [each.name for each in self._robot.held]):
                raise unknown("held shape", request.name, names)
        except InputError as error:
            return Detach.Response(message=str(error))
        self._hold([each for each in self._robot.held if request.name not in ("", each.name)])
        return Detach.Response(success=True, message=self._holding())

    def _change_obstacles(
        self, request: ChangeObstacles.Request, _: ChangeObstacles.Response
    ) -> ChangeObstacles.Response:
        controller = self._controller
        try:
            self._check_begun()
            if len(request.add) > MAX_ADDED:
                raise InputError(f"{len(request.add)} solids is over the limit of {MAX_ADDED}")
            pose = world_from_header(self._robot, self._frames, request.header, controller.setpoint.measured)
            if (odometry := controller.planner.odometry) and request.add:
                pose = odometry.fixed_from_root(None) @ pose
            added = [scene.solid_from_msg(solid, pose) for solid in request.add]
            controller.handler.change_obstacles(added, request.remove)
        except InputError as error:
            return ChangeObstacles.Response(message=str(error))
        self.publish_changes()
        count = len({each.name for each in controller.planner.known})
        return ChangeObstacles.Response(success=True, message=f"known obstacles: {count}")

    def _hold(self, shapes: list[Held]) -> None:
        self._controller.hold(shapes)
        self.publish_changes()

    def _holding(self) -> str:
        return f"holding {', '.join(each.name for each in self._robot.held) or 'nothing'}"
