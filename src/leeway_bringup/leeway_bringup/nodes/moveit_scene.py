"""The node that passes MoveIt's planning scene on to the controller. It needs moveit_msgs."""

import math
import time
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs.srv import Attach, ChangeObstacles, Detach
from moveit_msgs.msg import PlanningScene, PlanningSceneComponents
from moveit_msgs.srv import GetPlanningScene
from rclpy.client import Client
from rclpy.task import Future

from leeway_bringup.nodes.moveit_objects import held_of, solids_of
from leeway_model.errors import InputError
from leeway_ros.listeners.held import held_to_msg
from leeway_ros.listeners.scene import solid_to_msg
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

#: In seconds: it asks this soon after a change, this often anyway, and gives a call up after this long.
PERIOD, REFRESH, PATIENCE = 0.25, 2.0, 5.0
COMPONENTS = (
    PlanningSceneComponents.WORLD_OBJECT_GEOMETRY | PlanningSceneComponents.ROBOT_STATE_ATTACHED_OBJECTS
)


class MoveItScene(RobotNode):
    """Makes the controller's known obstacles and held shapes follow MoveIt's.

    It asks move_group for the whole scene, and so need not apply MoveIt's diffs. It touches only what it
    added.
    """

    def __init__(self) -> None:
        super().__init__("moveit_scene")
        self._get = self.create_client(GetPlanningScene, "get_planning_scene")
        self._change = self.create_client(ChangeObstacles, "change_obstacles")
        self._attach, self._detach = (
            self.create_client(Attach, "attach"),
            self.create_client(Detach, "detach"),
        )
        #: The messages of the objects that the controller has, by id, and the names of each attached one's
        #: shapes.
        self._obstacles: dict[str, Any] = {}
        self._attached: dict[str, tuple[Any, list[str]]] = {}
        self._call: tuple[Future, float] | None = None
        self._syncing, self._synced_at, self._problem = False, -math.inf, ""
        self.listen(PlanningScene, "monitored_planning_scene", self._on_change, raw=True)
        self.every(PERIOD, self._on_timer)

    def _on_change(self, _: bytes) -> None:
        self._synced_at = -math.inf

    def _on_timer(self) -> None:
        now = time.monotonic()
        clients = (self._get, self._change, self._attach, self._detach)
        if absent := next((client for client in clients if not client.service_is_ready()), None):
            self._problem = f"waiting for {absent.srv_name}"
            if absent is not self._get:  # The controller may come back without them.
                self._obstacles = dict.fromkeys(self._obstacles)
                self._attached = {name: (None, shapes) for name, (_, shapes) in self._attached.items()}
        elif not self._syncing and now - self._synced_at > REFRESH:
            self._syncing, self._synced_at = True, now
            assert self.executor is not None
            self.executor.create_task(self._sync)
        if self._call and now - self._call[1] > PATIENCE and not self._call[0].done():
            self._call[0].set_result(None)
        following = f"obstacles: {len(self._obstacles)}, attached: {len(self._attached)}"
        self.report(
            DiagnosticStatus.WARN if self._problem else DiagnosticStatus.OK, self._problem or following
        )

    async def _ask(self, client: Client, request: Any) -> Any:
        call = client.call_async(request)
        self._call = (call, time.monotonic())
        if (response := await call) is None:
            client.remove_pending_request(call)
            raise InputError(f"{client.srv_name} did not answer")
        return response

    async def _tell(self, client: Client, request: Any) -> None:
        if not (response := await self._ask(client, request)).success:
            raise InputError(response.message)

    async def _sync(self) -> None:
        """Add before removing, so that a thing which is picked up or put down is never left out."""
        problems = []

        async def attempt(step: Callable[..., Any], *arguments: Any) -> Any:
            try:
                return await step(*arguments)
            except InputError as error:
                problems.append(str(error))

        request = GetPlanningScene.Request(components=PlanningSceneComponents(components=COMPONENTS))
        if response := await attempt(self._ask, self._get, request):
            things = response.scene.world.collision_objects
            attached = response.scene.robot_state.attached_collision_objects
            for thing in things:
                await attempt(self._add, thing)
            for each in attached:
                await attempt(self._hold, each)
            for name in self._obstacles.keys() - {thing.id for thing in things}:
                del self._obstacles[name]
                await attempt(self._tell, self._change, ChangeObstacles.Request(remove=[name]))
            for name in self._attached.keys() - {each.object.id for each in attached}:
                for shape in self._attached.pop(name)[1]:
                    await attempt(self._tell, self._detach, Detach.Request(name=shape))
        self._problem, self._syncing = "; ".join(problems[:3]), False

    async def _add(self, thing: Any) -> None:
        if self._obstacles.get(thing.id) != thing:
            request = ChangeObstacles.Request(add=list(map(solid_to_msg, solids_of(thing))))
            request.header.frame_id = thing.header.frame_id
            await self._tell(self._change, request)
            self._obstacles[thing.id] = thing

    async def _hold(self, attached: Any) -> None:
        before, names = self._attached.setdefault(attached.object.id, (None, []))
        if before != attached:
            shapes = held_of(attached)
            for shape in shapes:
                await self._tell(self._attach, Attach.Request(held=held_to_msg(shape)))
                if shape.name not in names:
                    names.append(shape.name)
            while len(names) > len(shapes):
                await self._tell(self._detach, Detach.Request(name=names.pop()))
            self._attached[attached.object.id] = (attached, names)


def main() -> None:
    """Run the node."""
    run_node(MoveItScene)


if __name__ == "__main__":
    main()
