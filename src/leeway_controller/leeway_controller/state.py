"""What a tick knows: the robot's kinematics, its gaps, and where it should go."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leeway_controller import row_kernels
from leeway_model import capsule_kernels, chain_kernels
from leeway_model.clearances import Clearances
from leeway_model.goal import FreeAxes
from leeway_model.poses import Array
from leeway_model.robot import Robot


@dataclass(frozen=True, eq=False)
class Target:
    """A tool pose, or with `world_from_target` None, the joint positions `configuration`.

    With both, the robot is holding still, and `configuration` is the posture to return to.
    """

    world_from_target: Array | None
    free_axes: FreeAxes = FreeAxes.NONE
    configuration: Array | None = None
    speed_scale: float = 1.0
    #: From 1 to 0: how much of the distance that it likes to keep beyond the margin the arm insists on.
    comfort: float = 1.0


class Gaps(NamedTuple):
    """Signed gaps (m), a row each. A gap widens at `jacobian @ v - closing`."""

    gaps: Array
    jacobian: Array
    #: The speed of the other side towards the robot, in m/s.
    closing: Array
    #: The robot's body, a point of it on the normal, and the normal, which points away from the other side.
    bodies: Array
    points: Array
    normals: Array
    #: The link and what it faces, for a row.
    names: Callable[[int], tuple[str, str]]

    def describe(self, row: int) -> str:
        """For a status or a result."""
        link, other = self.names(row)
        return f"{other} ({self.gaps[row]:.3f} m from {link})"


class State(NamedTuple):
    """The robot at joint positions `q`. Everything is in the world frame."""

    q: Array
    twists: Array
    world_from_tool: Array
    #: (6, n): the tool's linear then angular velocity.
    tool_jacobian: Array
    obstacles: Gaps
    #: Between the robot's own links, and to the floor.
    own: Gaps
    target: Target


class Observer:
    """Measures the robot's body against the latest obstacle points, itself and the floor."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        body, floor = robot.body, robot.settings.floor
        self._moving = np.flatnonzero(body.bodies > 0)
        self._radii, self._bodies = body.radii[self._moving], body.bodies[self._moving]
        self._grounded = np.repeat(self._moving, 0 if floor is None else 2)
        self._own_names = [(body.links[a], body.links[b]) for a, b in body.pairs]
        self._own_names += [(body.links[c], "the floor") for c in self._grounded]
        self._near = body.bodies[np.concatenate([body.pairs[:, 0], self._grounded])]
        self._far = np.concatenate([body.bodies[body.pairs[:, 1]], np.zeros_like(self._grounded)])
        self._ends = np.arange(len(self._grounded)) % 2
        self._resting = body.radii[self._grounded] + (floor or 0.0)
        self._up = np.tile([0.0, 0.0, 1.0], (len(self._grounded), 1))
        self._still = np.zeros(len(self._near))

    def state(self, q: Array, clearances: Clearances, target: Target, now: float) -> State:
        """The state at `q`. An obstacle that was closing is taken to have come on since it was sensed."""
        chain = self._robot.chain
        world_from_body, twists = chain.forward(q)
        world_from_tool = world_from_body[-1] @ chain.body_from_tool
        segments = self._robot.body.place(world_from_body)
        return State(
            q,
            twists,
            world_from_tool,
            chain_kernels.point_jacobian(twists, world_from_tool[:3, 3]),
            self._obstacles(twists, segments, clearances, now),
            self._own(twists, segments),
            target,
        )

    def _obstacles(self, twists: Array, segments: Array, clearances: Clearances, now: float) -> Gaps:
        # Every capsule meets every point, whichever link it was reported for.
        settings = self._robot.settings.distance
        capsules, indices, gaps, points, normals = capsule_kernels.nearest_points(
            segments[self._moving],
            self._radii,
            clearances.obstacle_points,
            settings.range,
            settings.directions,
        )
        bodies = self._bodies[capsules]
        closing = (clearances.obstacle_velocities[indices] * normals).sum(axis=1)
        ages = clearances.ages[indices] + (now - clearances.stamp)
        return Gaps(
            gaps - np.maximum(closing, 0.0) * ages,
            row_kernels.gap_rows(twists, bodies, np.zeros_like(bodies), points, normals),
            closing,
            bodies,
            points,
            normals,
            lambda row: (
                self._robot.body.links[self._moving[capsules[row]]],
                clearances.sources[indices[row]],
            ),
        )

    def _own(self, twists: Array, segments: Array) -> Gaps:
        body = self._robot.body
        gaps, points, normals = capsule_kernels.pair_gaps(segments, body.radii, body.pairs)
        ends = segments[self._grounded, self._ends]
        gaps = np.concatenate([gaps, ends[:, 2] - self._resting])
        points, normals = np.concatenate([points, ends]), np.concatenate([normals, self._up])
        jacobian = row_kernels.gap_rows(twists, self._near, self._far, points, normals)
        return Gaps(gaps, jacobian, self._still, self._near, points, normals, self._own_names.__getitem__)
