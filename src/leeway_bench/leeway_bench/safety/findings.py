"""`leeway bench safety`: contacts, goals and limits over seeded episodes, for every law and a baseline."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.safety.baseline import make_baseline
from leeway_bench.safety.episodes import KINDS, ROBOTS, SENSING, episode, robot_named
from leeway_bench.safety.impaired import Impaired
from leeway_controller.hierarchy import catalogue, laws
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

DEFAULT, BASELINE = "task_priority", "slow_down"
#: The others run one episode in this many of the default's.
OTHERS_SHARE = 8


@dataclass(frozen=True)
class Trial:
    """The result of one law in one episode, which ends with its goal or at the first contact."""

    law: str
    seed: int
    robot: str
    sensing: str
    kind: str
    outcome: str
    at_fault: bool
    limit_violations: int
    clearance: float
    time: float


@functools.cache
def _robot(name: str, law: str) -> Robot:
    robot = robot_named(name)
    if law == BASELINE:
        return robot.with_settings(controller=replace(robot.settings.controller, guidance="none"))
    return robot.with_settings(law=law)


def run_trial(law: str, seed: int) -> Trial:
    """Run one episode. Contacts and clearance are the simulator's."""
    case = episode(seed)
    robot = _robot(case.robot, law)
    pipeline = Impaired(robot, case.scene)
    controller, truth = pipeline.controller, pipeline.simulator.contact_monitor.truth
    if law == BASELINE:
        make_baseline(controller, robot)
    commands = [case.scene.start] * 3 + [command.q for command in pipeline.wait_until_ready()]
    start, mission = pipeline.time, controller.start(case.scene.goals[0])
    measured = []
    while not truth.contacts and (mission.result is None or _moving(commands, controller.dt)):
        if command := pipeline.step():
            commands.append(command.q)
        measured.append(controller.setpoint.measured)
        if mission.result is None:
            end = pipeline.time
    outcome = mission.result.outcome.name.lower() if mission.result and not truth.contacts else "contact"
    violations = limit_violations(robot, np.array(commands), np.array(measured), controller.dt)
    where = (case.robot, case.sensing, case.kind)
    return Trial(
        law,
        seed,
        *where,
        outcome,
        bool(truth.at_fault_contacts),
        violations,
        truth.min_clearance,
        end - start,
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
    """Totals, and medians of the clearance and of the time to a reached goal."""
    outcomes = Counter(trial.outcome for trial in trials)
    times = [t.time for t in trials if t.outcome == "reached"]
    return {
        "episodes": len(trials),
        "goals_reached": outcomes["reached"],
        "contacts": outcomes["contact"],
        "at_fault_contacts": sum(trial.at_fault for trial in trials),
        "limit_violations": sum(trial.limit_violations for trial in trials),
        "median_clearance": float(np.median([trial.clearance for trial in trials] or [np.nan])),
        "min_clearance": min((trial.clearance for trial in trials), default=np.nan),
        "median_time": float(np.median(times or [np.nan])),
        "outcomes": dict(outcomes),
    }


def run(episodes: int, first_seed: int, check: Callable[[], None]) -> Findings:
    """Run the safety benchmark: the default law in every episode, and the others in the first eighth.

    `check` raises to end the run.
    """
    seeds = range(first_seed, first_seed + episodes)
    shared = seeds[: max(episodes // OTHERS_SHARE, min(episodes, 12))]
    others = [*(name for name in catalogue.classes(laws, "law") if name != DEFAULT), BASELINE]
    jobs = [(DEFAULT, seed) for seed in seeds] + [(law, seed) for law in others for seed in shared]
    trials = workers.run_all(run_trial, jobs, check)
    ours = [trial for trial in trials if trial.law == DEFAULT]
    by_law = {
        law: summarise([t for t in trials if t.law == law and t.seed in shared]) for law in (DEFAULT, *others)
    }
    groups = {
        f"{robot}, {sensing}": summarise([t for t in ours if (t.robot, t.sensing) == (robot, sensing)])
        for robot in ROBOTS
        for sensing in SENSING
    } | {kind: summarise([trial for trial in ours if trial.kind == kind]) for kind in KINDS}
    total = summarise(ours)
    rows = {f"{DEFAULT}, all": total} | {f"  {name}": group for name, group in groups.items()} | by_law
    heading = ["", "episodes", "reached", "contacts", "at fault", "limits", "clearance mm", "time s"]
    table = [heading, *([name, *_cells(row)] for name, row in rows.items())]
    targets = {
        "no at-fault contact": total["at_fault_contacts"] == 0,
        "no limit violation": total["limit_violations"] == 0,
        "reaches a quarter more goals than the baseline": by_law[DEFAULT]["goals_reached"]
        >= 1.25 * by_law[BASELINE]["goals_reached"],
    }
    failures = [asdict(trial) for trial in ours if trial.at_fault or trial.limit_violations]
    data = total | {"first_seed": first_seed, "groups": groups, "laws": by_law, "failures": failures}
    return Findings(data, table, targets, functools.partial(_draw, by_law))


def _cells(row: dict[str, Any]) -> list[str]:
    counts = ("episodes", "goals_reached", "contacts", "at_fault_contacts", "limit_violations")
    return [
        *(str(row[key]) for key in counts),
        f"{1000 * row['median_clearance']:.0f}",
        f"{row['median_time']:.1f}",
    ]


def _draw(by_law: dict[str, dict[str, Any]], figure: Any) -> None:
    titles = {
        "goals_reached": "Goals reached",
        "contacts": "Contacts",
        "at_fault_contacts": "At-fault contacts",
    }
    for axes, (key, title) in zip(figure.subplots(1, 3, sharey=True), titles.items(), strict=True):
        names = list(by_law)[::-1]
        bars = axes.barh(
            names,
            [by_law[law][key] for law in names],
            color=[OURS if n == DEFAULT else OTHERS for n in names],
        )
        axes.bar_label(bars, padding=3)
        episodes = by_law[DEFAULT]["episodes"]
        axes.set(title=title, xlim=(0, 1.1 * episodes), xlabel=f"of {episodes} episodes")
