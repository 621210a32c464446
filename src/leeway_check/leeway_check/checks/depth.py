"""Whether a camera's frames are what they claim to be: their lens, unit, holes and noise."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from leeway_check.findings import Finding, Level, judged, level_of, source_setting
from leeway_check.fit.rig import Guess, Rig, Shot
from leeway_check.log import Frame, Kind, Log, Stream
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import SourceSettings
from leeway_model.sensing.depth import ENCODINGS, Lens, info_topic, named_rectified

#: A median depth above this many metres must be in millimetres.
MILLIMETRES = 50.0
#: This many times `max_invalid`, and at least this share, is a fault.
TOO_MANY, LEAST_TOO_MANY = 2.0, 0.6
#: The edges of the bands of range in which noise is measured, in metres, and the fewest pixels for one.
BANDS, FEWEST_PIXELS = np.array([0.2, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0]), 2000
#: Noise is a fault above this many times the setting, and this many metres more.
NOISE_FACTOR, NOISE_SLACK = 2.0, 0.003
#: At most this many pairs of frames are compared.
PAIRS = 20


class Depths:
    """Turns a camera's frames into points in metres. It puts right what it can, for the later checks."""

    def __init__(self, stream: Stream, log: Log, settings: SourceSettings) -> None:
        self._stream, self._settings = stream, settings
        self._lens: Lens | None = None
        self._scale = 1.0
        self.findings: list[Finding] = []
        if stream.kind == Kind.DEPTH and stream.frames:
            self.findings.append(self._read_lens(log))
        if stream.frames:
            self.findings += [*self._units(), *self._validity()]

    @property
    def frames(self) -> list[Frame]:
        """Those that `points` can read."""
        if self._stream.kind == Kind.CLOUD:
            return self._stream.frames
        size = self._lens.rays.shape[1::-1] if self._lens else None
        return [each for each in self._stream.frames if each.size == size]

    def points(self, frame: Frame) -> Array:
        """(h, w, 3) or (n, 3) in the sensor's frame, NaN where invalid."""
        ranges = self._ranges(frame)
        with np.errstate(all="ignore"):
            if self._lens:
                points = self._lens.rays[:: frame.stride, :: frame.stride] * ranges[..., None]
            else:
                points = frame.data * np.float32(self._scale)
            return np.where(
                ((ranges > 0) & (ranges < self._settings.max_range))[..., None], points, np.float32(np.nan)
            )

    def _ranges(self, frame: Frame) -> Array:
        """An image's depths, or a cloud's distances."""
        with np.errstate(all="ignore"):
            if frame.encoding:
                return np.asarray(frame.data * np.float32(ENCODINGS[frame.encoding][1] * self._scale))
            return np.asarray(np.linalg.norm(frame.data, axis=-1) * np.float32(self._scale))

    def _read_lens(self, log: Log) -> Finding:
        topic, frame = self._stream.topic, self._stream.frames[-1]
        beside, needed = (
            info_topic(topic),
            f"a camera_info for {frame.size[0]} x {frame.size[1]} pixels, beside the image",
        )

        def fault(measured: str, mend: str) -> Finding:
            return Finding(Level.FAULT, "sensor.camera_info", topic, measured, needed, mend)

        if beside not in log.infos:
            alike = [name for name, (info, _) in log.infos.items() if (info.width, info.height) == frame.size]
            mend = (
                f"remap this camera's own, perhaps {alike[0]}, to {beside}"
                if alike
                else f"have the driver publish {beside}, and record it too"
            )
            return fault(f"nothing on {beside}", mend)
        (calibration, info_frame), stated = log.infos[beside], self._settings.rectified
        try:
            lens = calibration.lens(named_rectified(topic) if stated is None else stated)
        except InputError as error:
            return fault(str(error), "calibrate the camera, or give its driver the calibration's file")
        height, width = lens.rays.shape[:2]
        if (width, height) != frame.size:
            return fault(
                f"{beside} is for {width} x {height}",
                "publish the depth stream's own camera_info. If the image is scaled, set its binning",
            )
        self._lens = lens
        if info_frame and info_frame.lstrip("/") != frame.frame.lstrip("/"):
            measured = f"{beside} is for the frame {info_frame}, and the image for {frame.frame}"
            return Finding(
                Level.WARNING,
                "sensor.camera_info",
                topic,
                measured,
                needed,
                "check that it is this stream's, and not the colour camera's",
            )
        across = np.degrees(np.ptp(np.arctan(lens.rays[height // 2, :, 0])))
        return Finding(
            Level.OK, "sensor.camera_info", topic, f"{width} x {height} pixels, {across:.0f} degrees across"
        )

    def _some(self) -> list[Frame]:
        return self._stream.frames[:: len(self._stream.frames) // PAIRS + 1]

    def _units(self) -> Iterator[Finding]:
        ranges = np.concatenate([self._ranges(frame).ravel()[::7] for frame in self._some()])
        ranges = ranges[(ranges > 0) & (ranges < np.inf)]
        if not len(ranges):
            return
        median, most = float(np.median(ranges)), self._settings.max_range
        whole = self._stream.frames[0].data.dtype.kind == "u"
        mend = "have the driver send metres as floats, or millimetres as 16UC1 (REP 118)"
        measured = f"the median depth reads as {median:.3g} m"
        if median > max(MILLIMETRES, most) and not whole:
            self._scale, measured = 0.001, f"{measured}, so its numbers must be millimetres"
        amiss = level_of(median > most or (whole and median < 0.02))
        yield judged(
            amiss, "sensor.units", self._stream.topic, measured, (f"metres, up to {most:g} (max_range)", mend)
        )

    def _validity(self) -> Iterator[Finding]:
        if not (pixels := [self._ranges(frame) for frame in self._some() if frame.size[1] > 1]):
            return
        # In an image, +Inf is a ray that is clear.
        invalid = float(np.mean([1 - (each > 0).mean() for each in pixels]))
        most = self._settings.max_invalid
        amiss = level_of(
            most < 1 and invalid > min(max(TOO_MANY * most, LEAST_TOO_MANY), 0.98), invalid > most
        )
        mend = (
            "clean and uncover the lens, and keep the sun and near things out of its view. If it only looks "
            f"into empty space, {source_setting(self._stream.topic, 'max_invalid', min(invalid + 0.1, 1.0))}"
        )
        yield judged(
            amiss,
            "sensor.valid",
            self._stream.topic,
            f"{invalid:.0%} of its pixels are invalid",
            (f"at most {most:.0%} (max_invalid)", mend),
        )


class Noise(NamedTuple):
    """A still thing's standard deviation from frame to frame, in bands of range. Both are in metres."""

    ranges: Array
    deviations: Array

    @property
    def at_one_metre(self) -> float:
        """The deviation there, if it grows with the square."""
        return float(np.median(self.deviations / self.ranges**2))


def measure_noise(rig: Rig, shots: Sequence[Shot]) -> Noise:
    """Compare the frames that were taken one after another from one place. What moves is a minority."""
    placed = [rig.world_from_sensor(shot, Guess(np.eye(4))) for shot in shots]
    pairs = [
        (first.view, second.view)
        for first, second, here, there in zip(shots, shots[1:], placed, placed[1:], strict=False)
        if np.abs(here - there).max() < 1e-3
        and not np.array_equal(first.view.points, second.view.points, equal_nan=True)
    ]
    found = [np.empty((2, 0))]
    for first, second in pairs[:: len(pairs) // PAIRS + 1]:
        points = first.points.reshape(-1, 3)[::3]
        found.append(np.array([np.linalg.norm(points, axis=1), second.beyond(points)]))
    ranges, changes = np.hstack(found)
    bands = [
        band
        for low, high in itertools.pairwise(BANDS)
        if (band := (ranges >= low) & (ranges < high) & np.isfinite(changes)).sum() >= FEWEST_PIXELS
    ]
    deviations = [1.48 * np.median(np.abs(changes[band])) / np.sqrt(2) for band in bands]
    return Noise(np.array([np.median(ranges[band]) for band in bands]), np.array(deviations))


def check_noise(topic: str, noise: Noise, settings: SourceSettings) -> Finding:
    """Judge the noise against what the self-filter allows for."""
    if not len(noise.ranges):
        return Finding(
            Level.NOTE,
            "sensor.noise",
            topic,
            "not measured: no two frames differ, and were taken from one place",
            "",
            "let the arm stand for a second",
        )
    excess = noise.deviations > NOISE_FACTOR * settings.noise * noise.ranges**2 + NOISE_SLACK
    measured = ", ".join(
        f"{1000 * deviation:.1f} mm at {away:.1f} m" for away, deviation in zip(*noise, strict=True)
    )
    needed = (
        f"under {NOISE_FACTOR:g} times {1000 * settings.noise:g} mm at 1 m (noise), growing with the square"
    )
    setting = source_setting(topic, "noise", min(noise.at_one_metre, 0.1))
    mend = f"improve its exposure or move it nearer, or {setting}, which hides more near the arm"
    return judged(level_of(excess.mean() >= 0.5), "sensor.noise", topic, measured, (needed, mend))
