"""The straight line on which the gripper goes in to a part and comes out again."""

import math
from enum import Enum, auto

import numpy as np

from leeway_controller.guidance.guide import Progress
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: Near an end the speed is at most this many times the way left, a second; and it brakes at this rate, m/s^2.
GAIN, BRAKING = 10.0, 0.6
#: The tool may be this far off the line and turned, in metres and radians. Beyond, it may only come back.
OFF_THE_LINE = np.array([0.0005, 0.0005, 0.002, 0.002, 0.002])
#: It goes in only within a funnel: this far off the line, and this share of the way left. A radian of turn
#: counts as `LEVER` metres.
FUNNEL, FUNNEL_SLOPE, LEVER = 0.002, 0.05, 0.05
#: It is out within this of the far end, in metres.
OUT = 0.003


class Heading(Enum):
    """What the tool is to do on its line."""

    IN = auto()
    #: Stay, but for being pushed outwards.
    REST = auto()
    #: Stay whatever comes, since the fingers are moving.
    STILL = auto()
    OUT = auto()
    #: Out, as fast as the tool may go.
    AWAY = auto()


class Stroke:
    """Keeps the tool on the line from `world_from_contact` along the unit vector `out`, `length` metres long.

    The tasks and the dodge may ask for anything, and the safety stage gets `rows` that leave only the line.
    """

    def __init__(
        self, robot: Robot, world_from_contact: Array, out: Array, length: float, speed: float
    ) -> None:
        self._robot, self.world_from_contact, self.length, self._speed = (
            robot,
            world_from_contact,
            length,
            speed,
        )
        self._out = out
        #: (6, 6): takes a twist to its speed along the line, its two across, and its turning.
        self._axes = np.eye(6)
        self._axes[:3, :3] = np.linalg.svd(out[None])[2]
        self._axes[0, :3] = out
        self._heading = Heading.STILL
        self.progress = Progress()
        #: How far the tool's command is out from the contact, in metres.
        self.height = math.nan

    @property
    def heading(self) -> Heading:
        """What the tool is to do. A change starts `progress` afresh."""
        return self._heading

    @heading.setter
    def heading(self, heading: Heading) -> None:
        if heading != self._heading:
            self._heading, self.progress = heading, Progress()

    @property
    def is_out(self) -> bool:
        """Whether the tool has got to the far end."""
        return self._heading in (Heading.OUT, Heading.AWAY) and self.height > self.length - OUT

    def target(self, q: Array, buffer: float, dt: float) -> Target:
        """The target for a tick of `dt` seconds, with the joints at `q`."""
        error = self._error(self._robot.world_from_tool(q))
        self.height = height = -float(error[0])
        speed = 0.0
        if self._heading == Heading.IN:
            off = np.linalg.norm(error[1:3]) + LEVER * np.linalg.norm(error[3:])
            speed = -_towards(height, self._speed) * min(
                max(2 - 2 * off / (FUNNEL + FUNNEL_SLOPE * height), 0), 1
            )
            self.progress.note(height, OUT, dt)
        elif self._heading in (Heading.OUT, Heading.AWAY):
            speed = _towards(self.length - height, self._top_speed())
            self.progress.note(self.length - height, OUT, dt)
        pose = self.world_from_contact.copy()
        pose[:3, 3] += height * self._out
        return Target(pose, configuration=q, buffer=buffer, twist=speed * self._axes[0], planned=True)

    def rows(self, state: State) -> tuple[Array, Array]:
        """Rows of the joint velocities, and their least rates. Standing still always meets them."""
        error, jacobian = self._error(state.world_from_tool), self._axes @ state.tool_jacobian
        low, high = np.empty((2, 6))
        low[1:], high[1:] = GAIN * (error[1:] - OFF_THE_LINE), GAIN * (error[1:] + OFF_THE_LINE)
        # What it has of a speed, it may keep while it brakes.
        speed = float(jacobian[0] @ state.v)
        low[0] = -_towards(-error[0], self._speed) if self._heading == Heading.IN else speed
        high[0] = max(0.0 if self._heading == Heading.STILL else self._top_speed(), speed)
        if self._heading == Heading.IN:
            low[0] = min(low[0], 0.9 * speed)
        return np.vstack([jacobian, -jacobian]), np.minimum(np.concatenate([low, -high]), 0.0)

    def _top_speed(self) -> float:
        if self._heading == Heading.OUT:
            return self._speed
        return max(self._speed, self._robot.settings.controller.tool_speed)

    def _error(self, world_from_tool: Array) -> Array:
        return np.asarray(self._axes @ row_kernels.pose_error(world_from_tool, self.world_from_contact, 0)[0])


def _towards(left: float, top: float) -> float:
    """The speed towards an end that is `left` metres ahead. Negative if it has been passed."""
    return math.copysign(min(top, GAIN * abs(left), math.sqrt(2 * BRAKING * abs(left))), left)
