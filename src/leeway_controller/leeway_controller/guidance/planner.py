"""Checks and plans ways among what is known and sensed, away from the control thread."""

import contextlib
import copy
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np

from leeway_controller.guidance import jobs
from leeway_controller.guidance.jobs import Plan, Query
from leeway_controller.guidance.preferences import preferences
from leeway_controller.guidance.revisit import Viewpoints
from leeway_controller.guidance.space import Cell
from leeway_controller.state.observer import Target
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.foot import Foot
from leeway_model.scene.solids import Obstacle, Region, moved
from leeway_model.sensing.clearances import Clearances, kinds_by_speed
from leeway_model.sensing.odometry import odometry_for

MAX_POINTS = 100_000
Q = TypeVar("Q")
A = TypeVar("A")


def _at_once(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


class Planner:
    """Plans and checks ways among the known obstacles and the sensed points.

    `submit` runs a job, as an executor's does. Jobs work on copies, so the control thread may go on.
    `submit_check` runs the brief ones, which should not wait behind a plan.
    """

    def __init__(
        self,
        robot: Robot,
        known: Sequence[Obstacle] = (),
        regions: Sequence[Region] = (),
        submit: Callable[..., Future[Any]] = _at_once,
        submit_check: Callable[..., Future[Any]] = _at_once,
    ) -> None:
        self._submit_check = submit_check
        self._robot, self.known, self.regions, self._submit = robot, known, regions, submit
        self.foot = Foot(robot)
        self._settings, self._prefers = robot.settings, preferences(robot)
        self.viewpoints = Viewpoints(robot)
        #: Where a mobile base is among the known obstacles and the regions.
        self.odometry = odometry_for(robot)
        #: (n, 3): the thinned cloud.
        self.sensed: Array = np.empty((0, 3))
        self.nearest = Clearances(0.0)
        #: How long the latest plans took, in seconds of the processor.
        self.durations: deque[float] = deque(maxlen=100)

    def compile(self) -> None:
        """Run every kernel once."""
        home = self._robot.configuration("home")
        jobs.compile_kernels(self.cell(), home)
        self.viewpoints.viewpoint(home, Target(None, configuration=home))

    def points(self) -> Array:
        """The points (n, 3) that are sensed now."""
        return np.concatenate([self.nearest.obstacle_points, self.sensed[:MAX_POINTS]], dtype=float)

    def needs_plan(self, start: Array, goal: Target) -> Future[bool]:
        """Whether the straight way is closed by something that will stay.

        While anything in range moves or is a person, what is sensed does not count.
        """
        near = self.nearest
        stirring = near.tracked.any() or kinds_by_speed(near.obstacle_velocities).any()
        points = np.empty((0, 3)) if stirring else self.points()
        return self._submit_check(jobs.needs_plan, self.cell(), start, goal, points)

    def plan(self, query: Query) -> Future[Plan]:
        """Plan a way for the joints."""
        return self._submit(self._timed, jobs.plan, self.cell(), query)

    def plan_for_tool(self, query: Query) -> Future[Array]:
        """Plan waypoints (k, 3) for the tool alone. There are none if it finds no way."""
        return self._submit(self._timed, jobs.plan_for_tool, self.cell(), query)

    def preview(self, start: Array, goal: Target) -> Future[Plan]:
        """The way that a goal would take now: the straight one if that has room, or else a way round."""
        origin = self._robot.world_from_tool(start)[:3, 3]
        return self._submit(jobs.plan, self.cell(), Query(start[None], goal, [self.points()], 1, origin))

    def check(self, way: Array) -> Future[bool]:
        """Whether those closely spaced joint positions are still free."""
        return self._submit_check(jobs.is_free, self.cell(), way, self.points())

    def submit(self, job: Callable[[Cell, Q], A], question: Q) -> Future[A]:
        """Run another job on the planner's thread."""
        return self._submit(job, self.cell(), question)

    def fixed_from_world(self) -> Array:
        """Where a mobile base is. The identity for a fixed arm."""
        if self.odometry:
            with contextlib.suppress(InputError):  # Without odometry there is a fault, and so no goal.
                return self.odometry.fixed_from_root(None)
        return np.eye(4)

    def cell(self) -> Cell:
        """What a job needs of the robot and the scene, as they are now."""
        known, regions = self.known, self.regions
        if self.odometry:
            root_from_fixed = poses.inverse(self.fixed_from_world())
            known, regions = moved(known, root_from_fixed), moved(regions, root_from_fixed)
        if self._settings is not self._robot.settings:
            self._settings, self._prefers = self._robot.settings, preferences(self._robot)
        return Cell(copy.copy(self._robot), known, regions, self.foot, self._prefers)

    def _timed(self, job: Callable[[Cell, Query], Any], cell: Cell, query: Query) -> Any:
        began = time.thread_time()
        result = job(cell, query)
        self.durations.append(time.thread_time() - began)
        return result
