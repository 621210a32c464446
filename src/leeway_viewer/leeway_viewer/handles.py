"""Lets the user drag the goal and the simulated obstacles.

viser reports drags on its own thread. They are only noted there, and `Handles.update` passes them on.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import viser

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_viewer import painting
from leeway_viewer.picture import GOAL, SIM_MARKERS, Picture
from leeway_viewer.view import View

GOAL_PERIOD = 0.2
#: How long the goal's handle stays where it was dropped before it follows the controller again, in seconds.
SETTLING_TIME = 1.0


class Throttle:
    """Lets a value through at most once a period, and never loses the last."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._lock = threading.Lock()
        self._waiting: Array | None = None
        self.last_time = -math.inf

    def put(self, value: Array) -> None:
        """Replace the waiting value. Any thread may call this."""
        with self._lock:
            self._waiting = value

    def take(self, time: float) -> Array | None:
        """Take the waiting value, if there is one and its time has come."""
        with self._lock:
            if self._waiting is None or time - self.last_time < self._period:
                return None
            value, self._waiting, self.last_time = self._waiting, None, time
            return value


class _Draggable(NamedTuple):
    """An obstacle's scene node, and the latest pose to which it was dragged."""

    node: Any
    moves: Throttle


class Handles:
    """Turns drags in the view into goals and moves of obstacles.

    It calls `send_goal` with `world_from_goal`, and `move_obstacle` with a name and `world_from_obstacle`.
    """

    def __init__(
        self, view: View, send_goal: Callable[[Array], None], move_obstacle: Callable[[str, Array], None]
    ) -> None:
        self._view, self._send_goal, self._move_obstacle = view, send_goal, move_obstacle
        self._goals = Throttle(GOAL_PERIOD)
        self._dragging_client: int | None = None
        self._obstacles: dict[str, _Draggable] = {}
        self._gizmo = view.server.scene.add_transform_controls(
            "/goal_handle", scale=0.13 * view.robot.size, depth_test=False, opacity=0.85, visible=False
        )
        self._gizmo.on_update(self._on_goal_drag)
        view.server.gui.add_html(
            '<div style="padding:4px 12px 8px;font-size:12px;opacity:0.65">'
            "Drag the goal's arrows and arcs, or an obstacle itself.</div>"
        )

    def update(self, now: Picture, time: float) -> None:
        """Pass on what was dragged, and keep the handles on what `now` shows. `time` is in seconds."""
        if (goal := self._goals.take(time)) is not None:
            self._send_goal(goal)
        for name, obstacle in self._obstacles.items():
            if (pose := obstacle.moves.take(time)) is not None:
                self._move_obstacle(name, pose)

        previous, self._obstacles = self._obstacles, {}
        for name, node in self._view.solids(SIM_MARKERS).items():
            if name in previous and previous[name].node is node:
                self._obstacles[name] = previous[name]
            else:
                self._obstacles[name] = _make_draggable(node)
        dragging = self._dragging_client in self._view.server.get_clients()
        if now.q is not None and not dragging and time - self._goals.last_time > SETTLING_TIME:
            marker = now.drawings.get(GOAL)
            painting.place(
                self._gizmo,
                marker.pose if marker else now.fixed_from_root @ self._view.robot.world_from_tool(now.q),
            )
            self._gizmo.visible = True

    # viser keeps the order of events only for coroutines.
    async def _on_goal_drag(self, event: viser.TransformControlsEvent) -> None:
        if event.phase == "update":
            try:
                self._goals.put(painting.pose_of(event.target))
            except InputError:  # A drag along the line of sight can give NaN.
                return
        self._dragging_client = None if event.phase == "end" else event.client_id


def _make_draggable(node: Any) -> _Draggable:
    """Let a drag carry a solid with the pointer, parallel to the screen and without turning it."""
    moves = Throttle(0.0)
    pointer_from_solid = np.eye(4)

    async def on_drag(event: viser.SceneNodeDragEvent) -> None:
        if event.phase == "start":
            pointer_from_solid[:] = poses.from_xyz_rpy(np.negative(event.start_position)) @ painting.pose_of(
                node
            )
        if np.isfinite(pose := poses.from_xyz_rpy(event.end_position) @ pointer_from_solid).all():
            moves.put(pose)

    node.on_drag(on_drag)
    return _Draggable(node, moves)
