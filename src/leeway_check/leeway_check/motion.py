"""Where the joints were at any time of a recording."""

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: A joint that seems to go this many times its top speed has jumped.
JUMP = 3.0
#: Samples that are more than this many seconds apart give no velocity.
VELOCITY_SPAN = 0.06


class Motion:
    """Interpolates each joint's own `tracks`, which are its stamps in order and its positions.

    Across a silence or a jump the nearer sample counts, so a recording of a few poses shows no motion.
    """

    def __init__(
        self, robot: Robot, tracks: list[tuple[Array, Array]], fingers: tuple[Array, Array] | None = None
    ) -> None:
        self._longest = robot.settings.safety.stale_after
        self._fastest = JUMP * np.maximum(robot.chain.velocity, robot.limits.velocity)
        self.tracks = [
            (stamps, np.unwrap(positions) if wrappable else positions)
            for (stamps, positions), wrappable in zip(tracks, robot.winding.wrappable, strict=True)
        ]
        self._fingers = fingers
        #: The first and the last time at which every joint is known.
        self.span = max(stamps[0] for stamps, _ in tracks), min(stamps[-1] for stamps, _ in tracks)

    def covers(self, time: float) -> bool:
        """Whether the joints were heard of at about that time."""
        return bool(self.span[0] - self._longest <= time <= self.span[1] + self._longest)

    def at(self, time: float) -> tuple[Array, Array]:
        """The joints' positions and velocities."""
        q, v = np.zeros((2, len(self.tracks)))
        for j, (stamps, positions) in enumerate(self.tracks):
            after = min(int(np.searchsorted(stamps, time)), len(stamps) - 1)
            before = max(after - 1, 0)
            span, step = stamps[after] - stamps[before], positions[after] - positions[before]
            between = stamps[before] < time <= stamps[after]
            if between and span <= self._longest and abs(step) <= self._fastest[j] * span:
                q[j] = positions[before] + step / span * (time - stamps[before])
                v[j] = step / span if span <= VELOCITY_SPAN else 0.0
            else:
                q[j] = positions[before if time - stamps[before] < span / 2 else after]
        return q, v

    def fingers(self, time: float) -> float | None:
        """The position of a gripper's joint, if that was heard of."""
        return float(np.interp(time, *self._fingers)) if self._fingers else None
