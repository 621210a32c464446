"""Seeded encounters between a reaching arm and an obstacle. No controller has a say in which are kept."""

import functools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from leeway_distance.distance import Distance
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal
from leeway_model.robot import Robot, load_robot
from leeway_model.scene import Scene
from leeway_model.scene.settings import Camera
from leeway_model.scene.solids import Obstacle

ROBOTS = ("panda", "kr150_ur10e")
SENSING = ("skin", "skin and camera")
KINDS = ("still", "crossing", "reaching in")
SLOWEST, FASTEST = 0.2, 1.6
#: A goal has this long beyond twice the time of a straight run, in seconds.
SPARE_TIME = 4.0

robot_named = functools.cache(load_robot)


@dataclass(frozen=True, eq=False)
class Episode:
    """One case of the safety benchmark: a scene with one obstacle and one goal."""

    robot: str
    sensing: str
    kind: str
    scene: Scene


class _Move(NamedTuple):
    """The arm's joint positions at either end of an episode, and the seconds of a straight run between."""

    start: Array
    finish: Array
    duration: float


def episode(seed: int) -> Episode:
    """The episode of a seed.

    Consecutive seeds go through every robot, sensing and kind in turn.
    """
    name, sensing, kind = ROBOTS[seed % 2], SENSING[seed // 2 % 2], KINDS[seed // 4 % 3]
    robot, random = robot_named(name), np.random.default_rng(seed)
    while True:
        # Between two named configurations, so that the goal can be reached and the start is a sane one.
        ends = np.array(
            [robot.configuration(each) for each in random.permutation(["left", "right"]).tolist()]
        )
        start, finish = (end + random.uniform(0, 0.5) * (robot.configuration("home") - end) for end in ends)
        target = robot.world_from_tool(finish)
        distance = np.linalg.norm(target[:3, 3] - robot.world_from_tool(start)[:3, 3])
        duration = float(distance / robot.settings.controller.tool_speed)
        obstacle = _obstacle(robot, random, kind, _Move(start, finish, duration))
        clear = [start, finish] if kind == "still" else [start]
        if min(clearance(robot, q, obstacle) for q in clear) > 3 * robot.settings.safety.margin:
            break
    camera = None
    if sensing != "skin":
        camera = Camera(
            xyz=(1.2 * robot.reach, 0.0, 0.9 * robot.reach + 1.0),
            look_at=(0.4 * robot.reach, 0.0, 0.3 * robot.reach),
            field_of_view=1.5,
        )
    goal = Goal(target, timeout=2 * duration + SPARE_TIME)
    noise, lag = random.uniform(0.002, 0.005), random.uniform(0.02, 0.05)
    return Episode(name, sensing, kind, Scene(start, (obstacle,), (goal,), camera, None, noise, lag, seed))


def _obstacle(robot: Robot, random: np.random.Generator, kind: str, move: _Move) -> Obstacle:
    start, finish, duration = move
    # It is aimed at a point of the outer arm, as that would stand part of the way through a straight run.
    share = random.uniform(0.3, 0.7)
    outer = robot.segments(start + share * (finish - start))[-len(robot.body.radii) // 2 :]
    straight = (
        robot.world_from_tool(start)[:3, 3] * (1 - share) + robot.world_from_tool(finish)[:3, 3] * share
    )
    aim = (outer[random.integers(len(outer))].mean(axis=0) + straight) / 2 + random.normal(0, 0.03, 3)
    if kind == "still":
        size, outwards = random.uniform(0.03, 0.08) * robot.reach, aim * (1, 1, 0) / np.hypot(*aim[:2])
        x, y, z = straight + random.uniform(0, 1.5) * size * outwards
        shapes: list[dict[str, Any]] = [
            {"shape": "sphere", "xyz": (x, y, z), "radius": size},
            {"shape": "cylinder", "xyz": (x, y, z), "radius": size / 2, "length": 2 * z},
            {
                "shape": "box",
                "xyz": (x, y, z),
                "size": (2 * size,) * 3,
                "rpy": (0.0, 0.0, random.uniform(0, 3)),
            },
        ]
        return Obstacle(name="obstacle", **shapes[random.integers(3)])

    # From a fist to a torso. One that crosses goes straight on, and one that reaches in turns back.
    speed = random.uniform(SLOWEST, FASTEST)
    bearing = np.arctan2(aim[1], aim[0])
    side = (
        random.uniform(1.0, 2.0) * random.choice([-1, 1]) if kind == "crossing" else random.uniform(-1.2, 1.2)
    )
    rise = random.uniform(-0.1, 0.4)
    away = np.array(
        [np.cos(bearing + side) * np.cos(rise), np.sin(bearing + side) * np.cos(rise), np.sin(rise)]
    )
    origin = aim + away * speed * (share * duration + random.uniform(0.1, 0.5))
    end = aim - 100.0 * away if kind == "crossing" else aim
    path = (tuple(end), tuple(origin + 100.0 * away))
    return Obstacle(
        name="obstacle",
        shape="sphere",
        xyz=tuple(origin),
        radius=random.uniform(0.06, 0.2),
        path=path,
        speed=speed,
    )


def clearance(robot: Robot, q: Array, obstacle: Obstacle) -> float:
    """The least gap between the arm at `q` and the obstacle at its start."""
    distance = Distance(robot, [], [replace(obstacle, path=())])
    distance.joints.add(0.0, q)
    return float(distance.clearances(0.0).distances.min(initial=np.inf))
