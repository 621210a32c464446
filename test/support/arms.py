"""Robots, files and a light controller rig that many tests share."""

import functools
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from leeway_controller.controller import Controller
from leeway_model.goal import Goal
from leeway_model.robot import Robot, load_robot
from leeway_model.sensing.clearances import Clearances

DATA = Path(__file__).parents[1] / "data"
OUTSIDE = Path(__file__).resolve().parents[3] / "shared" / "data"
NO_POINTS = np.empty((0, 3))

shipped = functools.cache(load_robot)


def gantry():
    return shipped(DATA / "gantry")


@functools.cache
def endless(name="ur5e", joints=("shoulder_pan_joint", "wrist_3_joint")):
    """A shipped robot with some joints made continuous."""
    robot = shipped(name)
    urdf = ET.fromstring(robot.urdf)
    for joint in joints:
        urdf.find(f"joint[@name='{joint}']").set("type", "continuous")
    return Robot(robot.file, ET.tostring(urdf, encoding="unicode"), robot.settings)


def outside(name):
    if not (OUTSIDE / name).is_file():
        pytest.skip(f"the outside data file {name} is not beside the checkout")
    return OUTSIDE / name


def tuned(robot, **blocks):
    """The robot with some settings changed. A dict changes fields of a block."""
    return robot.with_settings(
        **{
            name: replace(getattr(robot.settings, name), **value) if isinstance(value, dict) else value
            for name, value in blocks.items()
        }
    )


def random_q(robot, random):
    return random.uniform(np.maximum(robot.limits.lower, -3), np.minimum(robot.limits.upper, 3))


def shifted(robot, offset, **options):
    """A goal at the home pose, moved by `offset`."""
    pose = robot.world_from_tool(robot.configuration("home"))
    pose[:3, 3] += offset
    return Goal(pose, **options)


def seen(points, now=0.0, velocity=(0, 0, 0), names=None):
    points = np.array(points, float).reshape(-1, 3)
    return Clearances(
        now,
        obstacle_points=points,
        obstacle_velocities=np.zeros_like(points) + velocity,
        ages=np.zeros(len(points)),
        sources=tuple(names or ["thing"] * len(points)),
    )


class Rig:
    """A controller on ideal drives, shown `points` directly. Each tick is checked against the limits."""

    def __init__(self, robot, q=None, points=NO_POINTS, names=None):
        self.robot, self.controller = robot, Controller(robot)
        self.q = robot.configuration("home") if q is None else np.array(q, float)
        self.points, self.velocity, self.names = points, np.zeros(3), names
        self.joints_on = self.clearances_on = True
        self.stuck = []
        self.time, self.commands = 0.0, []
        self.step()

    @property
    def tool(self):
        return self.robot.world_from_tool(self.q)[:3, 3]

    @property
    def v(self):
        return self.commands[-1].v

    def step(self):
        controller = self.controller
        self.time += controller.dt
        self.points = self.points + self.velocity * controller.dt
        if self.joints_on:
            controller.observe_joints(self.time, self.q.copy())
        if self.clearances_on:
            controller.observe_clearances(seen(self.points, self.time, self.velocity, self.names))
        if command := controller.tick(self.time):
            self._check(command)
            self.commands.append(command)
            moving = np.setdiff1d(np.arange(len(self.q)), self.stuck) if self.stuck else slice(None)
            self.q[moving] = command.q[moving]
        return command

    def wait(self, seconds):
        for _ in range(round(seconds / self.controller.dt)):
            self.step()

    def finish(self, mission):
        while mission.result is None:
            self.step()
        return mission.result

    def reach(self, goal):
        return self.finish(self.controller.start(goal))

    def _check(self, command):
        limits, last = self.robot.limits, self.commands[-1] if self.commands else None
        change = command.v - (last.v if last else 0.0)
        assert (np.abs(change) <= limits.acceleration * self.controller.dt + 1e-9).all()
        assert (np.abs(command.v) <= limits.velocity + 1e-9).all()
        if len(self.commands) > 1:
            jerk = (change - last.v + self.commands[-2].v) / self.controller.dt**2
            assert (np.abs(jerk) <= limits.jerk + 1e-6).all()
        before = last.q if last else self.q
        assert (command.q >= np.minimum(limits.lower, before) - 1e-9).all()
        assert (command.q <= np.maximum(limits.upper, before) + 1e-9).all()
