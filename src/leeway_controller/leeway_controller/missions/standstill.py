"""Lets a holding arm stand still beside a still thing, however that thing's measured place wavers."""

import numpy as np

from leeway_controller.guidance.guide import Progress
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The arm comes to rest once nothing has changed, and it has come no nearer its pose, for this long. In
#: seconds.
SETTLE_TIME = 1.5
#: Gaps are averaged over this long before they count as changed, in seconds.
AVERAGE_TIME = 0.4
#: Things within this many margins may push it about. A gap may waver by this many, or else this many metres.
NEAR_MARGINS, WAVER_MARGINS, LEAST_WAVER = 3.0, 0.5, 0.02
#: The tool is at its pose within this, in metres. A radian counts as `LEVER` metres.
AT_POSE, LEVER = 0.001, 0.2


class Standstill:
    """Decides when a holding arm beside an obstacle should ignore its tasks and stand still.

    It wakes as soon as anything closes in, comes inside the margin, or is clearly nearer or farther.
    """

    def __init__(self, robot: Robot) -> None:
        self._margin = robot.settings.safety.margin
        self._bodies = len(robot.joint_names) + 1
        self._near = NEAR_MARGINS * self._margin
        self._waver = max(WAVER_MARGINS * self._margin, LEAST_WAVER)
        self._usual: Array | None = None
        self._recent: Array = np.empty(0)
        self._progress = Progress()
        self._ticks = 0

    def wake(self) -> None:
        """Stop standing still, because the arm has something to do."""
        self._usual = None

    def holds(self, state: State, dt: float) -> bool:
        """Whether to stand still in this tick, whatever the tasks would like."""
        near, target = state.obstacles, state.target
        if not self._margin < near.least < self._near or target.world_from_target is None:
            self._usual = None
            return False
        gaps = np.full(self._bodies, self._near + self._waver)
        np.minimum.at(gaps, near.bodies, near.gaps)
        self._recent = (
            gaps if self._usual is None else self._recent + (gaps - self._recent) * dt / AVERAGE_TIME
        )
        change = np.zeros(1) if self._usual is None else self._recent - self._usual
        changed = change.min() < -self._waver or change.max() > 2 * self._waver
        if self._usual is None or changed or near.closing.any():
            self._usual = self._recent
            self._progress = Progress()
            self._ticks = 1
        if self._progress.stalled >= SETTLE_TIME:
            return True
        self._ticks += 1
        self._usual = self._usual + (gaps - self._usual) / self._ticks
        _, away, angle = row_kernels.pose_error(
            state.world_from_tool, target.world_from_target, int(target.free_axes)
        )
        self._progress.note(max(away + LEVER * angle, AT_POSE), self._waver, dt)
        return False
