"""Takes the tool to its target, or the joints to a named configuration or along a plan."""

import math
from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy.task import Rows, Task
from leeway_controller.hierarchy.tasks import detour_kernels
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_controller.state.singularity import singular_pose
from leeway_model.geometry.inverses import damped_inverse
from leeway_model.geometry.poses import Array
from leeway_model.goal import FreeAxes
from leeway_model.robot import Robot
from leeway_model.settings import Settings, setting

#: The time constant of the steering, in seconds.
STEERING_TIME = 0.1
#: Along a plan, an error of the tool counts this many times as much as one of a joint.
TOOL_FIRST = 10.0
#: The last of the way to a goal has this many times the gain, which brakes no harder than the gain itself.
LAST_GAIN, MOST_GAIN = 3.0, 20
#: A tool that is asked for less than this is held back by nothing, in m/s and rad/s.
IDLE = 0.005
ALL_ACTIVE = np.ones(6)
POSITION_ACTIVE = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])


@dataclass(frozen=True, kw_only=True)
class ToolPoseSettings(Settings):
    """How the tool approaches its target, and steers round what is in the way."""

    gain: float = setting(5.0, "Speed per unit of error near the target", "1/s", above=0, most=MOST_GAIN)
    look_ahead: float = setting(
        4.0,
        "Start to steer round an obstacle this many margins before its margin; 0 heads straight on",
        least=0,
    )
    orient_within: float = setting(
        0.0,
        "Orientation fades in from three times this distance from a goal to this one; 0 is always",
        "m",
        least=0,
    )


class ToolPose(Task[ToolPoseSettings]):
    """Moves the arm towards the state's target: a tool pose, or joint positions.

    The rate is the error over the time to go, so that position and orientation arrive together.
    """

    settings_type = ToolPoseSettings

    def __init__(self, robot: Robot, settings: ToolPoseSettings) -> None:
        super().__init__(robot, settings)
        self._blocking_row = -1
        self._turn = np.zeros(3)
        margin = robot.settings.safety.margin
        blend = 1.0 / (1.0 + STEERING_TIME * robot.settings.controller.rate)
        self._steering = (margin, margin * settings.look_ahead, blend)
        # The point of the arm's first axis that is level with the tool at home, and how a rail carries that.
        home, carriers = robot.configuration("home"), robot.chain.carriers
        world_from_body, twists = robot.chain.forward(home)
        origin = world_from_body[carriers + 1, :3, 3]
        axis = world_from_body[carriers + 1, :3, :3] @ robot.chain.axes[carriers]
        self._carried = twists[:, :3].T * (np.arange(len(home)) < carriers)
        self._retreat = origin + axis * (axis @ (robot.world_from_tool(home)[:3, 3] - origin))
        self._retreat -= self._carried @ home
        self._asked: Rows | None = None

    def rows(self, state: State) -> Rows | None:
        self._asked = self._rows(state)
        return self._asked

    def constraint(self, state: State, row: int) -> ActiveConstraint | None:
        if self._blocking_row >= 0:
            return state.obstacles.constraint(self._blocking_row)
        if state.target.world_from_target is None or self._asked is None:
            return None
        twist = self._asked.rates * self._asked.activation
        return singular_pose(self.robot, state.tool_jacobian, twist) if np.abs(twist).max() > IDLE else None

    def _rows(self, state: State) -> Rows | None:
        target = state.target
        jacobian = state.tool_jacobian
        self._blocking_row = -1
        if target.world_from_target is None:
            return None if target.configuration is None else self._joint_rows(state, target.configuration)
        error, distance, angle = row_kernels.pose_error(
            state.world_from_tool, target.world_from_target, int(target.free_axes)
        )
        if self.settings.look_ahead and target.configuration is None and target.twist is None:
            near = state.obstacles
            retreat = self._retreat - state.world_from_tool[:3, 3]
            if self.robot.chain.carriers:
                retreat += self._carried @ state.q
            self._blocking_row = detour_kernels.steer(
                error[:3], self._turn, retreat, near.gaps, near.normals, self._steering
            )
        else:
            self._turn.fill(0.0)
        if target.free_axes == FreeAxes.ROLL:
            axis = state.world_from_tool[:3, 2]
            jacobian = np.vstack([jacobian[:3], jacobian[3:] - np.outer(axis, axis @ jacobian[3:])])
        arriving = target.arriving and target.twist is None
        time = self._time_to_go(distance, angle, target.speed_scale, arriving)
        active = POSITION_ACTIVE if target.free_axes == FreeAxes.ORIENTATION else ALL_ACTIVE
        if target.twist is not None:
            return Rows(jacobian, target.twist + error / time, active)
        if self.settings.orient_within and target.configuration is None:
            return self._fading_in(Rows(jacobian, error, active), distance, angle, target.speed_scale)
        return Rows(jacobian, error / time, active, time)

    def _fading_in(self, whole: Rows, distance: float, angle: float, speed_scale: float) -> Rows:
        """Rows whose orientation part fades in as the tool nears its goal.

        The turning rows switch on while they ask for what happens anyway, and then ask for more.
        """
        jacobian, error, active, _ = whole
        within = self.settings.orient_within
        _, (blend, activation) = row_kernels.keep_above(
            np.array([distance, distance - within]), within, within, 0.0
        )
        time = self._time_to_go(distance, 0.0, speed_scale)
        incidental = (
            jacobian[3:]
            @ damped_inverse(jacobian[:3], 0.02, np.diag(1 / self.robot.weights))
            @ error[:3]
            / time
        )
        turning = (1 - blend) * incidental + blend * error[3:] / self._time_to_go(0.0, angle, speed_scale)
        return Rows(
            jacobian, np.append(error[:3] / time, turning), active * np.repeat((1.0, activation), 3), time
        )

    def _joint_rows(self, state: State, configuration: Array) -> Rows:
        error = configuration - state.q
        sizes = np.sqrt(self.robot.weights)
        distance = float(np.linalg.norm(state.tool_jacobian[:3] @ error))
        time = self._time_to_go(distance, np.abs(error).max(), state.target.speed_scale)
        if state.target.velocity is None:
            return Rows(np.diag(sizes), sizes * error / time, np.ones(len(error)), time)
        # The way back to a plan must leave room to brake, and a dodge should spare the tool first.
        time = max(time, np.sqrt((np.abs(error) / self.robot.limits.acceleration).max()))
        jacobian = np.vstack([np.diag(sizes), TOOL_FIRST * state.tool_jacobian])
        return Rows(jacobian, jacobian @ (state.target.velocity + error / time), np.ones(len(jacobian)))

    def _time_to_go(self, distance: float, angle: float, speed_scale: float, arriving: bool = False) -> float:
        """The error over the speed to ask for.

        A speed in proportion to the error takes a second over the last centimetres. So an `arriving` tool
        slows from the same distance on, but at a steady rate.
        """
        limits, gain = self.robot.settings.controller, self.settings.gain
        slowest = max(distance / limits.tool_speed, angle / limits.tool_turn_speed) / speed_scale
        if arriving:
            return max(slowest, math.sqrt(slowest / gain), 1.0 / min(LAST_GAIN * gain, MOST_GAIN))
        return max(slowest, 1.0 / gain)


TASK = ToolPose
