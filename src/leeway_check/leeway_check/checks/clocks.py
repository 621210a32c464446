"""Whether all stamps come from one clock, and what they would be if they did."""

from collections.abc import Sequence

import numpy as np

from leeway_check.findings import Finding, Level
from leeway_check.log import Kind, Log, Stream
from leeway_model.geometry.poses import Array
from leeway_model.timing import FUTURE_TOLERANCE

#: A time below this many seconds is no date: it counts from a simulation's start, or from a device's.
DATES_BEGIN = 1e8
#: No driver is this late, in seconds. An older stamp comes from another clock.
NO_DELAY = 1.0
#: In seconds: the delay that a sensor on another clock is taken to have.
USUAL_DELAY = 0.05
SYNCHRONISE = "run chrony or PTP on every computer (docs/network.md), and have the driver stamp with ROS time"


class Timeline:
    """The clock that Leeway's nodes would follow, and each stream's stamps by it.

    `joints` is the stream of the arm's first joint, if there is one.
    """

    def __init__(self, log: Log, joints: Stream | None, used: Sequence[Stream]) -> None:
        self.findings: list[Finding] = []
        self._by_arrival: tuple[Array, Array] | None = None
        stamped = [stream for stream in used if any(stream.stamps)]
        clock = log.clock.rows
        if len(clock) and (not stamped or any(self._nearer_to(clock, stream) for stream in stamped)):
            self._by_arrival = clock[:, 0], clock[:, 1]
        elif joints in stamped and joints and not log.live and self._agree_apart_from_recorder(stamped):
            self._by_arrival = np.array(joints.arrivals), np.array(joints.stamps)
            age = np.median(np.subtract(joints.arrivals, joints.stamps))
            away = f"every stamp is {abs(age):.1f} s {'before' if age > 0 else 'after'} its recording"
            if joints.stamps[-1] >= DATES_BEGIN:
                needed = "Leeway's computer on the same clock as the drivers'"
                self.findings.append(
                    Finding(Level.WARNING, "clocks.offset", "the recorder", away, needed, SYNCHRONISE)
                )
        times = self.now(np.array([stream.arrivals[-1] for stream in stamped]))
        if len(times) and times.max() < DATES_BEGIN:
            mend = "start Leeway with --use-sim-time, or use_sim_time:=true"
            self.findings.append(
                Finding(Level.NOTE, "clocks.sim_time", "/clock", "the time is simulated", "", mend)
            )
        self._astray = {id(stream) for stream in used if self._judge(stream)}
        if stamped and not self._astray:
            self.findings.append(
                Finding(Level.OK, "clocks.offset", "all topics", "their stamps come from one clock")
            )

    def now(self, arrivals: Array) -> Array:
        """The time at those arrivals."""
        if self._by_arrival is None:
            return arrivals
        known, times = self._by_arrival
        return np.asarray(np.interp(arrivals, known, times) + arrivals - arrivals.clip(known[0], known[-1]))

    def trusts(self, stream: Stream) -> bool:
        """Whether a stream's own stamps are by this clock."""
        return id(stream) not in self._astray

    def ages(self, stream: Stream) -> Array:
        """How old each message was when it came, going by `stamps`. In seconds."""
        return self.now(np.array(stream.arrivals)) - self.stamps(stream)

    def stamps(self, stream: Stream) -> Array:
        """A stream's stamps. If those cannot be trusted, the best that its arrivals say of them."""
        stamps, now = np.array(stream.stamps), self.now(np.array(stream.arrivals))
        if self.trusts(stream):
            return (
                np.where(stamps == 0, now, stamps)
                if stream.kind == Kind.JOINTS and not stamps.any()
                else stamps
            )
        delay = 0.0 if stream.kind == Kind.JOINTS else USUAL_DELAY
        ages = now - stamps
        steady = np.subtract(*np.percentile(ages, (90, 10))) < FUTURE_TOLERANCE
        return np.asarray(stamps + np.median(ages) if steady else now) - delay

    def _judge(self, stream: Stream) -> bool:
        """Add a finding if a stream's stamps are by another clock, and say whether they are."""
        stamps, now = np.array(stream.stamps), self.now(np.array(stream.arrivals))
        age, needed = float(np.median(now - stamps)), "stamps from the clock that Leeway follows"
        if not stamps.any():
            joints = stream.kind == Kind.JOINTS
            level, check = (Level.WARNING, "joints.stamps") if joints else (Level.FAULT, "sensor.stamps")
            mend = "have the driver set header.stamp to the time of the measurement"
            self.findings.append(Finding(level, check, stream.topic, "every stamp is zero", needed, mend))
            return not joints
        if (np.median(stamps) < DATES_BEGIN) != (np.median(now) < DATES_BEGIN):
            simulated = np.median(now) < DATES_BEGIN
            measured = (
                "its stamps are dates, while the time is simulated"
                if simulated
                else "its stamps count from about zero, while the time is the date"
            )
            mend = f"set use_sim_time to {str(simulated).lower()} for its node" + (
                "" if simulated else ", and have it stamp with ROS time and not its device's"
            )
            self.findings.append(
                Finding(Level.FAULT, "clocks.sim_time", stream.topic, measured, needed, mend)
            )
            return True
        if not -FUTURE_TOLERANCE / 2 < age < NO_DELAY:
            measured = f"its stamps are {abs(age):.3f} s {'behind' if age > 0 else 'ahead of'} the clock"
            self.findings.append(
                Finding(Level.FAULT, "clocks.offset", stream.topic, measured, needed, SYNCHRONISE)
            )
            return True
        return False

    @staticmethod
    def _nearer_to(clock: Array, stream: Stream) -> bool:
        """Whether a stream's stamps follow /clock, rather than the recorder's time."""
        stamps, arrivals = np.array(stream.stamps), np.array(stream.arrivals)
        simulated = np.interp(arrivals, clock[:, 0], clock[:, 1])
        return bool(np.median(np.abs(simulated - stamps)) < np.median(np.abs(arrivals - stamps)) - NO_DELAY)

    @staticmethod
    def _agree_apart_from_recorder(streams: Sequence[Stream]) -> bool:
        ages = np.array([np.median(np.subtract(each.arrivals, each.stamps)) for each in streams])
        # A slow simulation's stamps fall behind, so streams that began apart differ by more than a delay.
        simulated = all(each.stamps[-1] < DATES_BEGIN <= each.arrivals[-1] for each in streams)
        return simulated or bool(np.ptp(ages) < NO_DELAY < np.abs(ages).min())
