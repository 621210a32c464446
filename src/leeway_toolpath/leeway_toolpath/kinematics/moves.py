"""Checks what happens between two poses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.trajectory import Trajectory
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.surroundings import Surroundings

#: With no max_deviation, the tip may stray by the greater of this distance (m) and this share of the step.
DEVIATION, DEVIATION_SHARE = 0.01, 0.25
#: The same for the tool's axis, in radians.
AXIS_DEVIATION, AXIS_DEVIATION_SHARE = 0.1, 0.5
#: Between two samples no point of the arm moves farther than the margin, or than this, in metres.
LEAST_SPACING = 0.02
BATCH = 2048

Curve = Callable[[Array, Array], Array]


class Verdicts(NamedTuple):
    """The results of checking some moves.

    For each it has whether it is allowed, how far the tip strays (m), and a configuration that shows why not.
    """

    allowed: Array
    deviation: Array
    #: How far the axis strays, in radians, where that is too far. Zero elsewhere.
    axis_excess: Array
    blocked_at: Array


class Moves:
    """Checks the motion between poses.

    It samples each move for clearance and joint limits, and for the tip's distance from the straight line.
    """

    def __init__(self, arm: Arm, surroundings: Surroundings) -> None:
        self._arm, self._surroundings = arm, surroundings
        chain, body = arm.robot.chain, arm.robot.body
        # No point of the arm's axes is farther from a joint than its lever.
        spans = np.linalg.norm(chain.parent_from_joint[:, :3, 3], axis=1)
        spans += np.where(chain.prismatic, np.maximum(np.abs(arm.lower), np.abs(arm.upper)), 0.0)
        ends = np.append(
            np.linalg.norm(body.segments, axis=2).max(axis=1), np.linalg.norm(arm.body_from_tip[:3, 3])
        )
        joints, along = np.append(body.bodies, len(spans)) - 1, np.cumsum(spans)
        levers = [(along[joints] - along[j] + ends)[joints >= j].max() for j in range(len(spans))]
        self._samples_per_radian = np.where(chain.prismatic, 1.0, levers) / max(
            surroundings.margin, LEAST_SPACING
        )

    def straight(self, starts: Array, steps: Array) -> Verdicts:
        """Check moves along straight lines in joint space, which cannot leave the limits."""
        return self._check(
            starts, steps, lambda moves, at: starts[moves] + at[:, None] * steps[moves], limited=False
        )

    def along(self, trajectory: Trajectory) -> Verdicts:
        """Check the intervals of a trajectory."""
        return self._check(trajectory.q[:-1], np.diff(trajectory.q, axis=0), trajectory.between, limited=True)

    def explain(self, start: Array, step: Array) -> str:
        """Why one straight move is not allowed."""
        _, (deviation,), (angle,), (blocked_at,) = self.straight(start[None], step[None])
        if reason := self._surroundings.explain(blocked_at):
            return f"on the way, {reason}"
        joint = np.abs(step).argmax()
        strays = f"the tip strays by {1000 * deviation:.1f} mm, which is over max_deviation"
        if angle:
            strays = f"the tool's axis strays by {angle:.2f} rad, which is over max_axis_deviation"
        return f"{self._arm.robot.joint_names[joint]} turns by {abs(step[joint]):.2f} rad and {strays}"

    def _check(self, starts: Array, steps: Array, curve: Curve, *, limited: bool) -> Verdicts:
        arm, count = self._arm, len(starts)
        found = Verdicts(np.ones(count, bool), np.zeros(count), np.zeros(count), starts.copy())
        for first in range(0, count, BATCH):
            part = slice(first, first + BATCH)
            # An even number of parts puts a sample in the middle, where a move strays most.
            halves = np.ceil(np.abs(steps[part]) @ self._samples_per_radian / 2)
            parts = 2 * halves.clip(2 if limited else 1).astype(int)
            moves = np.repeat(np.arange(len(parts)), parts - 1)
            offsets = np.cumsum(parts - 1) - parts + 1
            at = (np.arange(len(moves)) - offsets[moves] + 1) / parts[moves]
            q = curve(first + moves, at)
            before, after = arm.tips(starts[part])[0], arm.tips(starts[part] + steps[part])[0]
            distances, angles = _strays(before[moves], after[moves], arm.tips(q)[0])
            blocked = np.isinf(self._surroundings.costs(q))
            if limited:
                blocked |= ((q < arm.lower - 1e-9) | (q > arm.upper + 1e-9)).any(axis=1)
            found.deviation[part] = np.maximum.reduceat(distances, offsets)
            angles = np.maximum.reduceat(angles, offsets)
            arcs = _angles(before[:, :3, 2], after[:, :3, 2])
            most = arm.options.max_axis_deviation or np.maximum(AXIS_DEVIATION, AXIS_DEVIATION_SHARE * arcs)
            found.axis_excess[part] = angles * (angles > most)
            lengths = np.linalg.norm(after[:, :3, 3] - before[:, :3, 3], axis=1)
            most = arm.options.max_deviation or np.maximum(DEVIATION, DEVIATION_SHARE * lengths)
            found.allowed[part] = (found.deviation[part] <= most) & (found.axis_excess[part] == 0)
            found.allowed[first + moves[blocked]] = False
            found.blocked_at[first + moves[blocked]] = q[blocked]
        return found


def _strays(before: Array, after: Array, tips: Array) -> tuple[Array, Array]:
    """Each tip's distance from the line between two poses, and its axis's angle from their arc."""
    point, axis = (_nearest(before[:, :3, c], after[:, :3, c], tips[:, :3, c]) for c in (3, 2))
    return np.linalg.norm(tips[:, :3, 3] - point, axis=1), _angles(axis, tips[:, :3, 2])


def _angles(first: Array, second: Array) -> Array:
    return np.arctan2(np.linalg.norm(np.cross(first, second), axis=1), (first * second).sum(axis=1))


def _nearest(starts: Array, ends: Array, points: Array) -> Array:
    spans = ends - starts
    along = ((points - starts) * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-18)
    return starts + along.clip(0, 1)[:, None] * spans
