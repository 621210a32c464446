"""Random commands among still points, on perfect drives: how much of the margin does the stage lose?"""

import numpy as np

from leeway_bench.safety.episodes import ROBOTS, robot_named
from leeway_controller.controller import Controller
from leeway_controller.hierarchy.law import Law
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_distance.distance import SKIN_TOPIC, Distance
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.cloud import Cloud
from leeway_model.settings import Settings

#: A run has this many commands, each for a second.
COMMANDS = 3
#: Through `Distance`, the clearances are measured once in this many ticks.
TICKS_A_FRAME = 5


class Fixed(Law[Settings]):
    """A law that asks for the same joint velocities, whatever is in the way."""

    settings_type = Settings
    wanted: Array

    def solve(self, state: State) -> Array:
        return self.wanted

    def active_constraints(self, state: State) -> list[ActiveConstraint]:
        return []


def margin_loss(seed: int) -> float:
    """The most that a run's commands go inside the margin, in metres. Negative if they never do.

    Seeds take turns in the robots, and in whether the controller is given 60 points, or `Distance` 300.
    """
    robot, random = robot_named(ROBOTS[seed % 2]), np.random.default_rng([19, seed])
    distance = Distance(robot, [SKIN_TOPIC]) if seed // 2 % 2 else None
    q, points = robot.configuration("home"), _scatter(robot, random, 300 if distance else 60)
    controller = Controller(robot)
    controller.law = law = Fixed(robot, Settings())
    ticks, path = round(1 / controller.dt), []
    for tick in range(COMMANDS * ticks):
        now = tick * controller.dt
        if tick % ticks == 0:
            law.wanted = random.uniform(-1.5, 1.5, len(q)) * robot.limits.velocity
        controller.observe_joints(now, q)
        if distance is None:
            controller.observe_clearances(Clearances.of_still_points(now, points))
        elif tick % TICKS_A_FRAME == 0:
            distance.joints.add(now, q)
            distance.observe(SKIN_TOPIC, now, Cloud.of(points), np.eye(4))
            controller.observe_clearances(distance.clearances(now))
        command = controller.tick(now)
        assert command is not None and not controller.faults
        path.append(q := command.q)
    return robot.settings.safety.margin - float(_gaps(robot, np.array(path), points).min())


def _scatter(robot: Robot, random: np.random.Generator, count: int) -> Array:
    """Points round the tool, clear of the arm at home. All are above the foot, and no two share a voxel."""
    home, settings = robot.configuration("home"), robot.settings
    points = random.normal(robot.world_from_tool(home)[:3, 3], 0.3 * robot.reach, (count, 3))
    crowded = np.tril(np.linalg.norm(points[:, None] - points, axis=2) < 2 * settings.distance.voxel, -1)
    clear = _gaps(robot, home[None], points) > 1.5 * settings.safety.margin
    return points[clear & ~crowded.any(axis=1) & (points[:, 2] > 0.2 * robot.reach)]


def _gaps(robot: Robot, path: Array, points: Array) -> Array:
    """Each point's least gap to a moving capsule along the path, in plain NumPy."""
    least = np.full(len(points), np.inf)
    segments = robot.segments_of_many(path)
    for capsule in np.flatnonzero(robot.body.bodies > 0):
        starts, axes = segments[:, capsule, 0], segments[:, capsule, 1] - segments[:, capsule, 0]
        lengths = np.maximum((axes * axes).sum(axis=1, keepdims=True), 1e-12)
        ahead = axes @ points.T - (axes * starts).sum(axis=1, keepdims=True)
        squares = (
            (points * points).sum(axis=1)
            - 2 * starts @ points.T
            + (starts * starts).sum(axis=1, keepdims=True)
        )
        along = np.clip(ahead / lengths, 0, 1)
        nearest = (squares - 2 * along * ahead + along * along * lengths).min(axis=0)
        least = np.minimum(least, np.sqrt(np.maximum(nearest, 0)) - robot.body.radii[capsule])
    return least
