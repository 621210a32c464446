"""Streamed poses, twists and joint speeds. A stream is a mission that ends when its messages do."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np
import pinocchio as pin

from leeway_controller.missions.mission import Mission
from leeway_controller.outputs.setpoint import Setpoint
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import Robot

#: A moving reference waits once it is this far ahead of the arm: in seconds at the tool's full speeds, and in
#: radians for a joint.
LEAD_TIME, LEAD_ANGLE = 0.08, 0.1
LEAST_LEAD = 0.03


class Stream(Mission):
    """Follows the messages of one topic until they stop.

    It starts from an arm that would come to rest at `rest`.
    """

    topic: ClassVar[str]

    def __init__(self, robot: Robot, rest: Array, value: Array) -> None:
        super().__init__(robot.world_from_tool(rest))
        self._robot, self._rest = robot, rest
        self.feed(value)

    def feed(self, value: Array) -> None:
        """Take the next message."""
        self._value = value
        self._silence = 0.0

    @property
    def activity(self) -> str:
        return f"following {self.topic}"

    def hold(self, rest: Array) -> Target:
        return Target(self._robot.world_from_tool(rest), configuration=rest)

    def update(
        self,
        state: State,
        setpoint: Setpoint,
        dt: float,
        active_constraints: Callable[[], list[ActiveConstraint]],
    ) -> None:
        self._silence += dt
        if self._silence > self._robot.settings.controller.stream_timeout:
            self.end(Outcome.TIMED_OUT, f"{self.topic} fell silent")
        self._advance(state, dt)

    @abstractmethod
    def _advance(self, state: State, dt: float) -> None:
        """Move the reference on by a tick."""


class PoseStream(Stream):
    """Heads for the latest `world_from_target`."""

    topic = "target_pose"

    @property
    def target(self) -> Target:
        return Target(self._value)

    def _advance(self, state: State, dt: float) -> None:
        self.world_from_goal = self._value


class TwistStream(Stream):
    """Moves the tool at a streamed twist.

    The tool's twist in world axes moves a reference pose, so that errors never add up.
    """

    topic = "twist"
    _twist: Array = np.zeros(6)

    @property
    def target(self) -> Target:
        return Target(self.world_from_goal, twist=self._twist)

    def _advance(self, state: State, dt: float) -> None:
        settings = self._robot.settings
        speeds = np.repeat((settings.controller.tool_speed, settings.controller.tool_turn_speed), 3)

        def sizes(twist: Array) -> Array:
            return np.linalg.norm((twist / speeds).reshape(2, 3), axis=1)

        error = row_kernels.pose_error(state.world_from_tool, self.world_from_goal, 0)[0]
        wanted = self._value / max(sizes(self._value).max(), 1.0)
        # The part that is not asked to move gets a short lead, so a blocked turn does not shift the tool.
        leads = LEAD_TIME * np.clip(4 * sizes(wanted), LEAST_LEAD, 1.0)
        wanted = wanted * _gate((sizes(error) / leads).max(), error / speeds, wanted / speeds)
        change = wanted - self._twist
        self._twist = self._twist + change / max(
            sizes(change).max() * settings.safety.stop_time / (2 * dt), 1.0
        )
        self.world_from_goal = pose = self.world_from_goal.copy()
        pose[:3, 3] += self._twist[:3] * dt
        pose[:3, :3] = pin.exp3(self._twist[3:] * dt) @ pose[:3, :3]


class JogStream(Stream):
    """Moves the joints at streamed velocities.

    Joint velocities, in chain order, move a reference configuration.
    """

    topic = "joint_jog"
    _velocity: Array | float = 0.0

    @property
    def target(self) -> Target:
        return Target(None, configuration=self._rest, velocity=self._velocity + 0 * self._rest)

    def _advance(self, state: State, dt: float) -> None:
        limits, error = self._robot.limits, self._rest - state.q
        settings = self._robot.settings.controller
        speed, turn = np.linalg.norm((state.tool_jacobian @ self._value).reshape(2, 3), axis=1)
        excess = max(speed / settings.tool_speed, turn / settings.tool_turn_speed)
        wanted = self._value / max((np.abs(self._value) / limits.velocity).max(), excess, 1.0)
        wanted = wanted * _gate(np.abs(error).max() / LEAD_ANGLE, error, wanted)
        change = wanted - self._velocity
        velocity = self._velocity + change / max(
            (np.abs(change) / limits.acceleration).max() / (0.8 * dt), 1.0
        )
        moved = np.clip(self._rest + velocity * dt, limits.lower, limits.upper)
        self._rest, self._velocity = moved, (moved - self._rest) / dt
        self.world_from_goal = self._robot.world_from_tool(moved)


def _gate(lead: float, error: Array, wanted: Array) -> float:
    """The share of its speed at which a reference goes on, `lead` of the way to its limit."""
    returning = error @ wanted < -0.3 * np.linalg.norm(error) * np.linalg.norm(wanted)
    return 1.0 if returning else min(max(2.0 * (1.0 - lead), 0.0), 1.0)
