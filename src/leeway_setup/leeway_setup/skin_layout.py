"""Proposes rings of range sensors on the capsules' surfaces, as on a sleeve."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: A sensor stands this far off its capsule, in metres.
STANDOFF = 0.002
#: The spacing is chosen for about this many sensors.
SENSORS = 170
#: Neighbouring rings lean this much towards each other, in radians.
LEAN = 0.3


def propose(robot: Robot) -> list[dict[str, Any]]:
    """Propose a skin for a robot, as entries of skin.rings.

    A sensor that would be buried in or look into a capsule close by is left out.
    """
    spacing, rings = 0.1 * robot.size, list[dict[str, Any]]()
    for _ in range(4):
        rings = [
            ring
            for index in np.flatnonzero(robot.body.bodies > 0).tolist()
            for ring in _rings(robot, index, spacing)
        ]
        spacing *= math.sqrt(max(sum(ring["count"] for ring in rings), 1) / SENSORS)
    return rings


def _rings(robot: Robot, index: int, spacing: float) -> Iterator[dict[str, Any]]:
    capsule = robot.settings.capsules[index]
    a = np.array(capsule.a)
    b = np.array(capsule.b)
    radius = capsule.radius + STANDOFF
    length = float(np.linalg.norm(b - a))
    axis = (b - a) / length if length else np.array([0.0, 0.0, 1.0])
    rpy = (0.0, math.acos(np.clip(axis[2], -1, 1)), math.atan2(axis[1], axis[0]))
    # The far end of the arm moves fastest, and gets the densest skin.
    spacing *= 1.25 - 0.65 * robot.body.bodies[index] / len(robot.joint_names)
    barrel = np.linspace(0, 1, 2 * max(round(length / spacing), 1) + 1)[1::2]
    circles = [
        (a + share * (b - a), radius, LEAN * (-1) ** n * (len(barrel) > 1)) for n, share in enumerate(barrel)
    ]
    for (end, sign), tilt in itertools.product(((a, -1), (b, 1)), (0.55, 1.15)):
        circles.append((end + sign * axis * radius * math.sin(tilt), radius * math.cos(tilt), sign * tilt))
    for n, (centre, width, tilt) in enumerate(circles):
        # Beams spread, so count them on a circle some way out.
        count = max(round(math.tau * (width + 0.05 * robot.size * math.cos(tilt)) / spacing), 3)
        angles = math.tau * (np.arange(count) + n % 2 / 2) / count
        link_from_ring = poses.from_xyz_rpy(centre, rpy)
        spokes = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) @ link_from_ring[:3, :3].T
        beams = math.cos(tilt) * spokes + math.sin(tilt) * axis
        for first, run in _runs(_free(robot, index, centre + width * spokes, beams)):
            ring = {"link": capsule.link, "xyz": centre, "rpy": rpy, "radius": width, "count": run}
            yield ring | {"phase": angles[first], "arc": math.tau * run / count, "tilt": tilt}


def _free(robot: Robot, index: int, places: Array, beams: Array) -> Array:
    """Which sensors, given in their link's frame, are clear of the other capsules at home."""
    body = robot.body
    home = robot.configuration("home")
    skin = robot.settings.skin
    world_from_link = robot.chain.world_from_link(home, body.links[index])
    segments = robot.segments(home)
    others = np.arange(len(body.radii)) != index
    free = np.ones(len(places), bool)
    for length in (0.0, 0.03 * robot.size, 0.06 * robot.size):
        points = poses.apply(world_from_link, places + length * beams)
        gaps = capsule_kernels.point_gaps(segments, body.radii, points)[others].min(axis=0, initial=np.inf)
        free &= gaps > (length * math.sin(skin.field_of_view / 2) if length else skin.padding + STANDOFF)
    return free


def _runs(free: Array) -> Iterator[tuple[int, int]]:
    """The first index and the length of each run of True round a circle."""
    start = int(free.argmin())
    for kept, run in itertools.groupby(np.roll(np.arange(len(free)), -start).tolist(), free.__getitem__):
        if kept:
            yield (indices := list(run))[0], len(indices)
