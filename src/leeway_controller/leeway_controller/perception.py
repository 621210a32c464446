"""Keeps what the controller has been told of its surroundings, and makes each tick's state from it."""

from dataclasses import replace

import numpy as np

from leeway_controller.guidance.planner import Planner
from leeway_controller.state.observer import Observer, State, Target
from leeway_controller.state.sliding import Sliding
from leeway_controller.state.surroundings import Surroundings
from leeway_model.faults import Fault, invalid
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.foot import ELSEWHERE
from leeway_model.scene.state import Touch
from leeway_model.sensing.clearances import Clearances, kinds_by_speed
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.timing import age_fault

NOTHING_NEAR = Clearances(0.0)


class Perception:
    """Hands the latest clearances to the tick and to the `planner`. Without `avoidance`, nothing is near."""

    def __init__(self, robot: Robot, planner: Planner, avoidance: bool) -> None:
        self._robot, self._planner, self._avoidance = robot, planner, avoidance
        self.joints = JointHistory(robot.settings.safety.stale_after)
        self.forget()
        self.rebuild(robot, None)

    def forget(self) -> None:
        """Drop the clearances."""
        self._received: Clearances | None = None
        self._clearances: Clearances | None = None
        self._sliding: Sliding | None = None

    def rebuild(self, robot: Robot, touch: Touch | None) -> None:
        """Renew what depends on the robot's body and settings, and on the known obstacles.

        While the gripper is at a part, its `touch` takes the place of the scene's regions.
        """
        planner, self._robot, self._touch = self._planner, robot, touch
        self._known = {obstacle.name for obstacle in planner.known}
        known = planner.known if self._avoidance else ()
        if touch:
            self._surroundings = Surroundings(robot, planner.foot, known, touch.zones, touch.names)
        else:
            self._surroundings = Surroundings(robot, planner.foot, known, planner.regions)
        self._observer = Observer(robot, self._surroundings)
        if self._received:
            self._clearances = self._marked(self._received)
        self._survey()

    def observe(self, clearances: Clearances) -> None:
        """Take in the latest obstacle points."""
        planner, points = self._planner, clearances.obstacle_points
        if not np.isfinite(points.sum() + clearances.obstacle_velocities.sum() + clearances.ages.sum()):
            fault = invalid("clearances", "a point or velocity is not finite")
            clearances = Clearances(clearances.stamp, faults=(fault,))
        self._received = clearances
        self._clearances = planner.nearest = clearances = self._marked(clearances)
        self._survey()
        then = self.joints.at(clearances.stamp)
        self._sliding = (
            Sliding(self._robot, clearances, then) if self._avoidance and then is not None else None
        )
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

    def _marked(self, clearances: Clearances) -> Clearances:
        """The clearances with what only the controller knows of their points."""
        points, fixed_from_world = clearances.obstacle_points, self._fixed_from_world()
        if not len(points):
            return clearances
        if (exempt_bodies := self._planner.foot.exempt_bodies(points)) is not None:
            # One point of a known shape stands for the whole.
            sensed = np.array([source not in self._known for source in clearances.sources])
            still = ~clearances.obstacle_velocities.any(axis=1)
            clearances = replace(clearances, exempt_bodies=np.where(still & sensed, exempt_bodies, ELSEWHERE))
        if self._known or self._touch:
            still = ~(kinds_by_speed(clearances.obstacle_velocities).astype(bool) | clearances.tracked)
        if self._known:
            known = still & self._surroundings.on_known_shapes(points, fixed_from_world)
            clearances = replace(clearances, known=known)
        if self._touch:
            fixed = points if fixed_from_world is None else poses.apply(fixed_from_world, points)
            allowed = self._touch.allows(fixed, clearances.sources, self._known)
            clearances = replace(clearances, approachable=still & allowed)
        return clearances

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
        return self._planner.fixed_from_world() if self._planner.odometry else None
