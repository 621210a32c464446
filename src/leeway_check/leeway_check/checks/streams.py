"""Whether each sensor's messages come often enough, soon enough, and whole."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from leeway_check.checks.clocks import Timeline
from leeway_check.findings import Finding, Level, judged, level_of, source_setting
from leeway_check.log import Kind, Log, Stream
from leeway_model.robot import Robot
from leeway_model.robot.settings import SourceSettings
from leeway_model.timing import LONGEST_LEARNED_LIMIT, learned_limit

#: Losing more than these shares of the frames is a warning, and a fault.
SOME_LOST, MANY_LOST = 0.05, 0.2
#: A sensor has stopped if it is silent for this long before the joint states end, in seconds.
STOPPED = 1.5


def source_name(topic: str, robot: Robot, namespace: str) -> str:
    """What a topic is called under `sources` in robot.yaml: relative to the namespace, if it is so there."""
    relative = topic.removeprefix(namespace.rstrip("/") + "/")
    return relative if relative in robot.settings.sources and topic not in robot.settings.sources else topic


def check_timing(
    stream: Stream, log: Log, timeline: Timeline, robot: Robot, settings: SourceSettings
) -> Iterator[Finding]:
    """Judge a sensor's rate, delay and lost frames by the time limit that Leeway would give it."""
    topic, stamps = stream.topic, np.unique(timeline.stamps(stream))
    intervals = np.diff(stamps)
    # A low quantile, as lost frames only ever lengthen an interval. Then the mean of those that are like it.
    least = float(np.percentile(intervals, 25)) if len(intervals) else math.inf
    period = float(intervals[intervals < 1.5 * least].mean()) if len(intervals) else math.inf
    delay = max(float(np.median(timeline.ages(stream))), 0.0)
    most = settings.stale_after or max(LONGEST_LEARNED_LIMIT, robot.settings.safety.stale_after)
    amiss = level_of(delay + period > most, delay + 2 * period > most)
    needed = f"its delay and two periods within {most:g} s"
    need = delay + 2.5 * period
    longer = f", or accept a slower arm and {source_setting(topic, 'stale_after', need)}" if need < 5 else ""
    slow = period > delay
    yield judged(
        amiss if slow else None,
        "sensor.rate",
        topic,
        f"{1 / period:.1f} Hz",
        (needed, f"raise the driver's frame rate{longer}"),
    )
    if timeline.trusts(stream):
        mend = f"turn off the driver's filters, lower its resolution, and check its clock{longer}"
        yield judged(None if slow else amiss, "sensor.delay", topic, f"{1000 * delay:.0f} ms", (needed, mend))
    if amiss != Level.FAULT:
        limit = settings.stale_after or learned_limit(need, robot.settings.safety.stale_after)
        ended = max((each.arrivals[-1] for each in log.of_kind(Kind.JOINTS)), default=stream.arrivals[-1])
        silent = float(np.diff(timeline.now(np.array([stream.arrivals[-1], ended])))[0])
        longest = max(float(intervals.max()), silent if silent > STOPPED else 0.0)
        lost = max(1 - len(intervals) / max(np.rint(intervals / period).clip(1).sum(), 1), 0.0)
        amiss = level_of(delay + longest > limit or lost > MANY_LOST, lost > SOME_LOST)
        yield _losses(
            stream,
            log,
            amiss,
            f"{lost:.0%} lost, and the longest silence is {1000 * longest:.0f} ms",
            limit - delay,
        )


def _losses(stream: Stream, log: Log, amiss: Level | None, measured: str, room: float) -> Finding:
    needed = f"under {SOME_LOST:.0%} lost, and no silence of {1000 * room:.0f} ms"
    large = stream.kind in (Kind.DEPTH, Kind.CLOUD)
    if amiss and large and not all(offer.reliable for offer in log.offers.get(stream.topic, ())):
        mend = (
            "have the driver publish reliably, or give it FASTRTPS_DEFAULT_PROFILES_FILE=config/fastdds.xml"
        )
        return Finding(amiss, "sensor.qos", stream.topic, f"it is best-effort, with {measured}", needed, mend)
    mend = "lower its resolution or rate, and check its cable, the network and the computer's load"
    return judged(amiss, "sensor.lost", stream.topic, measured, (needed, mend))


def check_contents(stream: Stream, robot: Robot) -> Iterator[Finding]:
    """Judge whether a sensor's messages can be read, and a range sensor's share of valid readings."""
    if stream.problem:
        needed = "messages as in docs/sensing.md"
        yield Finding(
            Level.FAULT,
            "sensor.format",
            stream.topic,
            stream.problem,
            needed,
            "mend the driver's output, or choose another of its topics",
        )
    elif stream.readings:
        blind, most = 1 - stream.valid / stream.readings, robot.settings.skin.max_blind
        # Many a scanner or lone sensor says "no echo" with an invalid reading.
        amiss = level_of(blind > most and len(stream.names) > 1, blind > most)
        advice = (
            f"at most {most:.0%} (skin.max_blind)",
            "check the sensors' wiring, and have the driver send +Inf for no echo",
        )
        yield judged(amiss, "sensor.valid", stream.topic, f"{blind:.0%} of its readings are invalid", advice)


def check_silent(log: Log, expected: Sequence[str]) -> Iterator[Finding]:
    """Name those of the `expected` sensors' topics that sent nothing."""
    heard = {stream.topic for stream in log.streams}
    for topic in expected:
        if topic not in heard:
            measured = "no message" if topic in log.types else "there is no such topic"
            yield Finding(
                Level.FAULT,
                "sensor.rate",
                topic,
                measured,
                "a steady stream",
                "start its driver, or check the name",
            )
