"""MotionBenchMaker's problems for the Panda, as robots and scenes."""

import functools
import json
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files.reading import read_bytes
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal
from leeway_model.robot import Robot, load_robot
from leeway_model.scene import Scene
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.scene.solids import Obstacle

MAX_BYTES = 64 << 20
#: In m/s and rad/s: more than the joints allow.
TOOL_SPEED, TOOL_TURN_SPEED = 2.0, 4.0


class Problem(NamedTuple):
    """Joint positions to go between, among obstacles that are all known."""

    scenario: str
    number: int
    start: Array
    goal: Array
    obstacles: tuple[Obstacle, ...]

    def scene(self, robot: Robot) -> Scene:
        """The problem with no sensors. Its goal is the tool's pose, so any inverse solution will do."""
        scene = fit_scene(SceneSettings(obstacles=self.obstacles, skin=False), robot)
        return replace(scene, start=self.start, goals=(Goal(robot.world_from_tool(self.goal)),))


@functools.cache
def panda(margin: float | None) -> Robot:
    """The Panda with no floor, as in the problems, and that `safety.known_margin`."""
    robot = load_robot("panda")
    settings = robot.settings
    return robot.with_settings(
        floor=None,
        tasks=tuple(task for task in settings.tasks if "tool_altitude" not in task),
        safety=replace(settings.safety, known_margin=margin),
        controller=replace(settings.controller, tool_speed=TOOL_SPEED, tool_turn_speed=TOOL_TURN_SPEED),
    )


def read_problems(file: Path) -> list[Problem]:
    """The problems in a JSON file."""
    data = read_bytes(file, MAX_BYTES)
    try:
        return [
            Problem(
                each["scenario"],
                each["index"],
                np.array(each["start"], float).reshape(7),
                np.array(each["goal"], float).reshape(7),
                tuple(_obstacle(*numbered) for numbered in enumerate(each["obstacles"])),
            )
            for each in json.loads(data)["problems"]
        ]
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(f"{file}: not a file of MotionBenchMaker's problems: {error!r}") from None


def _obstacle(number: int, entry: dict[str, Any]) -> Obstacle:
    pose, sizes = poses.from_xyz_quaternion(entry["position"], entry["quat_xyzw"]), entry["dimensions"]
    return Obstacle(
        name=f"{entry['type']} {number}",
        shape=entry["type"],
        xyz=tuple(entry["position"]),
        rpy=poses.rpy_of(pose),
        known=True,
        **({"size": tuple(sizes)} if entry["type"] == "box" else {"length": sizes[0], "radius": sizes[1]}),
    )
