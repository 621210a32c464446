"""Runs one episode of the safety benchmark, and sums many up."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from leeway_bench.safety.episodes import Episode
from leeway_controller.missions.mission import Mission
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_sim.ground_truth.monitor import Contact

HEADING = ["", "episodes", "reached", "contacts", "at fault", "limits", "clearance mm", "time s"]


@dataclass(frozen=True)
class Trial:
    """The result of one method in one episode, which ends with its goal or at a contact that is at fault."""

    law: str
    seed: int
    robot: str
    sensing: str
    kind: str
    #: How the goal ended, or "contact" if there was any.
    outcome: str
    at_fault: bool
    limit_violations: int
    clearance: float
    time: float
    reached_after_contact: bool
    contacts: tuple[Contact, ...]


def watch(
    pipeline: Lockstep,
    case: Episode,
    law: str,
    begin: Callable[[], Mission],
    feed: Callable[[], None] | None = None,
) -> Trial:
    """Run the mission that `begin` starts, and judge it by the simulator. `feed` precedes each tick."""
    controller, monitor = pipeline.controller, pipeline.simulator.contact_monitor
    truth = monitor.truth
    commands = [case.scene.start] * 3 + [command.q for command in pipeline.wait_until_ready()]
    start = end = pipeline.time
    mission, measured = begin(), [case.scene.start]
    while not truth.at_fault_contacts and (mission.result is None or _moving(commands, controller.dt)):
        if feed and mission.result is None:
            feed()
        if command := pipeline.step():
            commands.append(command.q)
        measured.append(controller.setpoint.measured)
        if mission.result is None:
            end = pipeline.time
    ending = mission.result.outcome.name.lower() if mission.result else "contact"
    return Trial(
        law=law,
        seed=case.scene.seed,
        robot=case.robot,
        sensing=case.sensing,
        kind=case.kind,
        outcome="contact" if truth.contacts else ending,
        at_fault=bool(truth.at_fault_contacts),
        limit_violations=limit_violations(
            pipeline.robot, np.array(commands), np.array(measured), controller.dt
        ),
        clearance=truth.min_clearance,
        time=end - start,
        reached_after_contact=bool(truth.contacts) and ending == "reached",
        contacts=tuple(monitor.contacts),
    )


def _moving(commands: Sequence[Array], dt: float) -> bool:
    """Whether to go on watching an arm whose goal has ended: while it brakes, up to a minute in all."""
    return len(commands) * dt < 60 and np.abs(commands[-1] - commands[-2]).max() > 0.3 * dt


def limit_violations(robot: Robot, commands: Array, measured: Array, dt: float) -> int:
    """Count the ticks at which a position is past its limit, or a command's speed, acceleration or jerk."""
    limits = robot.limits
    count = sum(
        int(((q < limits.lower - 1e-6) | (q > limits.upper + 1e-6)).any(axis=1).sum())
        for q in (commands, measured)
    )
    for order, limit in enumerate((limits.velocity, limits.acceleration, limits.jerk), 1):
        count += int(
            (np.abs(np.diff(commands, order, axis=0)) / dt**order > limit * (1 + 1e-4)).any(axis=1).sum()
        )
    return count


def summarise(trials: Sequence[Trial]) -> dict[str, Any]:
    """Totals, and medians of the clearance and of the time to a reached goal.

    An episode with any contact counts as one contact, and not as reached.
    """
    outcomes = Counter(trial.outcome for trial in trials)
    times = [t.time for t in trials if t.outcome == "reached"]
    return {
        "episodes": len(trials),
        "goals_reached": outcomes["reached"],
        "contacts": outcomes["contact"],
        "reached_after_contact": sum(trial.reached_after_contact for trial in trials),
        "at_fault_contacts": sum(trial.at_fault for trial in trials),
        "limit_violations": sum(trial.limit_violations for trial in trials),
        "median_clearance": float(np.median([trial.clearance for trial in trials] or [np.nan])),
        "min_clearance": min((trial.clearance for trial in trials), default=np.nan),
        "median_time": float(np.median(times or [np.nan])),
        "outcomes": dict(outcomes),
    }


def cells(row: dict[str, Any]) -> list[str]:
    """A summary as a table's cells, under `HEADING`."""
    counts = ("episodes", "goals_reached", "contacts", "at_fault_contacts", "limit_violations")
    return [
        *(str(row[key]) for key in counts),
        f"{1000 * row['median_clearance']:.0f}",
        f"{row['median_time']:.1f}",
    ]
