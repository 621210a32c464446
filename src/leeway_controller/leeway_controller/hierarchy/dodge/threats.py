"""What moves round the arm, where it is going, and where it has just been.

A cloud gives only a point's speed along the line to a link. But several links, at several times, see one
thing from several sides, and together with how far it has come that gives its whole velocity.
"""

import numpy as np

from leeway_controller.hierarchy.dodge import threat_kernels
from leeway_controller.hierarchy.dodge.threat_kernels import COLUMNS, POINT, SEEN, VELOCITY
from leeway_model.geometry.poses import Array
from leeway_model.robot.foot import ELSEWHERE
from leeway_model.sensing.clearances import MOVING_SPEED, Clearances

#: In seconds: how long a measured speed is evidence, and how long a point that is lost from view goes on.
EVIDENCE_TIME, COAST_TIME = 0.35, 0.4
#: What is this fast (m/s) may be a swinging limb, which comes back. Its places are avoided this long (s).
SWING_SPEED, TRAIL_TIME = 1.3, 0.8
#: How many of the most urgent points are kept: moving ones, those of the trail, and still ones.
MOST_MOVING, MOST_OF_TRAIL, MOST_STILL = 10, 6, 12
NOTHING = np.empty((0, COLUMNS))


class Threats:
    """Follows the points that a dodge must mind, for an arm whose moving capsules have these `radii`."""

    def __init__(self, radii: Array) -> None:
        self._radii = radii
        #: Rows as in `threat_kernels`: the moving points, and then the trail's, which stand still.
        self.rows: Array = NOTHING
        #: (n, 3): points that leave no room to dodge into.
        self.still: Array = np.empty((0, 3))
        #: What the nearest moving point belongs to.
        self.source = ""
        self._moving = self._evidence = self._trail = NOTHING

    def update(self, near: Clearances, segments: Array) -> None:
        """Take in new clearances, with the moving capsules at `segments`."""
        if not (len(self.rows) or near.obstacle_velocities.any()):
            self._evidence = NOTHING
            return

        def most_urgent(rows: Array, most: int) -> Array:
            return threat_kernels.most_urgent(rows, segments, self._radii, most)

        def recent(rows: Array, seconds: float) -> Array:
            return rows[np.abs(near.stamp - rows[:, SEEN]) < seconds]

        rows = np.column_stack([near.stamp - near.lags, near.obstacle_points, near.obstacle_velocities])
        counts = np.ones(len(rows), bool) if near.approachable is None else ~near.approachable
        if near.exempt_bodies is not None:
            counts &= near.exempt_bodies == ELSEWHERE
        moving = counts & (np.linalg.norm(near.obstacle_velocities, axis=1) > MOVING_SPEED)
        if moving.any():
            self.source = near.sources[moving.argmax()]

        sensed, known = rows[moving & ~near.tracked], recent(self._evidence, EVIDENCE_TIME)
        self._evidence = threat_kernels.with_news(known, sensed)
        sensed = most_urgent(sensed, MOST_MOVING)
        sensed[:, VELOCITY:] = threat_kernels.whole_velocities(sensed, self._evidence)
        fresh = np.concatenate([sensed, rows[moving & near.tracked]])

        coasting = recent(self._moving, COAST_TIME)
        lost = threat_kernels.unexplained(coasting, np.concatenate([sensed, rows[near.tracked]]), near.stamp)
        self._moving = most_urgent(np.concatenate([fresh, coasting[lost]]), MOST_MOVING)

        swinging = fresh[np.linalg.norm(fresh[:, VELOCITY:], axis=1) > SWING_SPEED]
        swinging[:, VELOCITY:] = 0.0
        self._trail = np.concatenate([recent(self._trail, TRAIL_TIME), most_urgent(swinging, 2)])
        self.rows = np.concatenate([self._moving, most_urgent(self._trail, MOST_OF_TRAIL)])
        self.still = most_urgent(rows[counts & ~moving], MOST_STILL)[:, POINT:VELOCITY].copy()
