"""Takes one sensor's frames through the self-filter and the evidence into its memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_distance.camera import keyframe_kernels
from leeway_distance.camera.alignment import Alignment
from leeway_distance.camera.blindness import Sight
from leeway_distance.camera.evidence import KeyframeHistory
from leeway_distance.camera.keyframe import Keyframe
from leeway_distance.camera.memory import Memory
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.settings import SourceSettings
from leeway_model.scene.solids import Region, inside_any
from leeway_model.sensing.depth import TOO_CLOSE, DepthImage
from leeway_model.sensing.filter_kernels import FAR, ROBOT
from leeway_model.sensing.range_image import SIGMAS, Lattice, RangeImage, Samples, range_image
from leeway_model.sensing.self_filter import FrameGeometry, SelfFilter, is_a_view, may_be_a_view

#: The ranges of a sensor that stands still are averaged over this long, in seconds.
SMOOTHING = 0.3
#: It stands still while no entry of its pose has changed by more than this.
SAME_POSE = 0.002
#: At most this many pixels that say "too close" are looked at.
CLOSE_SAMPLES = 200


class Exposure(NamedTuple):
    """When a frame was taken, and where the arm and the sensor were."""

    stamp: float
    q: Array
    world_from_sensor: Array
    #: The identity, but on a mobile base.
    fixed_from_world: Array

    @property
    def pose(self) -> Array:
        """The sensor's pose in the fixed frame."""
        return self.fixed_from_world @ self.world_from_sensor


class _LastFrame(NamedTuple):
    """What is kept of a frame to measure the motion until the next."""

    exposure: Exposure
    geometry: FrameGeometry


class Camera:
    """Finds and remembers the obstacles that one depth camera or lidar sees.

    Its points are in the fixed frame.
    """

    def __init__(self, robot: Robot, settings: SourceSettings) -> None:
        self._robot = robot
        self._settings = settings
        self._filter = SelfFilter(robot, settings)
        self.sight = Sight(settings)
        self._last: _LastFrame | None = None
        self._pose_id = -1
        self._still_pose = np.full((4, 4), np.inf)
        self._still_frames = 0
        self._held = robot.held
        self._lattice: Lattice | None = None
        #: Watches its pose from its first view on, unless the settings say not to.
        self.alignment: Alignment | None = None
        #: Whether a frame has looked like a view from the sensor.
        self.has_seen = False
        self.forget()

    def forget(self) -> None:
        """Drop all that it has seen. The next frame counts as the first."""
        self.memory = Memory(self._robot.settings.distance.voxel, self._settings.forget_after)
        self._history = KeyframeHistory()
        self._last_filtered: tuple[RangeImage, Array, Array] | None = None

    @property
    def keyframe(self) -> Keyframe | None:
        """The newest frame."""
        return self._history.last

    @property
    def warning(self) -> str:
        """What is amiss with a frame that is not blind. A fixed camera should see what it used to."""
        sight, most = self.sight, self._settings.max_invalid
        if 1 - sight.valid > most or (most < 1 and not self._has_moved and not sight.as_usual):
            return f"{1 - sight.valid:.0%} of its pixels are invalid; it may be partly covered"
        return ""

    @property
    def _has_moved(self) -> bool:
        return self._pose_id > 0

    def removed(self) -> Array:
        """The points that the self-filter took out of the newest frame.

        They are (n, 3), and show the robot and what that hides.
        """
        if self._last_filtered is None:
            return np.empty((0, 3))
        image, kinds, pose = self._last_filtered
        return poses.apply(pose, image.points[kinds == ROBOT])

    def observe(self, samples: Samples, exposure: Exposure) -> Array | None:
        """Take in a frame, and return the obstacles (n, 3) in view. None if it is no view from the sensor."""
        if not (self.has_seen or may_be_a_view(samples)):
            return None
        last = self.keyframe
        despeckle = self._filter.despeckles(samples)
        image = range_image(samples, self._settings.noise, despeckle, self._lattice)
        self._lattice = image.lattice
        self.has_seen = self.has_seen or is_a_view(samples, image)
        if not self.has_seen:
            return None
        geometry = self._geometry(exposure)
        self._watch_pose(image, exposure, geometry)
        pose = exposure.pose
        kinds, cells, gaps = self._filter.apply(image, geometry, despeckle)
        self.sight.learn(image, (kinds >= FAR) & (kinds != ROBOT), pose)
        self._last_filtered = (image, kinds, pose)
        smoothed = self._smoothed(image, exposure)
        now = Keyframe(exposure.stamp, pose, self._pose_id, image._replace(ranges=smoothed), kinds)
        now.set_tolerances(self._settings, geometry, has_moved=self._has_moved)

        measured = poses.apply(pose, image.points[cells])
        voxel = self._robot.settings.distance.voxel
        chosen, chosen_for = keyframe_kernels.voxel_downsample(measured, gaps, kinds[cells], voxel)
        owners = np.zeros(len(kinds), np.int64)
        owners[cells] = chosen_for
        cells, measured = cells[chosen], measured[chosen]
        stretch = smoothed.reshape(-1)[cells] / image.ranges.reshape(-1)[cells]
        points = pose[:3, 3] + stretch[:, None] * (measured - pose[:3, 3])
        evidence = self._history.weigh(now, points, kinds[cells])
        points = np.where(evidence.moving[:, None], measured, points)  # The average trails what moves.

        watching = not self._has_moved and self.sight.as_usual
        silence = min(now.stamp - last.stamp, SMOOTHING) if last and watching else 0.0
        self.memory.update(now, points, evidence, owners, silence)
        self._prune_memory(exposure)
        return points[evidence.counts]

    def settled_in(self, zones: Sequence[Region], tolerance: float) -> Array:
        """Its memory's points, with the still ones that its error may have lifted out of a zone put back in.

        Each zone ends `tolerance` above the top of the thing that it lies round.
        """
        points = self.memory.points
        if self.keyframe is None:
            return points
        errors = self._filter.height_errors(points - self.keyframe.pose[:3, 3])
        for zone in zones:
            top = zone.xyz[2] + zone.box.reach_along(np.array([0.0, 0.0, 1.0]))
            lowered = np.column_stack([points[:, :2], np.minimum(points[:, 2], top - 1e-3)])
            lifted = (
                (points[:, 2] < top - tolerance + errors)
                & ~self.memory.moving
                & np.asarray(inside_any([zone], lowered))
            )
            points = np.where(lifted[:, None], lowered, points)
        return points

    def too_close(self, exposure: Exposure) -> bool:
        """Whether it is blind only because it has come too close to the floor or to what it has seen."""
        settings = self._robot.settings
        return self.sight.too_close(
            exposure.pose, self._robot.ground, self.memory.points, settings.distance.voxel
        )

    def too_close_points(self, image: DepthImage, exposure: Exposure) -> Array:
        """Obstacle points (n, 3) just ahead, where pixels say "too close" and nothing known is to blame."""
        close = (
            np.flatnonzero(image.depths == -np.inf) if image.depths.dtype.kind == "f" else np.empty(0, int)
        )
        if not len(close):
            return np.empty((0, 3))
        rays = image.lens.rays.reshape(-1, 3)[close[:: -(-len(close) // CLOSE_SAMPLES)]]
        settings = self._robot.settings
        geometry = FrameGeometry.at_rest(self._robot, exposure.q, exposure.world_from_sensor)
        known = self.sight.blocked_rays(
            rays, exposure.pose, self._robot.ground, self.memory.points, settings.distance.voxel
        )
        known |= self._filter.crosses_arm(self.sight.blind_range * rays, geometry)
        if known.mean() > 0.5:
            return np.empty((0, 3))
        return poses.apply(exposure.pose, TOO_CLOSE * rays[~known])

    def _geometry(self, exposure: Exposure) -> FrameGeometry:
        """Place the arm in the sensor's frame, with how far both move within the stamp's error.

        The speeds are those since the frame before.
        """
        geometry = FrameGeometry.at_rest(self._robot, exposure.q, exposure.world_from_sensor)
        if self._last and (span := exposure.stamp - self._last.exposure.stamp) > 0:
            then, before = self._last
            share = self._settings.stamp_error / span
            motion = poses.inverse(then.pose) @ exposure.pose
            cosine = min(max((motion[:3, :3].trace() - 1) / 2, -1.0), 1.0)
            shift, turn = float(np.linalg.norm(motion[:3, 3])), float(np.arccos(cosine))
            common = min(len(geometry.segments), len(before.segments))
            moves = np.linalg.norm(geometry.segments[:common] - before.segments[:common], axis=2).max(axis=1)
            blurs = np.append(moves, np.full(len(geometry.segments) - common, moves.max()))
            geometry = geometry._replace(blurs=share * blurs, shift=share * shift, turn=share * turn)
        self._last = _LastFrame(exposure, geometry)
        return geometry

    def _watch_pose(self, image: RangeImage, exposure: Exposure, geometry: FrameGeometry) -> None:
        if self._settings.watch_pose:
            self.alignment = self.alignment or Alignment(self._robot, self._settings)
            blur = float(geometry.blurs.mean())
            self.alignment.look(exposure.stamp, image, exposure.q, exposure.world_from_sensor, blur)

    def _smoothed(self, image: RangeImage, exposure: Exposure) -> Array:
        if np.abs(exposure.pose - self._still_pose).max() > SAME_POSE:
            self._pose_id += 1
            self._still_pose = exposure.pose
        last = self.keyframe
        if last is None or last.pose_id != self._pose_id or last.lattice != image.lattice:
            self._still_frames = 1
            return image.ranges
        self._still_frames += 1
        weight = max(1 / self._still_frames, 1 - np.exp((last.stamp - exposure.stamp) / SMOOTHING))
        shift = (image.corner[0] - last.corner[0], image.corner[1] - last.corner[1])
        return keyframe_kernels.smooth(
            image.ranges, last.ranges, shift, weight, SIGMAS * self._settings.noise
        )

    def _prune_memory(self, exposure: Exposure) -> None:
        """Forget the points that lie inside the arm, and keep the memory within its size.

        Where the arm is, nothing else is. What it has just taken hold of is no obstacle any more.
        """
        robot = self._robot
        radii = robot.body.radii.copy()
        segments = poses.apply(exposure.fixed_from_world, robot.segments(exposure.q))
        if robot.held is not self._held:
            self._held = robot.held
            first = len(robot.settings.capsules)
            ranges = np.linalg.norm(segments[first:] - exposure.pose[:3, 3], axis=2).max(axis=1)
            _, in_front = self._filter.tolerances(ranges, 0.0)
            radii[first:] += in_front
        self.memory.forget_inside(segments, radii)
        self.memory.bound(segments.mean(axis=(0, 1)))
