"""`leeway bench safety`: contacts, goals, limits and the margin, over seeded episodes and recorded people."""

import functools
import operator
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from leeway_bench import workers
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.safety import margin, other_sensing, people, stage_only
from leeway_bench.safety.baseline import SLOW_DOWN, make_baseline, without_guidance
from leeway_bench.safety.episodes import KINDS, ROBOTS, SENSING, Episode, episode, robot_named
from leeway_bench.safety.impaired import Impaired
from leeway_bench.safety.stage_only import WITH_STAGE, WITHOUT_STAGE
from leeway_bench.safety.trials import HEADING, Trial, cells, summarise, watch
from leeway_controller.hierarchy import catalogue, laws
from leeway_model.robot import Robot

DEFAULT = "task_priority"
#: For this many episodes of the default law, there is one of each other law, one with other sensing, one
#: in which only the stage protects, and one run beside a recorded person for each sensing.
OTHERS_SHARE, SENSING_SHARE, STAGE_SHARE, PEOPLE_SHARE = 8, 8, 10, 35
#: The targets: episodes with a contact, margin lost (m), and contacts at fault without the stage.
CONTACT_SHARE, MARGIN_LOSS, UNPROTECTED_SHARE = 0.015, 0.002, 0.01


@functools.cache
def _robot(name: str, law: str) -> Robot:
    robot = robot_named(name)
    return without_guidance(robot) if law == SLOW_DOWN else robot.with_settings(law=law)


def run_trial(law: str, seed: int, make: Callable[[int], Episode] = episode) -> Trial:
    """Run one reach past an obstacle."""
    case = make(seed)
    robot = _robot(case.robot, law)
    pipeline = Impaired(robot, case.scene)
    if law == SLOW_DOWN:
        make_baseline(pipeline.controller, robot, law)
    return watch(pipeline, case, law, functools.partial(pipeline.controller.start, case.scene.goals[0]))


def run(episodes: int, first_seed: int, check: Callable[[], None]) -> Findings:
    """Run the safety benchmark. All its parts grow with `episodes`, and `check` raises to end the run."""
    seeds = range(first_seed, first_seed + episodes)
    shared = seeds[: max(episodes // OTHERS_SHARE, min(episodes, 12))]
    others = [*(name for name in catalogue.classes(laws, "law") if name != DEFAULT), SLOW_DOWN]
    files = people.recordings()
    parts: dict[str, list[tuple[Any, ...]]] = {
        "ours": [(run_trial, DEFAULT, seed) for seed in seeds],
        "laws": [(run_trial, law, seed) for law in others for seed in shared],
        "sensing": [
            (run_trial, DEFAULT, seed, other_sensing.other_episode)
            for seed in seeds[: max(episodes // SENSING_SHARE, 3)]
        ],
        "stage": [
            (stage_only.run_push, method, seed)
            for method in (WITH_STAGE, WITHOUT_STAGE)
            for seed in seeds[: max(episodes // STAGE_SHARE, 5)]
        ],
        "margin": [(margin.margin_loss, seed) for seed in seeds],
        "people": [
            (people.run_shift, files[seed % len(files)], sensing, method, seed)
            for seed in seeds[: episodes // PEOPLE_SHARE if files else 0]
            for sensing, methods in people.METHODS.items()
            for method in methods
            if method == people.OURS or seed < first_seed + len(files)
        ],
    }
    results = iter(workers.run_all(operator.call, [job for jobs in parts.values() for job in jobs], check))
    return _findings({name: [next(results) for _ in jobs] for name, jobs in parts.items()}, shared)


def _grouped(trials: Sequence[Trial], field: str) -> dict[str, dict[str, Any]]:
    names = dict.fromkeys(getattr(trial, field) for trial in trials)
    return {name: summarise([trial for trial in trials if getattr(trial, field) == name]) for name in names}


def _findings(results: dict[str, list[Any]], shared: range) -> Findings:
    ours = results["ours"]
    total = summarise(ours)
    groups = {
        f"{robot}, {sensing}": summarise([t for t in ours if (t.robot, t.sensing) == (robot, sensing)])
        for robot in ROBOTS
        for sensing in SENSING
    } | {kind: summarise([trial for trial in ours if trial.kind == kind]) for kind in KINDS}
    by_law = _grouped([trial for trial in ours + results["laws"] if trial.seed in shared], "law")
    by_sensing, by_stage = _grouped(results["sensing"], "sensing"), _grouped(results["stage"], "law")
    pushes = {
        f"{thing}, {method}": summarise([t for t in results["stage"] if (t.kind, t.law) == (thing, method)])
        for thing in stage_only.THINGS
        for method in by_stage
    }
    protected = ours + results["sensing"] + [trial for trial in results["stage"] if trial.law == WITH_STAGE]
    everywhere, beside_people = summarise(protected), people.summarise(results["people"])
    lost = max(0.0, *results["margin"])
    data: dict[str, Any] = total | {
        "at_fault_contacts": everywhere["at_fault_contacts"],
        "limit_violations": everywhere["limit_violations"],
        "worst_margin_loss": lost,
        "margin_runs": len(results["margin"]),
        "at_fault_without_stage": by_stage[WITHOUT_STAGE]["at_fault_contacts"],
        "first_seed": shared[0],
        "groups": groups,
        "laws": by_law,
        "other_sensing": by_sensing,
        "stage_only": by_stage | pushes,
        "people": beside_people,
        "each_contact": [asdict(trial) for trial in protected if trial.contacts],
        "failures": [asdict(trial) for trial in protected if trial.at_fault or trial.limit_violations],
    }
    targets = {
        "no at-fault contact": data["at_fault_contacts"] == 0,
        "no limit violation": data["limit_violations"] == 0,
        "reaches a quarter more goals than the baseline": by_law[DEFAULT]["goals_reached"]
        >= 1.25 * by_law[SLOW_DOWN]["goals_reached"],
        f"a contact in at most {CONTACT_SHARE:.1%} of the episodes": total["contacts"]
        <= CONTACT_SHARE * len(ours),
        f"at most {1000 * MARGIN_LOSS:g} mm of the margin lost ({1000 * lost:.1f} mm)": lost <= MARGIN_LOSS,
        "contacts at fault without the stage": data["at_fault_without_stage"]
        >= UNPROTECTED_SHARE * len(ours),
    }
    if results["people"]:
        own = [shift for shift in results["people"] if shift.method == people.OURS]
        targets["no at-fault contact with a recorded person"] = not any(
            contact.at_fault for shift in own for contact in shift.contacts
        )
    rows = {f"{DEFAULT}, all": total} | {f"  {name}": group for name, group in groups.items()} | by_law
    table, *more = (
        [HEADING, *([name, *cells(row)] for name, row in each.items())]
        for each in (rows, by_sensing | by_stage)
    )
    return Findings(
        data, table, targets, functools.partial(_draw, by_law), (*more, *people.tables(beside_people))
    )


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
