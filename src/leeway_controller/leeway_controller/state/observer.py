"""What a tick knows: the robot's kinematics, its gaps, and where it should go."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.sliding import Sliding
from leeway_controller.state.surroundings import Surroundings
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.goal import FreeAxes, Outcome
from leeway_model.robot import Robot, chain_kernels
from leeway_model.robot.foot import ELSEWHERE
from leeway_model.sensing.clearances import Capsules, Clearances, nearest_rows

#: The tasks exempt this many bodies, the shoulder's, from every point at the arm's foot.
SHOULDER_BODIES = 2


@dataclass(frozen=True, eq=False)
class Target:
    """Where the arm should go in this tick.

    It is a tool pose, or with `world_from_target` None, the joint positions `configuration`.

    With both, the robot is holding still, and `configuration` is the posture to return to.
    """

    world_from_target: Array | None
    free_axes: FreeAxes = FreeAxes.NONE
    configuration: Array | None = None
    speed_scale: float = 1.0
    #: The share, from 0 to 1, that the tasks keep of their distance beyond the safety margin.
    buffer: float = 1.0
    #: How fast `configuration` moves, if it is a point of a plan.
    velocity: Array | None = None
    #: How fast the pose moves, in world axes: linear, then angular.
    twist: Array | None = None
    #: Whether the pose is a goal, whose last centimetres are to be covered quickly.
    arriving: bool = False
    #: Whether the arm is on a way that was planned round the known obstacles, the limits and the robot
    #: itself.
    #: The tasks then leave those to the safety stage, as they would only slow the arm.
    planned: bool = False

    def keep(self, preferred: float, margin: float) -> float:
        """The distance to keep now (m): `preferred` with the whole buffer, down to `margin` with none."""
        return preferred - (1.0 - self.buffer) * max(preferred - margin, 0.0)


class Gaps(NamedTuple):
    """The distances from the robot to what it must not touch, and how its motion changes them.

    Each row is a signed gap in metres, which widens at `jacobian @ v - closing`.
    """

    gaps: Array
    jacobian: Array
    #: The speed of the other side towards the robot, in m/s.
    closing: Array
    #: How long ago the other side was sensed, in seconds.
    ages: Array
    #: The robot's body, a point of it on the normal, and the normal, which points away from the other side.
    bodies: Array
    points: Array
    normals: Array
    #: The link and what it faces, for a row.
    names: Callable[[int], tuple[str, str]]
    #: For obstacles: how much wider each gap would be with the capsules (m, 2, 3) placed elsewhere.
    widening: Callable[[Array], Array] = lambda _: np.empty(0)
    #: The rows whose point lies in a region that the tool may approach. None if none does.
    in_region: Array | None = None
    #: The kind of each row's point, in the bits of `clearances`. None if no point is of any.
    kinds: Array | None = None
    #: The rows whose point is on a known obstacle. None if there are no such obstacles.
    known: Array | None = None
    #: What has been added to those rows' gaps, in metres, so that the tasks keep less room to them.
    allowance: float = 0.0

    def constraint(self, row: int) -> ActiveConstraint:
        """That row as the reason why the robot is held back."""
        link, other = self.names(row)
        gap = self.gaps[row] - (self.allowance if self.known is not None and self.known[row] else 0.0)
        return ActiveConstraint(Outcome.BLOCKED, other, f"{gap:.3f} m from {link}")


class State(NamedTuple):
    """All that the tasks and the safety stage know of the robot at joint positions `q`.

    Everything is in the world frame.
    """

    q: Array
    twists: Array
    world_from_tool: Array
    #: (6, n): the tool's linear then angular velocity.
    tool_jacobian: Array
    obstacles: Gaps
    #: The same for the safety stage, with the points as `Sliding` places them.
    guarded: Gaps
    #: Between the robot's own links, and to the floor.
    own: Gaps
    target: Target
    #: The capsules' axes (m, 2, 3).
    segments: Array
    #: All that is held, for the check of the way to a stop. None leaves that check out.
    surroundings: Surroundings | None
    #: The tick's time, in seconds.
    time: float
    #: The joints' velocities, as planned in the last tick.
    v: Array


class Observer:
    """Measures the robot's body against the latest obstacle points, itself and the floor."""

    def __init__(self, robot: Robot, surroundings: Surroundings | None = None) -> None:
        self._robot, self._surroundings = robot, surroundings
        self._sorted: Clearances | None = None
        self._kinds: Array | None = None
        body = robot.body
        moving = np.flatnonzero(body.bodies > 0)
        self._links = [body.links[c] for c in moving]
        self._moving = moving
        self._radii = body.radii[moving]
        self._bodies = body.bodies[moving]
        self._at_tool = body.at_tool[moving]
        self._own_names = body.own_names()
        self._still = np.zeros(len(self._own_names))

    def state(
        self,
        q: Array,
        clearances: Clearances,
        target: Target,
        now: float,
        sliding: Sliding | None = None,
        *,
        v: Array | None = None,
    ) -> State:
        """The state at `q`. An obstacle that was closing is taken to have come on since it was sensed."""
        chain = self._robot.chain
        world_from_body, twists = chain.forward(q)
        segments = self._robot.body.place(world_from_body)
        moving = segments.take(self._moving, 0)
        if clearances is not self._sorted:
            self._sort(clearances)
        points, for_tasks = clearances.obstacle_points, self._for_tasks
        guarded = obstacles = self._obstacles(twists, moving, for_tasks, points, now)
        if (sliding and len(obstacles.gaps)) or for_tasks is not clearances:
            slid = sliding.points(world_from_body) if sliding else points
            guarded = self._obstacles(twists, moving, clearances, slid, now)
        if obstacles.known is not None:
            settings = self._robot.settings
            allowance = settings.safety.margin - settings.safety.margin_to_known
            allowance += settings.distance.range if target.planned else 0.0
            obstacles = obstacles._replace(
                gaps=obstacles.gaps + allowance * obstacles.known, allowance=allowance
            )
        return State(
            q,
            twists,
            *chain_kernels.tip(world_from_body, twists, chain.body_from_tool),
            obstacles,
            guarded,
            self._own(twists, segments),
            target,
            segments,
            self._surroundings,
            now,
            0.0 * q if v is None else v,
        )

    def _sort(self, clearances: Clearances) -> None:
        """Work out once what each tick needs to know of new clearances."""
        self._sorted = self._for_tasks = clearances
        kinds = clearances.kinds(self._robot.settings.separation)
        self._kinds = kinds if kinds.any() else None
        if clearances.exempt_bodies is not None:
            # The shoulder cannot get away from its foot, and need not try.
            exempt_bodies = np.where(clearances.exempt_bodies == ELSEWHERE, ELSEWHERE, SHOULDER_BODIES)
            self._for_tasks = replace(clearances, exempt_bodies=exempt_bodies)

    def _obstacles(self, twists: Array, moving: Array, clearances: Clearances, at: Array, now: float) -> Gaps:
        # Every capsule meets every point, whichever link it was reported for.
        placed = Capsules(moving, self._radii, self._bodies, self._at_tool)
        nearest = nearest_rows(
            placed,
            at,
            clearances.approachable,
            clearances.exempt_bodies,
            self._robot.settings.distance,
            kinds=self._kinds,
        )
        capsules, indices, sensed, points, normals = nearest
        gaps, jacobian, closing, ages, bodies = row_kernels.obstacle_rows(
            twists,
            self._bodies,
            nearest,
            clearances.obstacle_velocities,
            clearances.ages,
            clearances.lags,
            now - clearances.stamp,
        )
        return Gaps(
            gaps,
            jacobian,
            closing,
            ages,
            bodies,
            points,
            normals,
            lambda row: (self._links[capsules[row]], clearances.sources[indices[row]]),
            lambda moved: (
                capsule_kernels.row_gaps(moved, self._robot.body.radii, self._moving[capsules], at, indices)
                - sensed
            ),
            None if clearances.approachable is None else clearances.approachable[indices],
            None if self._kinds is None else self._kinds.take(indices),
            None if clearances.known is None else clearances.known.take(indices),
        )

    def _own(self, twists: Array, segments: Array) -> Gaps:
        body = self._robot.body
        capsules = (body.radii, body.bodies, body.pairs, body.grounded, body.planes)
        between = capsule_kernels.pair_gaps(segments, body.radii, body.pairs)
        gaps, jacobian, bodies, points, normals = row_kernels.own_rows(twists, segments, capsules, between)
        return Gaps(
            gaps,
            jacobian,
            self._still,
            self._still,
            bodies,
            points,
            normals,
            self._own_names.__getitem__,
        )
