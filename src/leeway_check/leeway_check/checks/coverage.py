"""Which part of the space round the arm no sensor sees."""

from collections.abc import Sequence

import numpy as np

from leeway_check.findings import Finding, Level, judged, level_of
from leeway_check.fit.rig import Guess, Rig, Shot
from leeway_check.log import Stream
from leeway_check.motion import Motion
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The space round the arm goes out to this share of its size from the capsules. The grid has this many steps
#: over that distance.
AROUND, STEPS = 0.4, 8
#: The arm is looked at in this many moments.
MOMENTS = 16
#: More than these shares unseen are a warning, and a fault.
MUCH_UNSEEN, ALL_UNSEEN = 0.5, 0.95
#: A point this little behind a measured surface is that surface, in metres.
SURFACE = 0.05


class Coverage:
    """A grid of points round the arm at some moments, and which of them a sensor sees then.

    A thing would be seen wherever nothing that is measured lies before it, even if that ray has no echo now.
    """

    def __init__(self, robot: Robot, motion: Motion) -> None:
        self._robot = robot
        self._times = np.linspace(*motion.span, MOMENTS)
        self._joints = [motion.at(time)[0] for time in self._times]
        #: (moments, capsules, 2, 3)
        self.segments = robot.segments_of_many(np.array(self._joints))
        #: In metres.
        self.depth = AROUND * robot.size
        self.spacing = self.depth / STEPS
        moving = robot.body.bodies > 0
        #: For each moment: the grid's (n, 3) points, and which are seen.
        self.points = [self._shell(each, moving) for each in self.segments]
        self.seen = [np.zeros(len(each), bool) for each in self.points]
        #: The cameras' places, for the picture.
        self.eyes: list[Array] = []

    @property
    def unseen(self) -> float:
        """The share that no sensor sees, over all the moments."""
        return 1 - float(np.concatenate(self.seen).mean())

    def add_camera(self, rig: Rig, shots: Sequence[Shot], guess: Guess) -> None:
        """Count what a camera sees in its frame nearest to each moment."""
        stamps = np.array([shot.stamp for shot in shots])
        for time, points, seen in zip(self._times, self.points, self.seen, strict=True):
            shot = shots[np.abs(stamps - time).argmin()]
            world_from_sensor = rig.world_from_sensor(shot, guess)
            local = poses.apply(poses.inverse(world_from_sensor), points)
            ranges = np.linalg.norm(local, axis=1)
            nearest = np.fmin(
                rig.settings.min_range, np.fmin.reduce(np.linalg.norm(shot.view.points, axis=2), None)
            )
            in_range = (ranges > nearest) & (ranges < rig.settings.max_range)
            seen |= shot.view.pixels(local)[2] & in_range & ~(shot.view.beyond(local) < -SURFACE)
            self.eyes.append(world_from_sensor[:3, 3])

    def add_skin(self, stream: Stream) -> None:
        """Count what lies in the cones of a topic's range sensors on the arm."""
        robot = self._robot
        mounts = [
            robot.calibrated.get(name) or robot.chain.links[name]
            for name in stream.names
            if name in robot.chain.links
        ]
        for q, points, seen in zip(self._joints, self.points, self.seen, strict=True):
            world_from_body = robot.chain.forward(q)[0]
            for body, body_from_sensor in mounts:
                pose = world_from_body[body] @ body_from_sensor
                ranges = np.linalg.norm(offsets := points - pose[:3, 3], axis=1)
                seen |= (ranges < stream.reach) & (
                    offsets @ pose[:3, 0] > ranges * np.cos(stream.field_of_view / 2)
                )

    def finding(self, unknown: str) -> Finding:
        """Judge it, unless there is a sensor whose view is `unknown`."""
        measured = f"no sensor sees {self.unseen:.0%} of the space within {self.depth:.2f} m of the arm"
        if unknown:
            return Finding(Level.NOTE, "coverage", "all sensors", f"{measured}, apart from {unknown}")
        amiss = level_of(self.unseen > ALL_UNSEEN, self.unseen > MUCH_UNSEEN)
        advice = (
            f"under {MUCH_UNSEEN:.0%}: what no sensor sees counts as free",
            "aim a camera at the arm, move it back, or add one on the other side; --report shows where",
        )
        return judged(amiss, "coverage", "all sensors", measured, advice)

    def _shell(self, segments: Array, moving: Array) -> Array:
        robot, ends = self._robot, segments[moving].reshape(-1, 3)
        out = self.depth + robot.body.radii[moving].max()
        low, high = (
            np.rint(corner / self.spacing) for corner in (ends.min(axis=0) - out, ends.max(axis=0) + out)
        )
        points = np.stack(np.meshgrid(*map(np.arange, low, high + 1)), axis=-1).reshape(-1, 3) * self.spacing
        near = (
            capsule_kernels.least_point_gaps(segments[moving], robot.body.radii[moving], points) < self.depth
        )
        near &= capsule_kernels.least_point_gaps(segments, robot.body.radii, points) > 0
        for surface in robot.surfaces:
            near &= surface.heights(points) > self.spacing / 2
        return np.asarray(points[near])
