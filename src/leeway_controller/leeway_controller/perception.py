"""Keeps what the controller has been told of its surroundings, and makes each tick's state from it."""

import contextlib
from dataclasses import replace

import numpy as np

from leeway_controller.guidance.planner import Planner
from leeway_controller.state.observer import Observer, State, Target
from leeway_controller.state.sliding import Sliding
from leeway_controller.state.surroundings import Surroundings
from leeway_model.errors import InputError
from leeway_model.faults import Fault, invalid
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.foot import ELSEWHERE
from leeway_model.sensing.clearances import Clearances, kinds_by_speed
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.timing import age_fault

NOTHING_NEAR = Clearances(0.0)


class Perception:
    """Hands the latest clearances to the tick and to the `planner`. Without `avoidance`, nothing is near."""

    def __init__(self, robot: Robot, planner: Planner, avoidance: bool) -> None:
        self._robot, self._planner, self._avoidance = robot, planner, avoidance
        self._surroundings = Surroundings(
            robot, planner.foot, planner.known if avoidance else (), planner.regions
        )
        self.joints = JointHistory(robot.settings.safety.stale_after)
        self.forget()
        self.rebuild()

    def forget(self) -> None:
        """Drop the clearances."""
        self._clearances: Clearances | None = None
        self._sliding: Sliding | None = None

    def rebuild(self) -> None:
        """Renew what depends on the robot's body and settings."""
        self._observer = Observer(self._robot, self._surroundings)
        self._survey()

    def observe(self, clearances: Clearances) -> None:
        """Take in the latest obstacle points."""
        planner, points = self._planner, clearances.obstacle_points
        if not np.isfinite(points.sum() + clearances.obstacle_velocities.sum() + clearances.ages.sum()):
            fault = invalid("clearances", "a point or velocity is not finite")
            clearances = Clearances(clearances.stamp, faults=(fault,))
        elif (exempt_bodies := planner.foot.exempt_bodies(points)) is not None:
            shapes = {obstacle.name for obstacle in planner.known}  # One point stands for the whole.
            sensed = np.array([source not in shapes for source in clearances.sources])
            still = ~clearances.obstacle_velocities.any(axis=1)
            clearances = replace(clearances, exempt_bodies=np.where(still & sensed, exempt_bodies, ELSEWHERE))
        if planner.known and len(clearances.obstacle_points):
            still = ~(kinds_by_speed(clearances.obstacle_velocities).astype(bool) | clearances.tracked)
            known = still & self._surroundings.on_known_shapes(points, self._fixed_from_world())
            clearances = replace(clearances, known=known)
        self._clearances = clearances
        self._survey()
        then = self.joints.at(clearances.stamp)
        self._sliding = (
            Sliding(self._robot, clearances, then) if self._avoidance and then is not None else None
        )
        planner.nearest = clearances
        if then is not None:
            planner.viewpoints.note(clearances.stamp, then)

    def faults(self, now: float) -> tuple[Fault, ...]:
        """Why the clearances cannot be trusted."""
        if not self._avoidance:
            return ()
        clearances, limit = self._clearances, self._robot.settings.safety.stale_after
        if fault := age_fault("clearances", clearances.stamp if clearances else None, now, limit):
            return (fault,)
        return clearances.faults if clearances else ()

    def state(self, q: Array, v: Array, target: Target, now: float) -> State:
        """The state of an arm at `q`, whose joints move at `v`."""
        return self._observer.state(q, self._near(), target, now, self._sliding, v=v)

    def _near(self) -> Clearances:
        return (self._avoidance and self._clearances) or NOTHING_NEAR

    def _survey(self) -> None:
        """Bring the surroundings up to date with the clearances and the robot's body."""
        newest = self.joints.newest()
        self._surroundings.update(
            self._near(), newest.q if newest else self._robot.configuration("home"), self._fixed_from_world()
        )

    def _fixed_from_world(self) -> Array | None:
        """Where a mobile base is. None for a fixed arm."""
        if odometry := self._planner.odometry:
            with contextlib.suppress(InputError):  # Without odometry there is a fault.
                return odometry.fixed_from_root(None)
        return None
