"""Seeded generators of the five environments of Knaken 2025, section 3.2.1, sized for the study's arms.

Each gives a scene file's contents, in metres. Every obstacle is known. A seed need not give a solvable scene.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from leeway_model.files.writing import rounded
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

Random = np.random.Generator
Entry = dict[str, Any]
UP = np.array([0.0, 0.0, 1.0])
PANEL = 0.02


def generate(name: str, seed: int, start: Array) -> Entry:
    """A scene file's contents for that environment and seed, and an arm whose tool starts at `start`."""
    scene = ENVIRONMENTS[name](np.random.default_rng([seed, list(ENVIRONMENTS).index(name)]), start)
    for number, obstacle in enumerate(scene["obstacles"], 1):
        obstacle.update(name=f"{obstacle['name']} {number}", known=True)
    return rounded(scene, 5)


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _pointing(way: Array) -> tuple[float, float, float]:
    """The rpy that turns z that way."""
    return 0.0, math.atan2(math.hypot(way[0], way[1]), way[2]), math.atan2(way[1], way[0])


def _around(bearing: float, distance: float, height: float) -> Array:
    return np.array([distance * math.cos(bearing), distance * math.sin(bearing), height])


def _goal(place: Array, way: Array) -> Entry:
    return {"xyz": place, "rpy": _pointing(way), "free_axes": "roll"}


def _box(name: str, frame: Array, centre: tuple[float, ...], size: tuple[float, ...]) -> Entry:
    return {
        "name": name,
        "shape": "box",
        "xyz": poses.apply(frame, np.array(centre)),
        "rpy": poses.rpy_of(frame),
        "size": size,
    }


def _rod(name: str, a: Array, b: Array, radius: float) -> Entry:
    return {
        "name": name,
        "shape": "cylinder",
        "xyz": (a + b) / 2,
        "rpy": _pointing(b - a),
        "radius": radius,
        "length": math.dist(a, b),
    }


def _path(frame: Array, places: Array, ways: Array) -> Entry:
    return {"poses": np.hstack([poses.apply(frame, places), ways @ frame[:3, :3].T]), "tool_speed": 0.2}


def _simple(random: Random, start: Array) -> Entry:
    """Three balls in a ring half-way to the goal make a local minimum. A fourth lies anywhere near."""
    goal = _around(
        random.choice([-1, 1]) * random.uniform(1.0, 1.8), random.uniform(0.9, 1.2), random.uniform(0.3, 0.9)
    )
    middle = (start + goal) / 2
    frame = poses.from_xyz_rpy(middle, _pointing(goal - start))
    angles = random.uniform(0, math.tau) + np.arange(3) * math.tau / 3
    centres = [poses.apply(frame, _around(angle, 0.13, 0.0)) for angle in angles]
    centres.append(middle + 0.4 * _unit(random.normal(size=3)))
    balls = [{"name": "ball", "shape": "sphere", "xyz": centre, "radius": 0.1} for centre in centres]
    return {"obstacles": balls, "goals": [_goal(goal, _unit(goal * (1, 1, 0)) + random.normal(0, 0.3, 3))]}


def _warehouse(random: Random, start: Array) -> Entry:
    """Two racks of two levels and four bays, with up to eight boxes a bay. The goal is a free place."""
    cell, crate = 0.44, 0.19
    obstacles, places = [], []
    for yaw in (0.0, math.pi):
        rack = poses.from_xyz_rpy((0, 0, 0), (0, 0, yaw)) @ poses.from_xyz_rpy((0, 0.8, 0.25))
        obstacles += [
            _box("shelf", rack, (0, cell / 2, level * cell), (4 * cell, cell, PANEL)) for level in range(3)
        ]
        obstacles += [
            _box("upright", rack, (bay * cell, cell / 2, cell), (PANEL, cell, 2 * cell))
            for bay in range(-2, 3)
        ]
        for bay, level in itertools.product(range(-2, 2), range(2)):
            slots = [
                ((bay + 0.5) * cell + side * 0.105, depth, level * cell + 0.11 + high * crate)
                for depth, high, side in itertools.product((0.33, 0.11), (0, 1), (-1, 1))
            ]
            count = random.integers(9)
            obstacles += [_box("box", rack, slot, (crate,) * 3) for slot in slots[:count]]
            places += [
                _goal(poses.apply(rack, np.array(slot)), rack[:3, 1]) for slot in slots[count : count + 1]
            ]
    return {"obstacles": obstacles, "goals": [places[random.integers(len(places))]]}


def _branches(random: Random, foot: Array, way: Array, depth: int) -> Iterator[tuple[Array, Array, float]]:
    tip = foot + way * random.uniform(0.3, 0.5) * 0.85**depth
    yield foot, tip, 0.035 * 0.7**depth
    for _ in range((3, 2, 2, 0)[depth]):
        yield from _branches(
            random, tip, _unit(way + 0.9 * _unit(np.cross(way, random.normal(size=3))) + 0.2 * UP), depth + 1
        )


def _agriculture(random: Random, start: Array) -> Entry:
    """Three trees round the arm. The goal is a fruit that hangs among their branches."""
    feet = [_around(random.uniform(0.7, math.tau - 0.7), random.uniform(0.8, 1.1), 0.0) for _ in range(3)]
    branches = [branch for foot in feet for branch in _branches(random, foot, UP, 0)]
    twigs = [(a, b) for a, b, radius in branches if radius < 0.02]
    a, b = twigs[random.integers(len(twigs))]
    fruit = a + random.uniform(0.3, 1.0) * (b - a) - 0.07 * UP
    goal = _goal(fruit, _unit(fruit * (1, 1, 0)) + random.normal(0, 0.3, 3))
    return {"obstacles": [_rod("branch", *each) for each in branches], "goals": [goal]}


def _inspection(random: Random, start: Array) -> Entry:
    """A duct with a pipe across it. The tool scans its far end in a zigzag."""
    bearing = random.uniform(0.9, math.tau - 0.9)
    wide, deep = 0.7, 0.6
    duct = poses.from_xyz_rpy(_around(bearing, 0.7, 0.6), (0, 0, bearing))
    obstacles = [_box("end", duct, (deep, 0, 0), (PANEL, wide, wide))]
    for side in (-wide / 2, wide / 2):
        obstacles.append(_box("wall", duct, (deep / 2, side, 0), (deep, PANEL, wide)))
        obstacles.append(_box("wall", duct, (deep / 2, 0, side), (deep, wide, PANEL)))
    foot = poses.apply(duct, np.array([random.uniform(0.03, 0.15), random.uniform(-0.3, 0.3), -wide / 2]))
    obstacles.append(_rod("pipe", foot, foot + wide * UP, 0.04))
    corners = [
        (deep - 0.03, 0.12 * side * (-1) ** row, 0.1 - 0.1 * row) for row in range(3) for side in (-1, 1)
    ]
    legs = [
        np.linspace(a, b, round(math.dist(a, b) / 0.04), endpoint=False)
        for a, b in itertools.pairwise(corners)
    ]
    places = np.vstack([*legs, corners[-1]])
    return {"obstacles": obstacles, "toolpath": _path(duct, places, 0 * places + (1, 0, 0))}


def _welding(random: Random, start: Array) -> Entry:
    """A pipe on a tilted plate. The tool goes round the seam, pointing into it."""
    place = _around(random.uniform(-math.pi, math.pi), random.uniform(0.6, 0.9), random.uniform(0.15, 0.35))
    plate = poses.from_xyz_rpy(place, (*random.uniform(-0.4, 0.4, 2), random.uniform(0, math.tau)))
    radius = 0.06
    outwards = np.array([_around(angle, 1.0, 0.0) for angle in np.linspace(0, math.tau, 37)])
    return {
        "obstacles": [
            _box("plate", plate, (0, 0, -PANEL / 2), (0.4, 0.4, PANEL)),
            _rod("pipe", place, place + 0.15 * plate[:3, 2], radius),
        ],
        "toolpath": _path(plate, radius * outwards, -(outwards + UP) / math.sqrt(2)) | {"tool_speed": 0.08},
    }


ENVIRONMENTS: dict[str, Callable[[Random, Array], Entry]] = {
    "simple": _simple,
    "warehouse": _warehouse,
    "agriculture": _agriculture,
    "inspection": _inspection,
    "welding": _welding,
}
#: Without a seed it is 0, or else the first that the 8-joint arm can solve.
USUAL_SEEDS = {"inspection": 3}
