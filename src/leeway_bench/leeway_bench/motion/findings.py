"""`leeway bench motion`: how many problems are reached, how soon, and how long planning takes."""

import functools
import importlib.util
import itertools
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.motion.episodes import Episode, episode, is_clear
from leeway_bench.motion.planners import Times, time_planners
from leeway_bench.motion.problems import Problem, panda, read_problems
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_model.errors import InputError
from leeway_model.files import paths

FILE = "mbm_panda.json"
TIGHT = 0.005
MARGINS = {"5 mm": TIGHT, "default": None}
TARGET_SHARE, TARGET_DURATION = 0.99, 2.5


def run(each: int, first: int, check: Callable[[], None]) -> Findings:
    """Run that many problems of each scenario, after the `first` so many. `check` raises to end the run."""
    file = paths.outside_data() / FILE
    if not file.is_file():
        raise InputError(f"the motion benchmark needs MotionBenchMaker's problems in {file}")
    scenarios = itertools.groupby(read_problems(file), lambda problem: problem.scenario)
    problems = [problem for _, own in scenarios for problem in list(own)[first : first + each]]
    if not problems:
        raise InputError(f"--seed {first} is past the last problem of every scenario")
    planning = _planning([problem for problem in problems if is_clear(panda(TIGHT), problem)], check)
    jobs = [(problem, margin) for margin in MARGINS.values() for problem in problems]
    results = iter(workers.run_all(episode, jobs, check))
    runs = {name: list(itertools.islice(results, len(problems))) for name in MARGINS}
    margins = {name: _by_scenario(episodes) for name, episodes in runs.items()}
    tight = margins["5 mm"]["all"]
    targets = {
        f"{TARGET_SHARE:.0%} of the clear problems reached with no contact": tight["share"] >= TARGET_SHARE,
        f"median of at most {TARGET_DURATION} s from the goal to REACHED": tight["median_s"]
        <= TARGET_DURATION,
        "the search is ahead of OMPL's": planning["search"]["ratio"] > 1,
        "the search and shortening are ahead of OMPL's": planning["shortened"]["ratio"] > 1,
        "the whole plan is ahead of OMPL's search and simplifying": planning["whole"]["ratio"] > 1,
    }
    missed = {
        name: {f"{one.scenario} {one.number}": one.message for one in own if one.is_clear and not one.reached}
        for name, own in runs.items()
    }
    times = [["median time to plan", "Leeway ms", "OMPL ms", "ratio", "Leeway failed", "OMPL failed"]] + [
        [name, *(f"{value:.3g}" for value in row.values())] for name, row in planning.items()
    ]
    tables = [_table(name, rows) for name, rows in margins.items()]
    data = {"margins": margins, "planning": planning, "missed": missed}
    return Findings(data, tables[0], targets, functools.partial(_draw, runs["5 mm"]), (*tables[1:], times))


def _median(values: Iterable[float]) -> float:
    kept = [value for value in values if not math.isnan(value)]
    return float(np.median(kept)) if kept else math.nan


def _planning(problems: Sequence[Problem], check: Callable[[], None]) -> dict[str, dict[str, float]]:
    """The planners' median times, and how often each failed."""
    if not importlib.util.find_spec("ompl"):
        print("OMPL is left out, as it is not installed", file=sys.stderr)
    times = 1e3 * np.reshape(
        workers.run_all(time_planners, [(each, TIGHT) for each in problems], check),
        (-1, 2, len(Times._fields)),
    )
    return {
        name: {
            "leeway_ms": _median(ours),
            "ompl_ms": _median(theirs),
            "ratio": _median(theirs) / _median(ours),
            "leeway_failed": int(np.isinf(ours).sum()),
            "ompl_failed": int(np.isinf(theirs).sum()),
        }
        for name, (ours, theirs) in zip(Times._fields, times.T, strict=True)
    }


def _by_scenario(episodes: Sequence[Episode]) -> dict[str, dict[str, float]]:
    groups = {name: list(own) for name, own in itertools.groupby(episodes, lambda one: one.scenario)}
    return {name: _summary(own) for name, own in (groups | {"all": list(episodes)}).items()}


def _summary(episodes: Sequence[Episode]) -> dict[str, float]:
    clear, others = ([one for one in episodes if one.is_clear == kind] for kind in (True, False))
    reached = [one for one in episodes if one.reached]
    return {
        "clear": len(clear),
        "reached": sum(one.reached for one in clear),
        "others": len(others),
        "others_reached": sum(one.reached for one in others),
        "blocked_by_excess": sum(one.is_truly_clear and not one.reached for one in others),
        "contacts": sum(one.contacts for one in episodes),
        "share": sum(one.reached for one in clear) / len(clear) if clear else math.nan,
        "median_s": _median(one.duration for one in reached),
        "optimal_s": _median(one.optimal for one in reached),
    }


def _table(margin: str, rows: dict[str, dict[str, float]]) -> list[list[str]]:
    heading = ["clear: reached", "others: reached", "blocked by excess", "contacts", "median s", "optimal s"]
    return [[f"margin: {margin}", *heading]] + [
        [
            name,
            f"{row['reached']} of {row['clear']}",
            f"{row['others_reached']} of {row['others']}",
            str(row["blocked_by_excess"]),
            str(row["contacts"]),
            f"{row['median_s']:.2f}",
            f"{row['optimal_s']:.2f}",
        ]
        for name, row in rows.items()
    ]


def _draw(episodes: Sequence[Episode], figure: Any) -> None:
    axes, reached = figure.subplots(), [one for one in episodes if one.reached]
    for label, colour, times in (
        ("time-optimal along the way", OTHERS, [one.optimal for one in reached]),
        ("from the goal to REACHED", OURS, [one.duration for one in reached]),
    ):
        axes.step(np.sort(times), np.arange(1, len(times) + 1), where="post", color=colour, label=label)
    axes.axvline(TARGET_DURATION, color="black", linestyle="--", label="target for the median")
    axes.set(
        xlabel="seconds", ylabel=f"problems done, of {len(episodes)}", xlim=(0, None), ylim=(0, len(episodes))
    )
    axes.set_title("MotionBenchMaker's Panda problems, with a margin of 5 mm")
    axes.legend(loc="lower right")
