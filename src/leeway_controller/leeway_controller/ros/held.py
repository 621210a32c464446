"""The attach and detach services."""

from leeway_msgs.msg import HeldShapeArray
from leeway_msgs.srv import Attach, Detach
from visualization_msgs.msg import Marker

from leeway_controller.controller import Controller
from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses
from leeway_model.robot.held import Held
from leeway_ros.listeners import held
from leeway_ros.messages import convert, markers
from leeway_ros.robot_node import RobotNode

COLOUR = (0.55, 0.35, 0.8, 0.9)


class HeldServer:
    """Serves attach and detach, and publishes the shapes that the arm holds.

    A restarted controller holds nothing, and says so.
    """

    def __init__(self, node: RobotNode, controller: Controller) -> None:
        self._robot = node.robot
        self._controller = controller
        self._out = node.create_publisher(HeldShapeArray, held.TOPIC, held.LATCHED)
        self._most = 0
        self._hold([])
        node.create_service(Attach, "attach", self._attach)
        node.create_service(Detach, "detach", self._detach)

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

    def _attach(self, request: Attach.Request, _: Attach.Response) -> Attach.Response:
        try:
            new = held.held_from_msg(request.held, self._robot.settings.tool)
            message = self._hold([*(each for each in self._robot.held if each.name != new.name), new])
        except InputError as error:
            return Attach.Response(message=str(error))
        return Attach.Response(success=True, message=message)

    def _detach(self, request: Detach.Request, _: Detach.Response) -> Detach.Response:
        names = [each.name for each in self._robot.held]
        if request.name and request.name not in names:
            return Detach.Response(message=str(unknown("held shape", request.name, names)))
        kept = [each for each in self._robot.held if request.name not in ("", each.name)]
        return Detach.Response(success=True, message=self._hold(kept))

    def _hold(self, shapes: list[Held]) -> str:
        self._controller.hold(shapes)
        self._most = max(self._most, len(shapes))
        self._out.publish(HeldShapeArray(shapes=list(map(held.held_to_msg, shapes))))
        return f"holding {', '.join(each.name for each in shapes) or 'nothing'}"
