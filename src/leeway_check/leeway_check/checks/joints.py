"""Whether the joint states are the robot's, in its units, and often enough."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leeway_check.checks.clocks import NO_DELAY, Timeline
from leeway_check.findings import Finding, Level, judged, level_of, listed
from leeway_check.log import Kind, Log, Stream
from leeway_check.motion import Motion
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: Below these rates, in Hz, the joint states are a fault and a warning.
LEAST_RATE, GOOD_RATE = 20.0, 40.0
#: An interval this much longer than usual is jitter, in seconds. This share of them is a warning.
JITTER, JITTER_SHARE = 0.02, 0.05
#: A joint may be this far beyond a limit, in radians or metres.
LIMIT_SLACK = 0.01


class Source(NamedTuple):
    """Where one joint's positions are."""

    stream: Stream
    name: str

    def read(self) -> tuple[Array, Array]:
        """The numbers of the messages that were kept, and its position in each."""
        assert self.stream.positions is not None
        rows = self.stream.positions.rows
        return rows[:, 1].astype(int), rows[:, 2 + list(self.stream.names).index(self.name)]

    def track(self, timeline: Timeline) -> tuple[Array, Array]:
        """Its stamps in order, and its positions. Those that are not finite are left out."""
        numbers, positions = self.read()
        finite = np.isfinite(positions)
        stamps, first = np.unique(timeline.stamps(self.stream)[numbers[finite]], return_index=True)
        return stamps, positions[finite][first]


class Joints:
    """Finds the robot's joints among the log's, even under a prefix, so that the other checks can go on."""

    def __init__(self, log: Log, robot: Robot, namespace: str) -> None:
        self._robot, self._usual = robot, f"{namespace.rstrip('/')}/joint_states"
        self._heard: dict[str, Stream] = {}
        for stream in sorted(
            log.of_kind(Kind.JOINTS), key=lambda each: (each.topic == self._usual, len(each.stamps))
        ):
            self._heard |= dict.fromkeys(stream.names, stream)
        self._prefix, self._dropped = self._renaming()
        names = {own: self._prefix + own.removeprefix(self._dropped) for own in robot.joint_names}
        self._sources = {
            own: Source(self._heard[name], name) for own, name in names.items() if name in self._heard
        }
        #: The streams that have the arm's joints.
        self.streams = list({id(each.stream): each.stream for each in self._sources.values()}.values())
        #: What the arm did, once `check` has run. None if that is not known.
        self.motion: Motion | None = None
        #: Whether it may be far from the truth.
        self.doubtful = False

    def check(self, timeline: Timeline) -> list[Finding]:
        """Judge the joint states, and work out `motion`."""
        findings = list(self._names())
        for stream in self.streams:
            findings += _timing(stream, timeline, self._robot.settings.safety.stale_after)
        whole = len(self._sources) == len(self._robot.joint_names)
        if whole and not any(_set_back(timeline.stamps(stream)) for stream in self.streams):
            findings += self._positions(timeline)
        return findings

    def _renaming(self) -> tuple[str, str]:
        """What the driver puts before the robot's names, and what it leaves off their start."""
        own, heard = self._robot.joint_names, self._heard
        if any(name in heard for name in own):
            return "", ""
        added = Counter(
            (name.removesuffix(each), "") for name in heard for each in own if name.endswith(each)
        )
        dropped = Counter(
            ("", each.removesuffix(name)) for name in heard for each in own if name and each.endswith(name)
        )
        return next(
            (found for found, count in (added + dropped).most_common(1) if count == len(own)), ("", "")
        )

    def _names(self) -> Iterator[Finding]:
        robot, topics = self._robot, list(dict.fromkeys(stream.topic for stream in self.streams))
        subject, needed = listed(topics) or self._usual, f"the joints {listed(robot.joint_names)}"
        if missing := [name for name in robot.joint_names if name not in self._sources]:
            heard = f"; it has {listed(self._heard)}" if self._heard else "; no joint states were heard"
            mend = (
                f"start the driver and its joint_state_broadcaster, or give --robot if it is no {robot.name}"
            )
            yield Finding(
                Level.FAULT, "joints.names", subject, f"{listed(missing)} missing{heard}", needed, mend
            )
        elif self._prefix:
            measured, mend = (
                f"each name has the prefix {self._prefix}",
                f"give --prefix {self._prefix} here and to `leeway up`, or prefix:={self._prefix}",
            )
            yield Finding(Level.FAULT, "joints.prefix", subject, measured, needed, mend)
        elif self._dropped:
            mend = f"give the driver the prefix {self._dropped}, or run add-robot on its own description"
            yield Finding(
                Level.FAULT, "joints.prefix", subject, f"each name lacks {self._dropped}", needed, mend
            )
        else:
            yield Finding(Level.OK, "joints.names", subject, f"all {len(robot.joint_names)} joints are there")
        if topics and topics != [self._usual]:
            mend = "give `leeway up` " + " ".join(f"--joint-states {topic}" for topic in topics)
            yield Finding(
                Level.NOTE, "joints.topic", subject, f"the joints are not all on {self._usual}", "", mend
            )
        gripper = robot.settings.gripper
        if gripper and gripper.joint and self._fingers() is None:
            mend = "start the gripper's driver, and set gripper.joint_states if it has a topic of its own"
            yield Finding(
                Level.WARNING,
                "joints.gripper",
                subject,
                f"{gripper.joint} is missing",
                "the gripper's joint, to pick and place",
                mend,
            )

    def _fingers(self) -> Source | None:
        gripper = self._robot.settings.gripper
        name = self._prefix + gripper.joint if gripper else ""
        return Source(self._heard[name], name) if gripper and gripper.joint and name in self._heard else None

    def _positions(self, timeline: Timeline) -> Iterator[Finding]:
        robot, subject = self._robot, self.streams[0].topic
        tracks = [self._sources[name].track(timeline) for name in robot.joint_names]
        broken = [name for name, each in self._sources.items() if not np.isfinite(each.read()[1]).all()]
        problems = [stream.problem for stream in self.streams if stream.problem]
        if broken or problems:
            measured = problems[0] if problems else f"{listed(broken)} had a position that is not finite"
            yield Finding(
                Level.FAULT, "joints.values", subject, measured, "a number for each joint", "mend the driver"
            )
        if not all(len(stamps) for stamps, _ in tracks):
            return
        scales = np.where(robot.chain.prismatic, 1.0, math.pi / 180)
        scaled = [
            (stamps, scale * positions) for (stamps, positions), scale in zip(tracks, scales, strict=True)
        ]
        widest = max(float(np.abs(positions).max()) for _, positions in tracks)
        # One joint alone that is far out may only have been wound up.
        if widest > math.tau and len(self._excesses(tracks)) > 1 and not self._excesses(scaled):
            tracks = scaled
            measured = f"positions reach {widest:.1f}, and fit the limits if they are degrees"
            yield Finding(
                Level.FAULT,
                "joints.units",
                subject,
                measured,
                "radians",
                "have the driver multiply by pi / 180",
            )
        else:
            excesses = self._excesses(tracks)
            self.doubtful = bool(excesses)
            mend = "check the joint's zero and sign against the description, and its limits in robot.yaml"
            measured = listed(excesses) or "every position is within its limits"
            yield judged(
                level_of(self.doubtful),
                "joints.limits",
                subject,
                measured,
                ("positions within the limits", mend),
            )
        fingers = self._fingers()
        track = fingers.track(timeline) if fingers else None
        self.motion = Motion(robot, tracks, track if track and len(track[0]) else None)

    def _excesses(self, tracks: list[tuple[Array, Array]]) -> list[str]:
        """Each joint that goes beyond a limit, in words."""
        limits, found = self._robot.limits, []
        for name, (_, positions), low, high in zip(
            self._robot.joint_names, tracks, limits.lower, limits.upper, strict=True
        ):
            worst = positions[np.maximum(low - positions, positions - high).argmax()]
            if not low - LIMIT_SLACK <= worst <= high + LIMIT_SLACK:
                found.append(f"{name} reaches {worst:.3f} (limits {low:.3f} to {high:.3f})")
        return found


def _set_back(stamps: Array) -> float:
    """How many seconds the stamps jump back by, or 0."""
    back = -float(np.diff(stamps).min(initial=0.0))
    return back if back > NO_DELAY else 0.0


def _timing(stream: Stream, timeline: Timeline, limit: float) -> Iterator[Finding]:
    stamps, topic = timeline.stamps(stream), stream.topic
    intervals = np.diff(stamps)
    if back := _set_back(stamps):
        measured, mend = (
            f"its stamps jump back by {back:.1f} s",
            "record again, without a restart of the clock",
        )
        yield Finding(Level.FAULT, "joints.stamps", topic, measured, "stamps that go forwards", mend)
        return
    if len(intervals) and (stuck := float((intervals <= 0).mean())) > JITTER_SHARE:
        measured = f"{stuck:.0%} of its stamps are no later than the one before"
        mend = "have the driver stamp each measurement, and stop any second publisher of the same joints"
        yield Finding(Level.FAULT, "joints.stamps", topic, measured, "stamps that go forwards", mend)
        return
    period = float(np.median(intervals)) if len(intervals) else math.inf
    slow = level_of(period > 1.01 / LEAST_RATE, period > 1.01 / GOOD_RATE)
    advice = (
        f"{GOOD_RATE:g} Hz or more",
        "raise the controller manager's update_rate, or the driver's own rate",
    )
    yield judged(slow, "joints.rate", topic, f"{1 / period:.1f} Hz", advice)
    if slow == Level.FAULT:
        return
    age = float(np.median(timeline.ages(stream)))
    if age + period > limit:
        mend = f"shorten the way from the driver, or raise safety.stale_after above {age + period:.2f}"
        yield Finding(
            Level.FAULT,
            "joints.delay",
            topic,
            f"{1000 * age:.0f} ms",
            f"under {1000 * (limit - period):.0f} ms",
            mend,
        )
        return
    silences = np.maximum(intervals, np.diff(timeline.now(np.array(stream.arrivals))))
    late = float((silences > period + JITTER).mean())
    # One hitch in the arrivals may be the recorder's own.
    longest = max(float(intervals.max()), float(np.sort(silences)[-min(3, len(silences))]))
    measured = (
        f"the longest silence is {1000 * longest:.0f} ms, and {late:.0%} are over {1000 * JITTER:.0f} ms late"
    )
    advice = (
        f"no silence of {1000 * limit:.0f} ms (safety.stale_after), and few that are late",
        "use a wired network, and give the driver a core and real-time priority",
    )
    yield judged(level_of(longest > limit, late > JITTER_SHARE), "joints.jitter", topic, measured, advice)
