"""Whether the drives follow their commands in time, and have one commander."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leeway_check.checks.clocks import Timeline
from leeway_check.findings import Finding, Level, judged, level_of, listed
from leeway_check.log import Commands, Log
from leeway_check.motion import Motion
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The lags that are tried, in seconds.
LAGS = np.arange(-0.05, 0.6, 0.002)
#: A command says something of the lag if it varies by this much, in radians or radians a second.
LEAST_MOTION = 0.05
#: It is a joint's if that misses it by less than this share of its variation.
FOLLOWS = 0.3
#: The most and the fewest commands that are compared, and the seconds over which a velocity is taken.
MOST_ROWS, FEWEST_ROWS, SPAN = 2000, 20, 0.02
#: This many leaps to and fro are two commanders, and not a mishap.
LEAPS = 5
OWN_NODES = ("controller", "watchdog")
ONE_COMMANDER = (
    "Leeway as the only commander",
    "stop the other, or send its plans through Leeway (docs/moveit.md)",
)


class Lag(NamedTuple):
    """How far the slowest joint is behind its commands, in seconds, and its command and motion over time."""

    topic: str
    joint: str
    seconds: float
    times: Array
    commanded: Array
    measured: Array


def measure_lag(topic: str, sent: Commands, robot: Robot, motion: Motion, timeline: Timeline) -> Lag | None:
    """Match each column of the commands with the joint that follows it. None if no motion is followed."""
    rows = sent.table.rows
    rows = rows[np.isfinite(rows).all(axis=1)]
    times, values = timeline.now(rows[:, 0]), rows[:, -sent.width :]
    if sent.output == "trajectory":
        times = rows[:, 1] + rows[:, 2] * times
    kept = np.flatnonzero((times > motion.span[0]) & (times < motion.span[1] - LAGS[-1]))
    kept = kept[:: len(kept) // MOST_ROWS + 1]
    if sent.output == "effort" or len(kept) < FEWEST_ROWS:
        return None
    times, lags = times[kept], []

    def measured(joint: int, at: Array) -> Array:
        if sent.output != "velocity":
            return np.interp(at, *motion.tracks[joint])
        return (
            np.interp(at + SPAN / 2, *motion.tracks[joint]) - np.interp(at - SPAN / 2, *motion.tracks[joint])
        ) / SPAN

    moving = [
        column for column in values[kept].T[: 2 * len(robot.joint_names)] if np.ptp(column) > LEAST_MOTION
    ]
    for joint, name in enumerate(robot.joint_names):
        followed = measured(joint, times + LAGS[:, None])
        misses = np.array(
            [np.sqrt(np.mean((followed - column) ** 2, axis=1)) / column.std() for column in moving]
        )
        if len(moving) and misses.min() < FOLLOWS:
            column, lag = np.unravel_index(misses.argmin(), misses.shape)
            lags.append(Lag(topic, name, float(LAGS[lag]), times, moving[column], measured(joint, times)))
    return max(lags, key=lambda each: each.seconds, default=None)


def check_lag(topic: str, lag: Lag | None, robot: Robot) -> Finding:
    """Judge a lag against the one that every braking distance assumes."""
    if lag is None:
        return Finding(
            Level.NOTE,
            "drives.lag",
            topic,
            "not measured: no joint followed a stream of changing positions or velocities",
        )
    most = robot.settings.safety.delay
    advice = (
        f"at most {1000 * most:.0f} ms (safety.delay)",
        f"set safety: {{delay: {lag.seconds + 0.015:.2f}}} in robot.yaml, or tune the drives",
    )
    measured = f"{lag.joint} is {1000 * lag.seconds:.0f} ms behind its commands, and no joint more"
    return judged(level_of(lag.seconds > most + 1e-3), "drives.lag", topic, measured, advice)


def check_commanders(log: Log, robot: Robot, namespace: str) -> Iterator[Finding]:
    """Look for another commander of the drives. In a running system, one that is silent counts too."""
    topics = [topic for topic in log.command_topics if log.live or topic in log.commands]
    own = [f"{namespace.rstrip('/')}/{name}" for name in OWN_NODES]
    found = [
        (action, "a goal of the controller's own action is under way") for action in sorted(log.busy_actions)
    ]
    arm = {
        topic: sent
        for topic, sent in log.commands.items()
        if set(sent.joints) & set(robot.joint_names)
        or (not sent.joints and sent.width == len(robot.joint_names))
    }
    for topic in topics:
        if topic in log.commands and topic not in arm and log.commands[topic].joints:
            continue
        others = [
            each.node
            for each in log.offers.get(topic, ())
            if each.node and each.node not in own and "_NODE_NAME_UNKNOWN_" not in each.node
        ]
        if others:
            found.append((topic, f"{listed(others)} publishes commands"))
        elif topic in arm and arm[topic].leaps >= LEAPS:
            found.append(
                (
                    topic,
                    f"the commands leap to and fro {arm[topic].leaps} times, as when two programs send them",
                )
            )
    spans = {
        topic: sent.table.rows[[0, -1], 0]
        for topic, sent in arm.items()
        if sent.width == len(robot.joint_names)
    }
    if len(spans) > 1 and max(first for first, _ in spans.values()) < min(last for _, last in spans.values()):
        found.append((listed(spans), "each gets commands for the whole arm at the same time"))
    for subject, measured in found:
        yield Finding(Level.FAULT, "drives.commanders", subject, measured, *ONE_COMMANDER)
    if topics and not found:
        yield Finding(Level.OK, "drives.commanders", listed(topics), "no sign of a second commander")
