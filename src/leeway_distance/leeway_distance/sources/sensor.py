"""One topic of clouds or depth images: the skin's, a camera's or a lidar's."""

import numpy as np

from leeway_distance.camera.camera import Camera, Exposure
from leeway_distance.camera.memory import OUT_OF_SIGHT
from leeway_distance.motion import CloudHistory
from leeway_distance.sources.source import Health, Nearby, Pairs, Source
from leeway_distance.thinning import thin
from leeway_model.faults import (
    Fault,
    FaultKind,
    invalid,
)
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle
from leeway_model.scene.state import Touch
from leeway_model.sensing.clearances import MOVING, SKIN_TOPIC
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import DepthImage
from leeway_model.sensing.range_image import Samples
from leeway_model.sensing.self_filter import may_be_viewpoint
from leeway_model.timing import FUTURE_TOLERANCE, Freshness

NO_POINTS = np.empty((0, 3))


class Sensor(Source):
    """The obstacles from one topic of clouds or depth images.

    A frame with a viewpoint goes through a `Camera`. One without replaces the last.
    """

    def __init__(self, robot: Robot, topic: str) -> None:
        self._robot = robot
        self._topic = topic
        self._settings = robot.settings.source(topic)
        #: What the gripper is working on.
        self.touch: Touch | None = None
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.camera = Camera(self._robot, self._settings)
        self.freshness = Freshness(self._settings.stale_after, self._robot.settings.safety.stale_after)
        self._clouds = CloudHistory()
        self._too_close = False
        self._problem: Fault | None = None
        #: The points that are not in the camera's memory, and those of the last `nearby`.
        self._transient = self._offered = NO_POINTS

    def observe(self, frame: Cloud | DepthImage, exposure: Exposure, now: float) -> bool:
        """Take in a frame. Returns whether the camera saw with it."""
        if (newest := self.freshness.stamp) is not None:
            if now < newest - FUTURE_TOLERANCE:  # The clock was set back.
                self._start_afresh()
            elif exposure.stamp < newest and self.camera.has_seen:
                return False
        self._problem = None
        camera = self.camera
        in_view = None
        viewpoint = self._has_viewpoint(exposure)
        if isinstance(frame, Cloud) and not len(frame.rows):
            camera.forget()
            camera.sight.note_empty_cloud()
        elif viewpoint or isinstance(frame, DepthImage) or frame.height > 1:
            samples = Samples.of(frame)
            if samples.organised or camera.has_seen:
                camera.sight.note(samples)
            if camera.sight.blind:
                self._too_close = viewpoint and camera.too_close(exposure)
                if self._too_close:
                    self._transient = NO_POINTS
                    self.freshness.heard(exposure.stamp, now)
                return False
            in_view = camera.observe(samples, exposure) if viewpoint else None
        if in_view is None:
            self._transient = self._thinned(frame, exposure)
        else:
            self._transient = (
                camera.too_close_points(frame, exposure) if isinstance(frame, DepthImage) else NO_POINTS
            )
        self._clouds.add(exposure.stamp, self._transient if in_view is None else in_view)
        self.freshness.heard(exposure.stamp, now)
        return in_view is not None

    def refuse(self, problem: str) -> None:
        """Record that the topic sent something unusable. That is a fault until it sends better."""
        self._problem = invalid(self._topic, problem)

    def nearby(self, segments: Array, stamp: float) -> Nearby:
        self._offered = self.cloud(stamp)
        newest = self.freshness.stamp
        owners = np.zeros(len(self._offered), int)
        kinds = np.append(MOVING * self.camera.memory.moving, np.zeros(len(self._transient), int))
        return Nearby(self._offered, owners, [self._topic], 0.0 if newest is None else stamp - newest, kinds)

    def velocities(self, segments: Array, pairs: Pairs) -> Array:
        if self._clouds.stamp is None or self.camera.sight.blind:
            return super().velocities(segments, pairs)
        points = self._offered[pairs.indices]
        speeds = np.zeros(len(pairs.gaps))
        moving: Array | slice = slice(None)
        if self.camera.has_seen:  # Noise also shrinks gaps, so a speed needs motion that the camera has seen.
            moving = np.append(self.camera.memory.moving, np.ones(len(self._transient), bool))[pairs.indices]
        if len(speeds[moving]):
            speeds[moving] = self._clouds.closing_speeds(
                segments, self._robot.body.radii, pairs.capsules[moving], points[moving], pairs.gaps[moving]
            )
        return self._clouds.with_held(points, pairs.normals, speeds)[:, None] * pairs.normals

    def cloud(self, now: float) -> Array:
        remembered = self.camera.memory.points
        if self.touch and (gripper := self._robot.settings.gripper):
            remembered = self.camera.settled_in(self.touch.zones, gripper.tolerance)
        return np.concatenate([remembered, self._transient]) if len(remembered) else self._transient

    def out_of_sight(self, now: float) -> Array:
        """The points that it remembers and no longer sees.

        Returns (n, 4): each point, and the seconds since it was seen.
        """
        memory = self.camera.memory
        unseen = memory.seen_at < (self.freshness.stamp or 0.0) - OUT_OF_SIGHT
        return np.column_stack([memory.points[unseen], now - memory.seen_at[unseen]])

    def remember(self, solid: Obstacle) -> None:
        """Take a thing that was put there for one that it has seen. That lasts until it sees otherwise."""
        if self.camera.has_seen and self.freshness.stamp is not None:
            self.camera.memory.add(solid.outline(self._robot.settings.distance.voxel), self.freshness.stamp)

    def forget_unseen(self) -> int:
        """Drop the remembered points that its newest frame did not show, and return how many."""
        newest = np.inf if self.camera.sight.blind else self.freshness.stamp
        return self.camera.memory.forget_before(newest or 0.0)

    def health(self, now: float) -> Health:
        sight = self.camera.sight
        fault = self._problem or self.freshness.fault(self._topic, now)
        warning = self.camera.warning
        if sight.blind and self._too_close:
            warning = "it is too close to see, so the arm relies on what it remembers"
        elif sight.blind and fault and not self._problem:
            detail = "blind: its pixels are invalid, as when it is covered or dazzled"
            fault = Fault(FaultKind.BLIND, self._topic, detail)
        if (alignment := self.camera.alignment) and alignment.problem:
            warning = alignment.problem
            if alignment.knocked and not fault:
                fault = Fault(FaultKind.MISPLACED, self._topic, alignment.problem)
        if fault:
            return Health(faults=(fault,))
        return Health(warnings=(f"{self._topic}: {warning}",) if warning else ())

    def _has_viewpoint(self, exposure: Exposure) -> bool:
        return (
            self._topic != SKIN_TOPIC
            and may_be_viewpoint(self._robot, self._settings, exposure.world_from_sensor)
            and bool(np.abs(exposure.pose[:3, 3]).max() > 1e-6)  # On a mobile base, the fixed frame itself.
        )

    def _thinned(self, frame: Cloud | DepthImage, exposure: Exposure) -> Array:
        cloud = frame if isinstance(frame, Cloud) else frame.cloud()
        filtered = self._topic == SKIN_TOPIC
        points = thin(cloud, exposure.world_from_sensor, self._robot, exposure.q, filtered=filtered)
        return poses.apply(exposure.fixed_from_world, points) if self._robot.settings.mobile else points
