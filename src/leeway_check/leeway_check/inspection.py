"""Runs every check on a log, in an order in which each fault is named once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from leeway_check import cameras
from leeway_check.cameras import Camera, Cell
from leeway_check.checks import drives, frames, streams
from leeway_check.checks.clocks import Timeline
from leeway_check.checks.coverage import Coverage
from leeway_check.checks.depth import Depths
from leeway_check.checks.drives import Lag
from leeway_check.checks.frames import Locate
from leeway_check.checks.joints import Joints
from leeway_check.findings import Finding, Level
from leeway_check.fit.rig import Rig
from leeway_check.log import MAX_MESSAGES, Kind, Log, Stream
from leeway_model.robot import Robot
from leeway_model.robot.shell import Shell

#: What compares the sensors with the model, and so cannot be right while the joints or tf are wrong.
BY_THE_MODEL = ("camera.pose", "camera.stamps", "model.capsules", "frames.optical", "clocks.offset")


@dataclass
class Inspection:
    """The findings, and what their pictures are made from."""

    robot: Robot
    findings: list[Finding] = field(default_factory=list)
    cameras: dict[str, Camera] = field(default_factory=dict)
    coverage: Coverage | None = None
    lags: list[Lag] = field(default_factory=list)

    @property
    def fit_to_run(self) -> bool:
        """Whether no finding is a fault."""
        return not any(each.level == Level.FAULT for each in self.findings)


class Inspector:
    """Checks the log of a robot in a namespace. `check` is called now and then, and raises to end it."""

    def __init__(
        self, log: Log, robot: Robot, namespace: str, locate: Locate, check: Callable[[], None]
    ) -> None:
        self._log, self._robot, self._namespace = log, robot, namespace
        self._locate, self._check = locate, check
        self._joints = Joints(log, robot, namespace)
        self._timeline = Timeline(
            log, next(iter(self._joints.streams), None), [*self._joints.streams, *log.sensors]
        )
        self._result = Inspection(robot)
        #: Whether some sensor's view is not known.
        self._views_missing = False

    def run(self, sensors: Sequence[str]) -> Inspection:
        """Run them all, once. The topics of `sensors` must be there."""
        log, result = self._log, self._result
        findings = [*self._joints.check(self._timeline), *self._timeline.findings, *frames.check_qos(log)]
        if motion := self._joints.motion:
            result.coverage = Coverage(self._robot, motion)
        findings += streams.check_silent(log, sensors)
        for stream in log.sensors:
            findings += self._sensor(stream)
        # A camera whose clock is behind seems to be late too.
        behind = {
            each.subject for each in findings if (each.check, each.level) == ("clocks.offset", Level.FAULT)
        }
        findings = [each for each in findings if not _follows_from(behind, each)]
        findings += [*self._coverage(bool(sensors)), *self._drives()]
        if log.messages >= MAX_MESSAGES:
            findings.append(
                Finding(Level.NOTE, "size", "the data", f"only the first {MAX_MESSAGES:,} messages were read")
            )
        result.findings = findings
        return result

    def _sensor(self, stream: Stream) -> Iterator[Finding]:
        log, robot, result = self._log, self._robot, self._result
        settings = robot.settings.source(streams.source_name(stream.topic, robot, self._namespace))
        yield from streams.check_timing(stream, log, self._timeline, robot, settings)
        yield from streams.check_contents(stream, robot)
        yield (tree := frames.check_tree(stream, log, robot, self._locate))
        if stream.kind == Kind.RANGES and result.coverage:
            result.coverage.add_skin(stream)
        if stream.kind not in (Kind.DEPTH, Kind.CLOUD):
            return
        depths = Depths(stream, log, settings)
        yield from depths.findings
        result.cameras[stream.topic] = camera = Camera(stream.frames[-1].frame if stream.frames else "")
        if (
            self._joints.motion
            and result.coverage
            and stream.frames
            and frames.can_place(robot, self._locate, camera.frame)
        ):
            rig = Rig(robot, Shell(robot), self._joints.motion, settings)
            cell = Cell(log, self._timeline, self._locate, result.coverage, self._check)
            found = cameras.examine(camera, stream, depths, rig, cell)
            yield from (
                found if tree.level == Level.OK and not self._joints.doubtful else map(_in_doubt, found)
            )
        elif tree.level == Level.OK and stream.frames:
            yield Finding(
                Level.NOTE, "camera.pose", stream.topic, "not measured: the arm's joints are not known"
            )
        self._views_missing |= camera.fit is None or camera.fit.contradicted

    def _coverage(self, sensors_named: bool) -> Iterator[Finding]:
        if not self._log.sensors and not sensors_named:
            needed, mend = (
                "a sensor: with none, nothing is avoided but known obstacles",
                "start the sensors' drivers, and record their topics too",
            )
            yield Finding(
                Level.FAULT,
                "coverage",
                "all sensors",
                "there is no depth image, cloud, range sensor or tracker",
                needed,
                mend,
            )
        elif self._log.sensors and (coverage := self._result.coverage):
            tracker = "a tracker" if self._log.of_kind(Kind.PEOPLE) else ""
            yield coverage.finding("a camera that could not be placed" if self._views_missing else tracker)

    def _drives(self) -> Iterator[Finding]:
        log, robot = self._log, self._robot
        commanders = list(drives.check_commanders(log, robot, self._namespace))
        yield from commanders
        if (motion := self._joints.motion) and all(each.level == Level.OK for each in commanders):
            for topic, sent in log.commands.items():
                self._check()
                lag = drives.measure_lag(topic, sent, robot, motion, self._timeline)
                self._result.lags += [lag] if lag else []
                yield drives.check_lag(topic, lag, robot)


def _follows_from(behind: set[str], finding: Finding) -> bool:
    """Whether a finding is void, as the clocks of those topics are wrong."""
    if finding.check == "sensor.delay":
        return finding.subject in behind
    return bool(behind) and (finding.check, finding.level) == ("clocks.offset", Level.OK)


def _in_doubt(finding: Finding) -> Finding:
    if finding.check not in BY_THE_MODEL or finding.level != Level.FAULT:
        return finding
    return finding._replace(level=Level.NOTE, mend="mend the joints and tf first, and check again")
