"""The skin in Gazebo: a few lidars that see all round. Each sensor takes the nearest point in its cone.

Gazebo renders a scene for each lidar, so one for each of hundreds of sensors would not run.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

TOPIC = "gazebo/skin"
#: Rays round a lidar's z axis and from pole to pole, which puts them 3 degrees apart.
COLUMNS, ROWS = 120, 60
STEP = math.tau / COLUMNS
#: Each lidar costs six renderings a sweep, so the skin runs no faster than this, in Hz.
MOST_RATE = 25.0
#: No sensor is farther than this from its lidar, in metres.
MOST_SPREAD = 0.5


class Lidar(NamedTuple):
    """One all-round lidar in Gazebo, which stands for a group of the skin's sensors.

    It is at `centre` in its body's frame, with that frame's axes. `sensors` are indices into `Robot.sensors`.

    `origins` (k, 3) are those sensors' places as seen from the centre, and `beams` (k, 3) their directions.
    """

    frame: str
    body: int
    centre: Array
    sensors: Array
    origins: Array
    beams: Array


def lidars(robot: Robot) -> list[Lidar]:
    """The lidars for a robot's skin: one for each body that carries sensors, and more for a long one."""
    mounts = [robot.calibrated.get(name) or robot.chain.links[name] for name in robot.sensors]
    bodies = np.array([body for body, _ in mounts])
    frames = np.array([pose for _, pose in mounts]).reshape(-1, 4, 4)
    places, found = frames[:, :3, 3], list[Lidar]()
    for body in np.unique(bodies).tolist():
        for group in _groups(places, np.flatnonzero(bodies == body)):
            centre = places[group].mean(axis=0)
            name = f"skin_lidar_{len(found)}"
            found.append(Lidar(name, body, centre, group, places[group] - centre, frames[group, :3, 0]))
    return found


def _groups(places: Array, group: Array) -> Iterator[Array]:
    offsets = places[group] - places[group].mean(axis=0)
    if np.linalg.norm(offsets, axis=1).max() <= MOST_SPREAD:
        yield group
    else:
        beyond = offsets[:, np.ptp(offsets, axis=0).argmax()] > 0
        yield from _groups(places, group[beyond])
        yield from _groups(places, group[~beyond])


def body_from_lidar(lidar: Lidar) -> Array:
    """A lidar's pose in its body's frame."""
    return poses.from_xyz_rpy(lidar.centre)


def ranges(robot: Robot, lidar: Lidar, points: Array) -> Array:
    """The readings of a lidar's sensors, by REP 117.

    `points` are (n, 3) in the lidar's frame, and those of its misses are not finite.
    """
    skin = robot.settings.skin
    points = points[np.isfinite(points).all(axis=1)].astype(float)
    squares = (points**2).sum(axis=1) - 2 * lidar.origins @ points.T + (lidar.origins**2).sum(axis=1)[:, None]
    distances = np.sqrt(np.maximum(squares, 0.0))
    along = lidar.beams @ points.T - (lidar.beams * lidar.origins).sum(axis=1)[:, None]
    half = max(skin.field_of_view / 2, STEP)  # A thinner cone could pass between the rays.
    nearest = np.where(along >= math.cos(half) * distances, distances, np.inf).min(axis=1, initial=np.inf)
    return np.select([nearest < skin.min_range, nearest > skin.max_range], [-np.inf, np.inf], nearest)
