"""Takes the tool to its target, or the joints to a named configuration or along a plan."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation, no_rows
from leeway_controller.hierarchy.task import Rows
from leeway_controller.hierarchy.tasks import detour_kernels
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_controller.state.singularity import singular_pose
from leeway_model import goal
from leeway_model.compiled import Fields, calling, inlined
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
_kernel = calling(compiled_task, detour_kernels, row_kernels, goal)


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


class Parameters(NamedTuple):
    """What the task's kernels know of the settings and the robot, and what they keep between ticks."""

    gain: float
    orient_within: float
    tool_speed: float
    tool_turn_speed: float
    #: Whether to steer round obstacles, and how.
    steers: bool
    steering: detour_kernels.Steering
    #: The point that steering is biased towards is `retreat + carried @ q`.
    retreat: Array
    carried: Array
    #: The square roots of the joints' weights, and their acceleration limits.
    sizes: Array
    accelerations: Array
    #: (3, 3), with `orient_within`: the turning that comes with a motion of the tool's position alone.
    incidental: Array
    #: Of the last tick: the `turn` of `steer`, (1,) the row that it found, and (6,) the twist asked for.
    turn: Array
    blocking_row: Array
    asked: Array


@inlined
def _time_to_go(task: Parameters, distance: float, angle: float, speed_scale: float, arriving: bool) -> float:
    """The error over the speed to ask for.

    A speed in proportion to the error takes a second over the last centimetres. So an `arriving` tool
    slows from the same distance on, but at a steady rate.
    """
    slowest = max(distance / task.tool_speed, angle / task.tool_turn_speed) / speed_scale
    if arriving:
        return max(slowest, np.sqrt(slowest / task.gain), 1.0 / min(LAST_GAIN * task.gain, MOST_GAIN))
    return max(slowest, 1.0 / task.gain)


@_kernel
def _joint_rows(task: Parameters, now: Situation) -> Rows:
    """A row for each joint. Along a plan, six more for the tool, since a dodge should spare that first."""
    n, on_plan = len(now.q), len(now.velocity) > 0
    error, moved, angle, braking = np.empty(n), np.zeros(3), 0.0, 0.0
    for j in range(n):
        error[j] = now.configuration[j] - now.q[j]
        angle, braking = max(angle, abs(error[j])), max(braking, abs(error[j]) / task.accelerations[j])
        for i in range(3):
            moved[i] += now.tool_jacobian[i, j] * error[j]
    distance = np.sqrt(moved[0] ** 2 + moved[1] ** 2 + moved[2] ** 2)
    time = _time_to_go(task, distance, angle, now.speed_scale, False)
    if on_plan:  # The way back to a plan must leave room to brake.
        time = max(time, np.sqrt(braking))
    count = n + 6 if on_plan else n
    jacobian, rates = np.zeros((count, n)), np.zeros(count)
    for j in range(n):
        velocity = error[j] / time + (now.velocity[j] if on_plan else 0.0)
        jacobian[j, j], rates[j] = task.sizes[j], task.sizes[j] * velocity
        for r in range(n, count):
            jacobian[r, j] = TOOL_FIRST * now.tool_jacobian[r - n, j]
            rates[r] += jacobian[r, j] * velocity
    return Rows(jacobian, rates, np.ones(count), np.inf if on_plan else time)


@inlined
def _steer(task: Parameters, now: Situation, error: Array) -> None:
    """Turn the position's part of `error` in place, so that the tool slides along what is in its way."""
    if task.steers and not len(now.configuration) and not len(now.twist):
        retreat = np.empty(3)
        for i in range(3):
            retreat[i] = task.retreat[i] - now.world_from_tool[i, 3]
            for j in range(len(now.q)):
                retreat[i] += task.carried[i, j] * now.q[j]
        task.blocking_row[0] = detour_kernels.steer(
            error[:3], task.turn, retreat, now.obstacles, task.steering
        )
    else:
        task.turn.fill(0.0)


@_kernel
def _without_roll(turning: Array, world_from_tool: Array) -> None:
    """Take the part about the tool's z axis out of each column of angular velocities (3, k), in place."""
    for j in range(turning.shape[1]):
        roll = 0.0
        for i in range(3):
            roll += world_from_tool[i, 2] * turning[i, j]
        for i in range(3):
            turning[i, j] -= world_from_tool[i, 2] * roll


@inlined
def _fade_in(task: Parameters, now: Situation, rows: Rows, error: Array, sizes: tuple[float, float]) -> None:
    """Fade the rows' orientation part in as the tool nears its goal. `sizes` is the distance and the angle.

    The turning rows switch on while they ask for what happens anyway, and then ask for more.
    """
    (distance, angle), within, incidental = sizes, task.orient_within, task.incidental.copy()
    if now.free_axes == FreeAxes.ROLL:
        _without_roll(incidental, now.world_from_tool)
    blend = row_kernels.activation_at(distance, within, within)
    turning_time = _time_to_go(task, 0.0, angle, now.speed_scale, False)
    for i in range(3):
        anyway = 0.0
        for k in range(3):
            anyway += incidental[i, k] * rows.rates[k]
        rows.rates[3 + i] = (1.0 - blend) * anyway + blend * error[3 + i] / turning_time
        rows.activation[3 + i] *= row_kernels.activation_at(distance - within, within, within)


@_kernel
def tool_pose_rows(parameters: Fields, now: Situation) -> Rows:
    """Six rows for the tool's twist, or the joints' rows for a target without a pose."""
    task = Parameters(*parameters)
    task.blocking_row[0] = -1
    if not len(now.world_from_target):
        return _joint_rows(task, now) if len(now.configuration) else no_rows(len(now.q))
    error, distance, angle = row_kernels.pose_error(now.world_from_tool, now.world_from_target, now.free_axes)
    _steer(task, now, error)
    streamed = len(now.twist) > 0
    fading = task.orient_within > 0.0 and not streamed and not len(now.configuration)
    if fading:
        time = _time_to_go(task, distance, 0.0, now.speed_scale, False)
    else:
        time = _time_to_go(task, distance, angle, now.speed_scale, now.arriving and not streamed)
    rows = Rows(now.tool_jacobian.copy(), np.empty(6), np.ones(6), np.inf if streamed else time)
    for i in range(6):
        rows.rates[i] = error[i] / time + (now.twist[i] if streamed else 0.0)
    if now.free_axes == FreeAxes.ROLL:
        _without_roll(rows.jacobian[3:], now.world_from_tool)
    elif now.free_axes == FreeAxes.ORIENTATION:
        rows.activation[3:].fill(0.0)
    if fading:
        _fade_in(task, now, rows, error, (distance, angle))
    for i in range(6):
        task.asked[i] = rows.rates[i] * rows.activation[i]
    return rows


class ToolPose(CompiledTask[ToolPoseSettings]):
    """Moves the arm towards the state's target: a tool pose, or joint positions.

    The rate is the error over the time to go, so that position and orientation arrive together.
    """

    settings_type = ToolPoseSettings
    kernel = tool_pose_rows

    def __init__(self, robot: Robot, settings: ToolPoseSettings) -> None:
        super().__init__(robot, settings)
        margin, limits = robot.settings.safety.margin, robot.settings.controller
        blend = 1.0 / (1.0 + STEERING_TIME * limits.rate)
        # The point of the arm's first axis that is level with the tool at home, and how a rail carries that.
        home, carriers = robot.configuration("home"), robot.chain.carriers
        world_from_body, twists = robot.chain.forward(home)
        origin = world_from_body[carriers + 1, :3, 3]
        axis = world_from_body[carriers + 1, :3, :3] @ robot.chain.axes[carriers]
        carried = np.ascontiguousarray(twists[:, :3].T * (np.arange(len(home)) < carriers))
        retreat = origin + axis * (axis @ (robot.world_from_tool(home)[:3, 3] - origin))
        self._shared = Parameters(
            gain=settings.gain,
            orient_within=settings.orient_within,
            tool_speed=limits.tool_speed,
            tool_turn_speed=limits.tool_turn_speed,
            steers=settings.look_ahead > 0,
            steering=(margin, margin * settings.look_ahead, blend),
            retreat=retreat - carried @ home,
            carried=carried,
            sizes=np.sqrt(robot.weights),
            accelerations=robot.limits.acceleration,
            incidental=np.zeros((3, 3)),
            turn=np.zeros(3),
            blocking_row=np.full(1, -1),
            asked=np.zeros(6),
        )
        self.parameters = tuple(self._shared)
        self.needs_python = settings.orient_within > 0

    def rows(self, state: State) -> Rows | None:
        if self.needs_python:
            linear, angular = state.tool_jacobian[:3], state.tool_jacobian[3:]
            ease = np.diag(1 / self.robot.weights)
            self._shared.incidental[:] = angular @ damped_inverse(linear, 0.02, ease)
        return super().rows(state)

    def constraint(self, state: State, row: int) -> ActiveConstraint | None:
        if (blocking_row := int(self._shared.blocking_row[0])) >= 0:
            return state.obstacles.constraint(blocking_row)
        twist = self._shared.asked
        if state.target.world_from_target is None or not np.abs(twist).max() > IDLE:
            return None
        return singular_pose(self.robot, state.tool_jacobian, twist)


TASK = ToolPose
