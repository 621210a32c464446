"""Range readings, and where their beams lie in the world."""

from dataclasses import dataclass, replace

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.geometry.shape_kernels import Shapes
from leeway_model.robot import Robot
from leeway_skin import echo_kernels

MAX_READINGS = 20_000


@dataclass(frozen=True, eq=False)
class Readings:
    """One message's range readings, before they are placed in the world.

    The ranges (m) were taken at `stamps` (s). Each beam runs along x of its frame, turned about z by its
    angle and then raised towards z by its elevation.
    """

    frames: tuple[str, ...]
    stamps: Array
    ranges: Array
    field_of_view: float
    min_range: float
    max_range: float
    angles: Array | float = 0.0
    elevations: Array | float = 0.0

    def __post_init__(self) -> None:
        if len(self.ranges) > MAX_READINGS:
            raise InputError(f"{len(self.ranges)} readings is over the limit of {MAX_READINGS}")
        if not len(self.frames) == len(self.stamps) == len(self.ranges) > 0:
            raise InputError(
                f"expected a frame and a time for each of one or more ranges; got {len(self.ranges)} "
                f"ranges, {len(self.frames)} frames and {len(self.stamps)} times"
            )
        if not (np.isfinite(self.stamps).all() and np.isfinite(self.angles).all()):
            raise InputError("a reading's time or angle is not finite")
        if not (0 <= self.min_range <= self.max_range < np.inf and self.max_range > 0):
            raise InputError(f"min_range {self.min_range:g} and max_range {self.max_range:g} make no span")
        if not 0 <= self.field_of_view < np.pi:
            raise InputError(f"field_of_view must be from 0 to pi radians, got {self.field_of_view:g}")

    def interpret(self) -> tuple[Array, Array]:
        """How far each beam is free (NaN if invalid), and whether it ends on something.

        REP 117: -Inf is too close, +Inf is clear and NaN is invalid. Of the finite values outside the
        span, a positive one below it is too close and one above it is clear. Zero, which many drivers
        send for no echo, is invalid unless the span starts at zero; so is a negative one.
        """
        ranges = self.ranges
        no_echo = ((ranges < 0) & np.isfinite(ranges)) | ((ranges == 0) & (self.min_range > 0))
        lengths = np.where(no_echo, np.nan, np.clip(ranges, self.min_range, self.max_range))
        return lengths, ~no_echo & (ranges <= self.max_range)


@dataclass(frozen=True, eq=False)
class Beams:
    """Range readings placed in the world frame, as cones.

    They are free up to `lengths` (NaN if invalid). `hits` end on an obstacle.
    """

    origins: Array
    directions: Array
    lengths: Array
    hits: Array
    half_angle: float

    @property
    def ends(self) -> Array:
        """Where each beam's axis ends, as (n, 3)."""
        return self.origins + self.lengths[:, None] * self.directions

    def moved(self, new_from_old: Array) -> "Beams":
        """The same beams in another frame."""
        turned = self.directions @ new_from_old[:3, :3].T
        return replace(self, origins=poses.apply(new_from_old, self.origins), directions=turned)

    def without_echoes_from(self, shapes: Shapes, padding: float) -> "Beams":
        """The same beams, with no hits where a known shape explains the echo.

        A hit is placed on its beam's axis, so one from a shelf's edge would seem to lie well off the shelf.
        """
        hits = self.hits.copy()
        cones = self.origins[hits], self.directions[hits], self.lengths[hits], self.half_angle
        hits[self.hits] = ~echo_kernels.from_shapes(*cones, shapes, padding)
        return replace(self, hits=hits)


class Mounts:
    """Where a set of sensor frames sits on the robot."""

    def __init__(self, robot: Robot, frames: tuple[str, ...]) -> None:
        links = robot.chain.links | robot.calibrated
        for frame in frames:
            if frame not in links:
                raise unknown("sensor frame", frame, robot.sensors or links)
        self.frames = frames
        self._robot = robot
        self._bodies = np.array([links[frame].body for frame in frames])
        self._body_from_sensor = np.array([links[frame].body_from_link for frame in frames])
        body = robot.body
        gaps = capsule_kernels.point_gaps(body.segments, body.radii, self._body_from_sensor[:, :3, 3].copy())
        # A sensor lies inside its own capsule, and so does a hand that touches it.
        self._own = (body.bodies[:, None] == self._bodies) & (gaps < robot.settings.skin.padding)
        # But an echo from a held shape or a finger is never a touch.
        self._own[len(robot.settings.capsules) :] = self._own[body.on_fingers] = False

    def place(self, readings: Readings, chosen: Array, q: Array) -> Beams:
        """The `chosen` readings' beams at joint positions `q`, with no hits on the robot or the floor."""
        robot, padding = self._robot, self._robot.settings.skin.padding
        world_from_body = robot.chain.forward(q)[0]
        world_from_sensor = world_from_body[self._bodies[chosen]] @ self._body_from_sensor[chosen]
        angles = np.broadcast_to(readings.angles, readings.ranges.shape)[chosen, None]
        directions = world_from_sensor[:, :3, 0] * np.cos(angles) + world_from_sensor[:, :3, 1] * np.sin(
            angles
        )
        if isinstance(readings.elevations, np.ndarray):
            raised = readings.elevations[chosen, None]
            directions = directions * np.cos(raised) + world_from_sensor[:, :3, 2] * np.sin(raised)
        origins = world_from_sensor[:, :3, 3]
        lengths, hits = (values[chosen] for values in readings.interpret())
        half_angle = readings.field_of_view / 2
        beams = Beams(origins, directions, lengths, hits, half_angle)

        # The echo may come from anywhere across the cone, so ask whether that patch meets the robot or floor.
        gaps = capsule_kernels.point_gaps(robot.body.place(world_from_body), robot.body.radii, beams.ends)
        hits &= ((gaps > padding + lengths * 2 * np.sin(half_angle / 2)) | self._own[:, chosen]).all(axis=0)
        for surface in robot.surfaces:
            rising = np.arcsin(np.clip(directions @ surface.plane[:3], -1, 1))
            hits &= (
                surface.heights(origins) + lengths * np.sin(np.maximum(rising - half_angle, -np.pi / 2))
                > padding
            )
        return beams
