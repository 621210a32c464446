"""Each promise and fault of docs/safety.md, for every way of moving and every output, in the simulator."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from leeway_bench.safety.stage_only import stripped
from leeway_controller.missions.streaming import JogStream, PoseStream, TwistStream
from leeway_controller.outputs.watchdog import Watchdog
from leeway_controller.outputs.wiring import OUTPUTS, WATCHED
from leeway_lockstep.mobile import MobileLockstep
from leeway_lockstep.pipeline import Lockstep
from leeway_model.errors import InputError
from leeway_model.faults import CLOCK_JUMPED, describe
from leeway_model.goal import Goal, Journey, Outcome
from leeway_model.scene import load_scene
from leeway_model.scene.solids import Obstacle
from leeway_model.timing import age_fault
from leeway_model.trajectory import Trajectory
from support.arms import shipped, tuned

WAYS = ("goal", "plan", "pose", "twist", "jog", "idle", "base")
#: Joint positions of the Panda that lie beyond a limit, in the floor, and in its own base.
PAST_A_LIMIT = (3.4, 0.16, 0, -2.09, 0, 2.25, 1.45)
IN_THE_FLOOR = (0.66, 1.0, 0, -2.09, 0, 3.0, 1.45)
IN_ITSELF = (0.66, 0.3, 0, -3.05, 0, 0.7, 1.45)


@functools.cache
def unprotected(name):
    """The robot with no task that avoids anything, so that only the safety stage keeps the promises."""
    return stripped(shipped(name))


class Run:
    """A robot that is sent, in one of the `WAYS`, from `left` to `end`. Every command is checked."""

    def __init__(self, way, output, end=None, obstacles=(), skin=False, robot=None):
        self.way, self.output = way, output
        self.robot = robot = robot or unprotected("mir250_ur5e" if way == "base" else "panda")
        self.start = robot.configuration("home" if way == "base" else "left")
        self.end = robot.configuration("right") if end is None else np.array(end, float)
        scene = replace(load_scene("empty", robot), start=self.start, obstacles=obstacles, skin=skin)
        self.pipeline = (MobileLockstep if way == "base" else Lockstep)(robot, scene, output=output)
        self.controller, self.world = self.pipeline.controller, self.pipeline.simulator.world
        self.truth = self.pipeline.simulator.contact_monitor.truth
        self.commands, self.path, self.stream = [], [], None
        self.wait(0.1)
        self.mission = self.send()

    def send(self):
        robot, controller = self.robot, self.controller
        target, way = robot.world_from_tool(self.end), self.end - self.start
        shift = target[:3, 3] - robot.world_from_tool(self.start)[:3, 3]
        if self.way == "goal":
            return controller.start(Goal(target))
        if self.way == "plan":
            ends = np.clip([self.q, self.end], robot.limits.lower, robot.limits.upper)
            return controller.follow(Trajectory.through(np.array([0.0, 1.2]), ends))
        if self.way == "base":
            return self.pipeline.navigator.start(Journey(np.array([4.0, 0.0, 0.0]), None))
        if self.way == "idle":
            return None
        self.stream = {
            "pose": (PoseStream, target),
            "twist": (TwistStream, np.append(shift, np.zeros(3))),
            "jog": (JogStream, way),
        }[self.way]
        controller.stream(*self.stream)
        return controller.mission

    @property
    def q(self):
        return self.world.data.qpos.copy()

    @property
    def speed(self):
        return max(np.abs(self.world.data.qvel).max(), np.abs(self.world.base_twist).max())

    def wait(self, seconds):
        for _ in range(round(seconds / self.controller.dt)):
            if self.stream and self.mission.result is None:
                self.controller.stream(*self.stream)
            if command := self.pipeline.step():
                self.commands.append(command)
            self.path.append(self.q)
            assert (np.abs(self.world.data.qvel) <= 1.01 * self.robot.limits.velocity).all()

    def check_limits(self):
        limits, dt = self.robot.limits, self.controller.dt
        assert (np.array(self.path) > limits.lower - 1e-3).all() and (
            np.array(self.path) < limits.upper + 1e-3
        ).all()
        if self.output == "effort":  # Its promise is about the measured joints.
            return
        speeds = np.array([command.v for command in self.commands])
        for order, limit in enumerate((limits.velocity, limits.acceleration, limits.jerk)):
            assert (np.abs(np.diff(speeds, order, axis=0)) / dt**order <= limit * (1 + 1e-6)).all()

    def least_own_gap(self):
        return self.robot.body.own_gaps(self.robot.segments_of_many(np.array(self.path))).min()


def joint_limits(way, output):
    run = Run(way, output, None if way == "base" else PAST_A_LIMIT)
    run.wait(3.0 if way == "jog" else 1.6)
    if way in ("jog", "plan"):
        assert run.q[0] > 2.0
    return run


def a_still_thing(way, output):
    # It is in the way, or for the idle arm already inside the margin.
    xyz = {"base": (1.2, 0.0, 0.7), "idle": (0.43, 0.21, 0.33)}.get(way, (0.5, -0.05, 0.36))
    size = (0.2, 3.0, 1.4) if way == "base" else (0.25, 0.08, 0.25)
    wall = Obstacle(name="wall", shape="box", xyz=xyz, size=size, known=True)
    run = Run(way, output, obstacles=(wall,))
    gaps, margin = [], run.robot.settings.safety.margin
    for _ in range(100 if way == "base" else 70):
        run.wait(0.02)
        gaps.append(run.pipeline.clearances.distances.min())
    assert min(gaps) > min(margin, gaps[0]) - 0.002
    assert way == "base" or min(gaps) < margin + 0.02
    return run


def the_floor(way, output):
    run = Run(way, output, None if way == "base" else IN_THE_FLOOR)
    run.wait(1.6)
    assert run.least_own_gap() > run.robot.settings.safety.self_margin - 0.002
    assert way in ("idle", "base") or run.least_own_gap() < 0.04
    return run


def the_arm_itself(way, output):
    run = Run(way, output, None if way == "base" else IN_ITSELF)
    run.wait(1.8)
    assert run.least_own_gap() > run.robot.settings.safety.self_margin - 0.002
    assert way not in ("plan", "jog") or run.least_own_gap() < 0.04
    return run


def a_moving_thing(way, output):
    xyz, path = ((2.6, 0, 0.8), (-9, 0, 0.8)) if way == "base" else ((0.5, -0.9, 0.4), (0.42, 9, 0.4))
    ball = Obstacle(name="ball", shape="sphere", xyz=xyz, radius=0.15, path=(path,), speed=0.8)
    run = Run(way, output, obstacles=(ball,), skin=True)
    while not run.truth.contacts and run.pipeline.time < 3.5:
        run.wait(0.02)
    assert run.truth.min_clearance < 0.1 and not run.truth.at_fault_contacts
    return run


def replacing(owner, name, change):
    """Put `change(original, *arguments)` in place of a method. Returns what undoes that."""
    setattr(owner, name, functools.partial(change, getattr(owner, name)))
    return lambda: delattr(owner, name)


def silent(_, *__):
    return None


def fault(spoil, words, outcome=Outcome.FAULT, notice=0.0, skin=False):
    """A check that the robot brakes within `notice` seconds of `spoil`, says `words`, and then stays."""

    def check(way, output):
        run = Run(way, output, skin=skin)
        run.wait(0.6 if way == "base" else 0.3)
        assert way == "idle" or run.speed > 0.1
        mend, controller = spoil(run), run.controller
        run.wait(notice + 0.012)
        assert words in (describe(controller.faults) or controller.stopped)
        with pytest.raises(InputError):
            controller.stream(JogStream, np.ones(len(run.q)))
        assert controller.start(Goal(run.robot.world_from_tool(run.end))).result.outcome == outcome
        run.wait(1.3 if way == "base" else 0.4)
        assert way == "idle" or (
            run.mission.result.outcome == outcome and words in run.mission.result.message
        )
        assert run.speed < 0.02
        mend()
        rest = run.q
        run.wait(0.3)
        assert not (controller.faults or controller.stopped)
        assert np.abs(run.q - rest).max() < 0.005 and run.speed < 0.02
        return run

    return check


def joints_become(change):
    return lambda run: replacing(run.controller, "observe_joints", change)


def clearances_become(change):
    return lambda run: replacing(run.controller, "observe_clearances", change)


def silence_the_skin(run):
    return replacing(run.pipeline.skin, "observe", silent)


def blind_the_skin(run):
    def blinded(observe, topic, readings):
        observe(topic, replace(readings, ranges=np.full(len(readings.ranges), np.nan)))

    return replacing(run.pipeline.skin, "observe", blinded)


def fail_the_solve(run):
    return replacing(run.controller.law, "solve", lambda solve, state: np.nan * solve(state))


def stop(run):
    run.controller.stop()
    return run.controller.resume


def lose_the_watchdog(run):
    run.controller.external_fault = age_fault("watchdog/state", 0.0, 2.0, 1.0)
    return lambda: setattr(run.controller, "external_fault", None)


def a_fresh_start(interrupt, words):
    """A check that the goal ends, and that commands then begin from where the arm has come to rest."""

    def check(way, output):
        run = Run(way, output)
        run.wait(0.6 if way == "base" else 0.3)
        run.check_limits()
        controller, watchdog = run.controller, Watchdog(run.robot, output)
        watchdog.hear(run.pipeline.time, run.pipeline.time, run.commands[-1].v)

        def without_the_controller(_, now):
            watchdog.setpoint.observe(now, run.q)
            return watchdog.tick(now) if output in WATCHED else None

        run.stream = None
        wake = replacing(controller, "tick", without_the_controller)
        for _ in range(round(1.2 / controller.dt)):
            run.pipeline.step()
        wake()
        interrupt(controller)
        rest, run.commands = run.q, []
        assert np.abs(run.world.data.qvel).max() < 0.02
        run.wait(0.4)
        if way not in ("idle", "base"):
            assert run.mission.result.outcome == Outcome.FAULT and words in run.mission.result.message
        assert not controller.faults and np.abs(run.q - rest).max() < 0.005
        return run

    return check


def separation(way, output):
    robot = unprotected("mir250_ur5e" if way == "base" else "panda")
    robot = tuned(robot, separation={"enabled": True}, distance={"range": 2.0})
    xyz = {"base": (1.6, 0.0, 0.7), "idle": (0.5, -0.05, 0.36)}.get(way, (0.6, -0.6, 0.36))
    size = (0.2, 3.0, 1.4) if way == "base" else (0.25, 0.08, 0.25)
    run = Run(
        way,
        output,
        obstacles=(Obstacle(name="wall", shape="box", xyz=xyz, size=size, known=True),),
        robot=robot,
    )
    gaps = []
    for _ in range(100 if way == "base" else 70):
        run.wait(0.02)
        gaps.append(run.pipeline.clearances.distances.min())
    assert min(gaps) > min(0.155 + 1.6 * 0.11, gaps[0]) - 0.002  # C + Z_d + Z_r + v_h T
    assert way in ("idle", "base") or min(gaps) < gaps[0] - 0.03
    return run


def a_stuck_joint(way, output):
    run = Run(way, output)
    model, data = run.world.model, run.world.data
    model.dof_armature[0] = 1e9 * (way != "idle") + model.dof_armature[0]
    model.jnt_actfrclimited[0] = True
    run.pipeline.simulator.actuators._effort_limits[0] = min(
        run.pipeline.simulator.actuators._effort_limits[0], 200
    )
    run.wait(1.2)
    if way in ("idle", "base"):  # A joint that is not asked to move is no fault.
        assert not run.controller.faults
    else:
        assert run.mission.result.outcome == Outcome.FAULT and "panda_joint1" in run.mission.result.message
        assert np.abs(data.qvel).max() < 0.02
    return run


def no_giving_way_while_stopped(way, output):
    robot = shipped("mir250_ur5e" if way == "base" else "panda")
    run = Run(way, output, robot=robot)
    run.wait(0.2)
    run.controller.stop()
    run.wait(0.6)
    rest, tool = run.q, robot.world_from_tool(run.q)[:3, 3]
    near = replace(run.pipeline.clearances.of_still_points(0.0, tool[None] + (0, 0, -0.04)))
    replacing(
        run.controller, "observe_clearances", lambda observe, real: observe(replace(near, stamp=real.stamp))
    )
    run.wait(0.4)
    assert np.abs(run.q - rest).max() < 0.002
    run.controller.resume()
    run.wait(0.4)
    assert np.abs(run.q - rest).max() > 0.02
    return run


CHECKS = {
    check.__name__.replace("_", " "): check
    for check in (
        joint_limits,
        a_still_thing,
        the_floor,
        the_arm_itself,
        a_moving_thing,
        separation,
        a_stuck_joint,
        no_giving_way_while_stopped,
    )
} | {
    "silent joints": fault(joints_become(silent), "joint_states", notice=0.2),
    "joints not finite": fault(
        joints_become(lambda observe, stamp, q: observe(stamp, q * np.nan)), "not finite"
    ),
    "silent clearances": fault(clearances_become(silent), "clearances", notice=0.2),
    "a stamp in the future": fault(
        clearances_become(lambda observe, near: observe(replace(near, stamp=near.stamp + 1))),
        "future",
        notice=0.03,
    ),
    "a silent sensor": fault(silence_the_skin, "skin", notice=0.45, skin=True),
    "a blind skin": fault(blind_the_skin, "skin", notice=0.45, skin=True),
    "a failed solve": fault(fail_the_solve, "the solve"),
    "a dead watchdog": fault(lose_the_watchdog, "watchdog"),
    "a frozen controller": a_fresh_start(lambda _: None, "held up"),
    "a clock that jumps back": a_fresh_start(
        lambda controller: controller.reset(CLOCK_JUMPED), "clock jumped"
    ),
    "the stop service": fault(stop, "stopped", Outcome.STOPPED),
}


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("check", CHECKS)
def test_the_promise_holds(check, way, output):
    CHECKS[check](way, output).check_limits()
