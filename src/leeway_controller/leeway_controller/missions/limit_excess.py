"""Tells when a joint is too far beyond its limit to be brought back without being asked."""

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: A joint that is beyond a limit by no more than this comes back by itself: in radians, and in metres.
SMALL_ANGLE, SMALL_LENGTH = 0.15, 0.02


class LimitExcess:
    """Finds a joint that is far beyond a limit, as when its driver counts another turn than the URDF."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        small = np.where(robot.chain.prismatic, SMALL_LENGTH, SMALL_ANGLE)
        self._bounds = list(
            zip((robot.limits.lower - small).tolist(), (robot.limits.upper + small).tolist(), strict=True)
        )

    def describe(self, q: Array) -> str:
        """The first such joint in words, or an empty string."""
        for j, (position, (low, high)) in enumerate(zip(q.tolist(), self._bounds, strict=True)):
            if not low <= position <= high:
                limits = self._robot.limits
                return (
                    f"{self._robot.joint_names[j]} is at {position:.3f}, far outside its limits "
                    f"{limits.lower[j]:g} to {limits.upper[j]:g}; "
                    "check its driver, or send a goal to bring it back"
                )
        return ""
