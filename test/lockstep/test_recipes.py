"""Each recipe of docs/deploy.md, as it is written there, against a model of its vendor's drive."""

import functools
import re
from dataclasses import replace

import numpy as np
import pytest

from leeway_bringup.parameter_file import ParameterFile
from leeway_controller.missions.streaming import JogStream
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Outcome
from leeway_model.scene import load_scene
from leeway_model.trajectory import Trajectory
from leeway_sim.drives.vendors import DRIVES
from support.arms import endless, shifted, shipped, tuned
from support.processes import ROOT

#: Each recipe's heading, drive and arm. No Gen3 or xArm is shipped, so arms with such joints stand in.
RECIPES = {
    "ur": ("Universal Robots", "ur", functools.partial(shipped, "ur10e")),
    "ur position": ("Universal Robots", "ur", functools.partial(shipped, "ur10e")),
    "franka": ("Franka", "franka", functools.partial(shipped, "fr3")),
    "kinova": ("Kinova Gen3", "kinova", endless),
    "xarm": ("UFACTORY xArm", "xarm", functools.partial(shipped, "panda")),
}


@functools.cache
def documented(recipe):
    """The recipe's arm with the parameters that the page gives it, and its output."""
    heading, _, arm = RECIPES[recipe]
    section = (ROOT / "docs" / "deploy.md").read_text().split(f"### {heading}\n")[1]
    arguments = dict(re.findall(r"(\w+):=(\S+)", section.split("leeway.launch.py")[1].split("```")[0]))
    blocks = {}
    if "params" in arguments:
        file = ParameterFile(ROOT / arguments["params"].replace("$RECIPES", "config/recipes"))
        for name, value in file.of("/controller").items():
            block, field = name.split(".")
            blocks.setdefault(block, {})[field] = value
    return tuned(arm(), **blocks), "position" if recipe == "ur position" else arguments["output"]


class Trial:
    """A recipe in lockstep, whose first joint starts at `first`. It records that joint at every step."""

    def __init__(self, recipe, first=0.0, **changes):
        self.robot, output = documented(recipe)
        self.start = np.append(first, self.robot.configuration("home")[1:])
        self.model = replace(DRIVES[RECIPES[recipe][1]], **changes)
        scene = replace(load_scene("empty", self.robot), start=self.start, skin=False)
        self.pipeline = Lockstep(self.robot, scene, avoidance=False, output=output, drive=self.model)
        self.controller, self.drive = self.pipeline.controller, self.pipeline.simulator.actuators
        self.data = self.pipeline.simulator.world.data
        self.axis = np.eye(len(self.start))[0]
        self.sent, self.speeds = [], []
        cycle, step = self.drive.manager.cycle, self.drive.step
        self.drive.manager.cycle = lambda *given: (cycle(*given), self.sent.append(self.drive.manager.q[0]))
        self.drive.step = lambda: (step(), self.speeds.append(self.data.qvel[0]))
        self.pipeline.wait(0.05)

    def cruise(self, speed=1.0, seconds=0.8):
        """Begin a plan that holds the first joint at that speed for that long. Wait until it is steady."""
        times = np.array([0, 0.3, 0.3 + seconds, 0.6 + seconds])
        way, velocity = np.array([0, 0.15, 0.15 + seconds, 0.3 + seconds]), speed * self.axis
        plan = Trajectory(times, self.start + np.outer(way, velocity), np.outer([0, 1, 1, 0], velocity))
        mission = self.controller.follow(plan)
        self.pipeline.wait(0.7)
        self.sent.clear()
        self.speeds.clear()
        return mission

    def pause(self, how, paused):
        if how == "slider":
            self.drive.speed_scaling = 0.0 if paused else 1.0
        else:
            self.drive.protective_stop = paused

    def jump_on_resuming(self, how):
        stood = self.data.qpos.copy()
        self.pause(how, False)
        self.pipeline.wait(0.3)
        return np.abs(self.data.qpos - stood).max()


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_plan_runs_smoothly_within_the_delay_and_arrives(recipe):
    trial = Trial(recipe, first=2.4 if recipe == "kinova" else 0.0)  # That one wraps as it cruises.
    mission = trial.cruise()
    trial.pipeline.wait(0.35)
    assert np.abs(np.array(trial.speeds) - 1).max() < 0.05
    if recipe != "ur position":
        assert np.abs(np.diff(trial.sent) * trial.model.rate - 1).max() < 0.01
    assert trial.controller.setpoint.command.q[0] - trial.data.qpos[0] < trial.robot.settings.safety.delay
    assert trial.pipeline.finish(mission).outcome == Outcome.REACHED and trial.pipeline.time < 1.7
    assert trial.data.qpos[0] == pytest.approx(trial.start[0] + 1.1, abs=0.01)
    assert not trial.drive.refusal and not trial.drive.manager.dropped


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_goal_is_reached_with_joint_states_in_parts_and_out_of_order(recipe):
    trial = Trial(recipe, parts=2, overtaken=0.2)
    mission = trial.controller.start(shifted(trial.robot, (0.05, 0.1, -0.05)))
    setpoint, stamps = trial.controller.setpoint, []
    while mission.result is None:
        trial.pipeline.step()
        stamps.append(setpoint.stamp)
    assert mission.result.outcome == Outcome.REACHED and not trial.drive.refusal
    assert (np.diff(stamps) >= 0).all()


def test_the_speed_is_read_truly_from_joint_states_out_of_order():
    trial = Trial("kinova", parts=2, overtaken=0.3)
    trial.cruise()
    for _ in range(80):
        trial.pipeline.step()
        assert trial.controller.setpoint.speed == pytest.approx(trial.axis, abs=0.01)
        assert not trial.controller.faults


PAUSES = [*((recipe, "protective stop") for recipe in RECIPES), ("ur", "slider"), ("ur position", "slider")]


@pytest.mark.parametrize(("recipe", "how"), PAUSES)
@pytest.mark.parametrize(("speed", "pause"), [(0.08, 0.5), (1.0, 0.5), (1.0, 0.2)])
def test_the_arm_does_not_jump_after_a_pause(recipe, how, speed, pause):
    trial = Trial(recipe)
    mission = trial.cruise(speed, seconds=2.0)
    trial.pause(how, True)
    trial.pipeline.wait(pause)
    assert trial.jump_on_resuming(how) < 0.001
    assert mission.result.outcome == Outcome.FAULT and "is not following" in mission.result.message
    assert not trial.drive.refusal


@pytest.mark.parametrize("recipe", ["ur", "ur position"])
def test_a_jog_that_is_held_through_a_pause_stores_up_little_and_then_goes_on(recipe):
    trial, leads = Trial(recipe), []

    def jog(seconds):
        for _ in range(round(seconds / trial.controller.dt)):
            if not trial.controller.faults:
                trial.controller.stream(JogStream, 0.3 * trial.axis)
            trial.pipeline.step()
            leads.append(np.abs(trial.drive.manager.q - trial.data.qpos).max())

    jog(0.3)
    trial.pause("protective stop", True)
    jog(0.35)
    leads.clear()
    jog(1.2)
    assert 0.002 < max(leads) < 0.02
    trial.pause("protective stop", False)
    jog(1.0)
    assert trial.data.qvel[0] == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("recipe", ["ur", "ur position"])
def test_a_low_speed_slider_slows_a_plan_and_does_not_end_it(recipe):
    trial = Trial(recipe)
    trial.drive.speed_scaling = 0.2
    mission = trial.cruise(0.5, seconds=0.2)
    while mission.result is None:
        trial.pipeline.step()
        assert np.abs(trial.drive.manager.q - trial.data.qpos).max() < 0.1  # The driver gives up at 0.2.
    assert mission.result.outcome == Outcome.REACHED and trial.pipeline.time > 1.5


@pytest.mark.parametrize(("joint", "way"), [(0, 1), (1, -1), (2, 1), (3, 1), (5, 1)])
def test_the_fr3_refuses_no_jog_into_a_limit(joint, way):
    trial = Trial("franka")
    settings = trial.robot.settings
    fast = replace(settings.controller, tool_speed=10.0, tool_turn_speed=20.0)
    trial.controller.retune(replace(settings, controller=fast, tasks=("tool_pose",)))
    for _ in range(45):
        trial.controller.stream(JogStream, way * 5.0 * np.eye(7)[joint])
        trial.pipeline.wait(0.04)
        assert not trial.drive.refusal
    limit = (trial.robot.limits.upper if way > 0 else trial.robot.limits.lower)[joint]
    assert trial.data.qpos[joint] == pytest.approx(limit, abs=0.2)
