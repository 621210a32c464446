"""Takes one camera's frames through every check that needs its pose."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from leeway_check.checks import camera_pose, depth, frames, unmodelled
from leeway_check.checks.clocks import USUAL_DELAY, Timeline
from leeway_check.checks.coverage import Coverage
from leeway_check.checks.depth import Depths, Noise
from leeway_check.checks.frames import Locate
from leeway_check.findings import Finding, Level
from leeway_check.fit.calibration import Fit, calibrate
from leeway_check.fit.rig import Guess, Rig, Shot
from leeway_check.fit.views import view_of
from leeway_check.log import Kind, Log, Stream
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing.self_filter import may_be_viewpoint

#: This many frames are shown with the model's outline.
SHOWN = 3
AS_ON_TF = Guess(np.eye(4))


class Overlay(NamedTuple):
    """A frame's (h, w) ranges, and the model's depths there as tf has it and as it was fitted."""

    ranges: Array
    as_on_tf: Array
    fitted: Array | None
    #: (n, 2): the rows and columns of what moves with the arm, outside its capsules.
    unmodelled: Array


@dataclass
class Camera:
    """What has been found of one camera."""

    frame: str
    #: Of its optical frame: the fitted pose, or else tf's. For a wrist camera, in its last frame.
    world_from_camera: Array | None = None
    #: For a wrist camera: the link that carries it, and its pose in that.
    link: str = ""
    link_from_camera: Array | None = None
    fit: Fit | None = None
    #: What puts the fitted pose on tf.
    correction: str = ""
    noise: Noise | None = None
    #: The standard deviation at 1 m that its settings allow for.
    noise_setting: float = 0.0
    overlays: list[Overlay] = field(default_factory=list)


class Cell(NamedTuple):
    """What a camera is checked against."""

    log: Log
    timeline: Timeline
    locate: Locate
    coverage: Coverage
    #: Raises to end the work.
    check: Callable[[], None]


def examine(camera: Camera, stream: Stream, depths: Depths, rig: Rig, cell: Cell) -> Iterator[Finding]:
    """Fill in `camera`, and add it to the coverage. tf must be able to place it."""
    topic, robot, home = stream.topic, rig.robot, rig.robot.configuration("home")
    as_on_tf = cell.locate(camera.frame, None, home)
    body = frames.carrier(robot, cell.locate, camera.frame)
    camera.world_from_camera = None if body else as_on_tf
    if stream.kind == Kind.CLOUD and not may_be_viewpoint(robot, rig.settings, as_on_tf):
        measured = f"not measured: the cloud was not seen from the origin of {camera.frame}"
        yield Finding(Level.NOTE, "camera.pose", topic, measured, "", "check the sensor's own topic")
        return
    if not (shots := list(_shots(stream, depths, body, rig, cell))):
        if depths.frames:
            yield Finding(
                Level.NOTE, "camera.pose", topic, "not measured: no frame has both points and joint states"
            )
        return
    camera.noise, camera.noise_setting = depth.measure_noise(rig, shots), rig.settings.noise
    yield depth.check_noise(topic, camera.noise, rig.settings)
    if len(camera.noise.ranges):  # The rest goes by the noise that there is, so that it is blamed only once.
        noise = camera.noise.at_one_metre
        rig = rig._replace(
            settings=replace(rig.settings, noise=float(np.clip(noise, rig.settings.noise, 0.1)))
        )

    behind = float(np.median(cell.timeline.ages(stream))) - USUAL_DELAY
    camera.fit = fit = calibrate(rig, shots, behind if behind > camera_pose.OTHER_CLOCK else 0.0, cell.check)
    guess = fit.guess if fit.found else AS_ON_TF
    camera.world_from_camera = rig.world_from_sensor(shots[-1], guess)
    mount = frames.mounting(cell.log, robot, camera.frame)
    if body:
        camera.link = mount.parent if mount.parent in robot.chain.links else camera.frame
        camera.link_from_camera = (
            poses.inverse(robot.chain.world_from_link(rig.joints(shots[-1], guess), camera.link))
            @ camera.world_from_camera
        )
    camera.correction = (
        camera_pose.correction(fit, camera.frame, mount, rig, cell.locate) if fit.found else ""
    )
    yield from camera_pose.check_pose(topic, camera.frame, fit, rig, camera.correction)
    if cell.timeline.trusts(stream):
        yield camera_pose.check_stamps(topic, fit, rig)
    things = unmodelled.find_things(rig, shots, guess) if fit.found else []
    if fit.found:
        yield from unmodelled.check_model(topic, rig, things, fit.poses)
    cell.coverage.add_camera(rig, shots, guess)
    camera.overlays = [_overlay(rig, shot, fit, things) for shot in rig.most_varied(shots, SHOWN)]


def _shots(stream: Stream, depths: Depths, body: int, rig: Rig, cell: Cell) -> Iterator[Shot]:
    """The frames that can be placed. One in another frame than the last is left out."""
    robot, stamps = rig.robot, cell.timeline.stamps(stream)
    for frame in depths.frames:
        cell.check()
        stamp = float(stamps[frame.number])
        if frame.frame == stream.frames[-1].frame and rig.motion.covers(stamp):
            q = rig.motion.at(stamp)[0]
            with contextlib.suppress(InputError):
                world_from_sensor = cell.locate(frame.frame, stamp, q)
                towards = poses.apply(poses.inverse(world_from_sensor), robot.segments(q).mean(axis=(0, 1)))
                if view := view_of(depths.points(frame), towards):
                    yield Shot(
                        stamp, view, body, poses.inverse(robot.chain.forward(q)[0][body]) @ world_from_sensor
                    )


def _overlay(rig: Rig, shot: Shot, fit: Fit, things: list[unmodelled.Thing]) -> Overlay:
    as_on_tf, fitted = (
        rig.draw(shot, rig.sensor_from_links(shot, guess))[0] for guess in (AS_ON_TF, fit.guess)
    )
    sensor_from_body = (
        poses.inverse(rig.world_from_sensor(shot, fit.guess))
        @ rig.robot.chain.forward(rig.joints(shot, fit.guess))[0]
    )
    points = np.concatenate(
        [np.empty((0, 3)), *(poses.apply(sensor_from_body[each.body], each.points) for each in things)]
    )
    rows, columns, within = shot.view.pixels(points)
    return Overlay(
        np.linalg.norm(shot.view.points, axis=2),
        as_on_tf,
        fitted if fit.found else None,
        np.column_stack([rows, columns])[within],
    )
