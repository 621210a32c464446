"""Takes a second look at remembered things before a goal gives up on their account.

Someone may have left while the arm hid them, or while a wrist camera looked elsewhere. The memory cannot
know, and never guesses. But the place was in view when it was last seen, so the arm goes back to where it
stood then.
"""

import bisect
import math
from collections.abc import Callable

import numpy as np

from leeway_controller.guidance.guide import STALL_TIME, Guide, Progress
from leeway_controller.state.observer import State, Target
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The trail gets a pose whenever a joint has moved by this much, and keeps this many.
TRAIL_STEP, MAX_TRAIL = 0.03, 4000
#: A remembered point is in the way within this many margins of the arm, or of the tool at its goal.
MARGINS = 3.0
#: The arm goes to where it was this long before it last saw the point, and stays this long. In seconds.
EARLIER, STAY = 0.5, 0.8
#: It gives the look up after this long without progress, in seconds.
PATIENCE = 3 * STALL_TIME


class Viewpoints:
    """Finds where the arm should go to see a remembered obstacle again.

    It keeps what is out of sight, and where the arm has been.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._stamps: list[float] = []
        self._trail: list[Array] = []
        self._points: Array = np.empty((0, 3))
        self._seen_at: Array = np.empty(0)

    def note(self, stamp: float, q: Array) -> None:
        """Record the arm's joint positions at that time."""
        if self._stamps and stamp < self._stamps[-1] - 1.0:  # The clock was set back.
            self._stamps = []
            self._trail = []
        if not self._stamps or (stamp > self._stamps[-1] and np.abs(q - self._trail[-1]).max() > TRAIL_STEP):
            self._stamps.append(stamp)
            self._trail.append(q)
            if len(self._stamps) > MAX_TRAIL:  # Older times are kept more coarsely.
                del self._stamps[1 : MAX_TRAIL // 2 : 2], self._trail[1 : MAX_TRAIL // 2 : 2]

    def remember(self, stamp: float, rows: Array) -> None:
        """Take in the points that are out of sight.

        `rows` is (n, 4): each point, with the seconds since it was seen.
        """
        self._points = np.ascontiguousarray(rows[:, :3], float)
        self._seen_at = stamp - rows[:, 3].astype(float)

    def viewpoint(self, q: Array, goal: Target) -> Array | None:
        """Where to look from, if something out of sight is by the arm at `q`, or by its goal."""
        robot, body = self._robot, self._robot.body
        moving, reach = body.bodies > 0, MARGINS * robot.settings.safety.margin
        if goal.world_from_target is None:
            at_goal, radii = robot.segments(goal.configuration)[moving], body.radii[moving]  # type: ignore[arg-type]
        else:
            at_goal = np.tile(goal.world_from_target[:3, 3], (1, 2, 1))
            radii = body.radii[-1:]
        segments = np.concatenate([robot.segments(q)[moving], at_goal])
        near = (
            capsule_kernels.least_point_gaps(segments, np.append(body.radii[moving], radii), self._points)
            < reach
        )
        if not near.any() or not self._trail:
            return None
        return self._trail[max(bisect.bisect(self._stamps, self._seen_at[near].min() - EARLIER) - 1, 0)]


class Revisit(Guide):
    """Steps back to look at remembered obstacles where another guide finds no way, once for each goal.

    Otherwise it leads as the guides of `make` do.
    """

    def __init__(self, viewpoints: Viewpoints, make: Callable[[], Guide]) -> None:
        self._viewpoints = viewpoints
        self._make = make
        self._guide = make()
        self._viewpoint: Array | None = None
        self._looked = False
        self._stayed = 0.0
        self._progress = Progress()

    def look_ahead(self, start: Array, goal: Target) -> None:
        self._guide.look_ahead(start, goal)

    def steer(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        if self._guide.exhausted and not self._looked:
            self._looked = True
            self._viewpoint = self._viewpoints.viewpoint(state.q, goal)
            if self._viewpoint is not None:
                self._guide = self._make()
        if self._viewpoint is not None and (
            target := self._look(state, self._viewpoint, goal.speed_scale, dt)
        ):
            self.busy = True
            self.activity = "stepping back to look"
            self.tool_path = self._guide.tool_path
            return target
        target = self._guide.steer(state, goal, stuck, dt)
        guide = self._guide
        self.busy = guide.busy
        self.activity = guide.activity
        self.tool_path = guide.tool_path
        self.failure_note = guide.failure_note
        self.refusal = guide.refusal
        if guide.exhausted and self._stayed == math.inf:
            self.failure_note += "; if what was seen there has gone, call clear_memory"
        return target

    def restart(self) -> None:
        self._guide.restart()
        self.refusal = None
        self._viewpoint = None

    def _look(self, state: State, viewpoint: Array, speed_scale: float, dt: float) -> Target | None:
        """The target on the way to `viewpoint`. None once the look is done, or cannot be."""
        back = Target(None, configuration=viewpoint, speed_scale=speed_scale)
        left = np.abs(viewpoint - state.q).max()
        self._progress.note(left, TRAIL_STEP, 0.0 if self._guide.busy else dt)
        self._stayed += dt if left < TRAIL_STEP else 0.0
        if self._stayed > STAY or self._progress.stalled > PATIENCE:
            self._viewpoint = None
            self._guide = self._make()
            self._stayed = math.inf
            return None
        stuck = self._progress.stalled > STALL_TIME and left >= TRAIL_STEP
        return self._guide.steer(state, back, stuck, dt) or back
