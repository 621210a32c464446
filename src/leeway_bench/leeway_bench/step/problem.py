"""The step benchmark's problem: the 12-joint robot reaching through 24 active capsule-and-point pairs."""

import xml.etree.ElementTree as ET
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pinocchio as pin

from leeway_controller.controller import Controller
from leeway_controller.hierarchy.solver import named_tasks
from leeway_model.faults import (
    CLOCK_JUMPED,
    describe,
)
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import Clearances

PAIRS = 24
#: A run starts at rest and lasts this many ticks, short enough for the pairs to stay active.
TICKS = 50
#: The one measurement is stamped in the middle of the run, so that it never goes stale.
MEASURED_AT = 0.1


@dataclass(frozen=True, eq=False)
class Problem:
    """The reach among points that every contender is timed on.

    `pairs` holds a capsule and a point for each gap below `extent`, where avoidance begins.
    """

    robot: Robot
    start: Array
    target: Array
    points: Array
    pairs: list[tuple[int, int]]
    extent: float


def active_pairs(robot: Robot, q: Array, points: Array, extent: float) -> list[tuple[int, int]]:
    """The capsule and the point of each row that the obstacles task would activate."""
    most = robot.settings.distance.directions
    capsules, indices, *_ = capsule_kernels.nearest_points(
        robot.segments(q), robot.body.radii, points, extent, most
    )
    return [(c, i) for c, i in zip(capsules.tolist(), indices.tolist(), strict=True) if robot.body.bodies[c]]


def make_problem(robot: Robot) -> Problem:
    """Build the problem from the first seeded set of points with 24 active pairs.

    The tool heads for the nearest point.
    """
    sizes = named_tasks(robot)["obstacles"].settings
    start, random = robot.configuration("home"), np.random.default_rng(0)
    extent = sizes.keep + sizes.band
    segments = robot.segments(start)
    target = robot.world_from_tool(start)
    ahead = target[:3, 3] + (0.0, 1.3 * sizes.keep, -0.6 * sizes.keep)
    target[:3, 3] += (0.0, 0.8, -0.4)
    while True:
        points = np.vstack([ahead, random.choice(segments[3:, 0], 5) + random.normal(0, 0.5, (5, 3))])
        clear = capsule_kernels.point_gaps(segments, robot.body.radii, points[1:]).min() > sizes.keep
        if clear and all(len(active_pairs(robot, start, points, extent + s)) == PAIRS for s in (-0.04, 0.04)):
            return Problem(robot, start, target, points, active_pairs(robot, start, points, extent), extent)


class Ours:
    """Leeway's whole tick, with every task of robot.yaml, on ideal actuators."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._controller = problem, Controller(problem.robot)
        self._q, self._time = problem.start, 0.0
        body, segments = problem.robot.body, problem.robot.segments(problem.start)
        rows = [
            capsule_kernels.nearest_points(segments, body.radii, point[None], np.inf, 1)
            for point in problem.points
        ]
        self._clearances = replace(
            Clearances.of_still_points(MEASURED_AT, problem.points),
            links=tuple(body.links[capsules[gaps.argmin()]] for capsules, _, gaps, _, _ in rows),
            robot_points=np.array([surface[gaps.argmin()] for _, _, gaps, surface, _ in rows]),
        )

    def reset(self) -> None:
        controller = self._controller
        controller.reset(CLOCK_JUMPED)
        self._q, self._time = self._problem.start, 0.0
        controller.observe_joints(MEASURED_AT, self._q)
        controller.observe_clearances(self._clearances)
        self.tick()
        controller.start(Goal(self._problem.target))

    def tick(self) -> Array:
        self._time += self._controller.dt
        self._controller.observe_joints(self._time, self._q)
        command = self._controller.tick(self._time)
        if command is None or self._controller.faults:
            raise RuntimeError(f"the controller is not steering: {describe(self._controller.faults)}")
        self._q = command.q
        return self._q


def for_peers(problem: Problem) -> dict[str, Any]:
    """The problem as plain data. In its URDF each capsule and point is a link, and no other has a shape."""
    robot = problem.robot
    urdf = ET.fromstring(robot.urdf)
    for element in list(urdf):
        child = element.find("child")
        if (element.get("name") if child is None else child.get("link")) in robot.sensors:
            urdf.remove(element)
        element[:] = [part for part in element if part.tag not in ("visual", "collision")]
    for name, speed in zip(robot.joint_names, robot.limits.velocity, strict=True):
        for limit in urdf.findall(f"joint[@name='{name}']/limit"):
            limit.set("velocity", str(speed))
    for c in sorted({capsule for capsule, _ in problem.pairs}):
        capsule = robot.settings.capsules[c]
        axis = np.subtract(capsule.b, capsule.a)
        axis = axis if axis.any() else np.array([0.0, 0.0, 1e-6])  # MuJoCo takes no capsule without length.
        rpy = pin.rpy.matrixToRpy(pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), axis).matrix())
        shape = f'<cylinder radius="{capsule.radius}" length="{np.linalg.norm(axis)}"/>'
        urdf.extend(_shape(f"capsule{c}", capsule.link, capsule.a + axis / 2, rpy, shape, capsule=True))
    for i in sorted({point for _, point in problem.pairs}):
        urdf.extend(
            _shape(f"point{i}", robot.world_frame, problem.points[i], np.zeros(3), '<sphere radius="0.001"/>')
        )
    dt = 1.0 / robot.settings.controller.rate
    return {
        "urdf": ET.tostring(urdf, encoding="unicode"),
        "tool": robot.settings.tool,
        "joints": robot.joint_names,
        "speeds": robot.limits.velocity.tolist(),
        "accelerations": robot.limits.acceleration.tolist(),
        "start": problem.start.tolist(),
        "target": problem.target.tolist(),
        "pairs": [(f"capsule{c}", f"point{i}") for c, i in problem.pairs],
        "margin": robot.settings.safety.margin,
        "extent": problem.extent,
        "dt": dt,
        "gain": dt,
        "ticks": TICKS,
    }


def _shape(
    name: str, parent: str, xyz: Array, rpy: Array, geometry: str, *, capsule: bool = False
) -> list[ET.Element]:
    origin = f'<origin xyz="{" ".join(map(str, xyz))}" rpy="{" ".join(map(str, rpy))}"/>'
    rounded = f'<collision_checking><capsule name="{name}"/></collision_checking>' if capsule else ""
    collision = f'<collision name="{name}"><geometry>{geometry}</geometry></collision>'
    link = f'<link name="{name}">{collision}{rounded}</link>'
    ends = f'<parent link="{parent}"/><child link="{name}"/>'
    joint = f'<joint name="{name}_at" type="fixed">{ends}{origin}</joint>'
    return [ET.fromstring(link), ET.fromstring(joint)]
