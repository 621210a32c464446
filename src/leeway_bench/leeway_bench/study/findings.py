"""`leeway bench study`: every method in the five environments of Knaken 2025, with three arms."""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.study.runs import ARMS, DEFAULT, METHODS, RESEED, Run, run_scene
from leeway_bench.study.stiffness import stiffness_error
from leeway_model.scene.environments import ENVIRONMENTS

#: The other methods run one seed in this many of the default's.
OTHERS_SHARE = 10
EXACT_LAWS = ("inverse_dynamics", "velocity_osc", "acceleration_osc")


def summarise(runs: Sequence[Run]) -> dict[str, Any]:
    """The success rate, errors and times of some runs.

    Errors are means over the runs that succeeded. A tick's time is a mean, and a path's a median.
    """

    def of(reduce: Callable[[Any], Any], values: list[float]) -> float:
        return float(reduce([value for value in values if np.isfinite(value)] or [np.nan]))

    good = [run for run in runs if run.success]
    errors = ("position_error", "orientation_error", "tracking_error")
    return {
        "episodes": len(runs),
        "success_rate": len(good) / len(runs) if runs else np.nan,
        "collisions": sum(run.collisions for run in runs),
        **{name: of(np.mean, [getattr(run, name) for run in good]) for name in errors},
        "tick_time": of(np.mean, [run.tick_time for run in runs]),
        "median_planning_time": of(np.median, [time for run in runs for time in run.planning_times]),
        "longest_planning_time": of(np.max, [time for run in runs for time in run.planning_times]),
        "kinematics_time": of(np.median, [run.kinematics_time for run in runs]),
    }


def run(seeds: int, first_seed: int, check: Callable[[], None]) -> Findings:
    """Run the study: the default with every seed of each environment and arm, the others with a few.

    The others take the first seeds.
    """
    shared = -(-seeds // OTHERS_SHARE)
    jobs = [
        (environment, arm, first_seed + k, tuple(METHODS) if k < shared else (DEFAULT,))
        for k, environment, arm in itertools.product(range(seeds), ENVIRONMENTS, ARMS)
    ]
    runs = list(itertools.chain.from_iterable(workers.run_all(run_scene, jobs, check)))
    ours = [each for each in runs if each.method == DEFAULT]
    places = {name: summarise([each for each in ours if each.environment == name]) for name in ENVIRONMENTS}
    methods = {name: summarise([each for each in runs if each.method == name]) for name in METHODS}
    for name, row in methods.items():
        own = [each for each in runs if each.method == name]
        row["success_by_environment"] = {
            place: summarise([each for each in own if each.environment == place])["success_rate"]
            for place in ENVIRONMENTS
        }
    total, stiffness = methods[DEFAULT], stiffness_error()
    worst = min(row["success_rate"] for row in places.values())
    rows = {DEFAULT: total} | {f"  {name}": row for name, row in places.items()} | methods
    heading = [
        "",
        "episodes",
        "success",
        "collisions",
        "mm",
        "mrad",
        "tracking mm",
        "tick ms",
        "plan s",
        "path s",
    ]
    targets = {
        "at least 300 episodes": len(ours) >= 300,
        f"success of at least 0.95 in every environment ({worst:.3f})": worst >= 0.95,
        "no collision": total["collisions"] == 0,
        "median planning time under 0.2 s": total["median_planning_time"] < 0.2,
        "tracking within 1 mm with an exact model": all(
            methods[law]["tracking_error"] < 1e-3 for law in EXACT_LAWS
        ),
        f"impedance within 5% of its stiffness ({stiffness:.2%})": stiffness < 0.05,
    }
    data = total | {
        "worst_success_rate": worst,
        "stiffness_error": stiffness,
        "first_seed": first_seed,
        "scenes_without_a_witness": sum((each.seed - first_seed) // RESEED for each in ours),
        "environments": places,
        "methods": methods,
        "failures": [asdict(each) for each in runs if not each.success],
    }
    table = [heading, *([name, *_cells(row)] for name, row in rows.items())]
    return Findings(data, table, targets, functools.partial(_draw, methods))


def _cells(row: dict[str, Any]) -> list[str]:
    small = [
        1000 * row[key] for key in ("position_error", "orientation_error", "tracking_error", "tick_time")
    ]
    figures = [
        *(f"{value:.2f}" for value in small),
        f"{row['median_planning_time']:.3f}",
        f"{row['kinematics_time']:.2f}",
    ]
    cells = [str(row["episodes"]), f"{row['success_rate']:.3f}", str(row["collisions"]), *figures]
    return [cell.replace("nan", "-") for cell in cells]


def _draw(methods: dict[str, dict[str, Any]], figure: Any) -> None:
    figure.set_size_inches(14, 6)
    grid, *bars = figure.subplots(1, 5, sharey=True, width_ratios=(2.2, 1, 1, 1, 1))
    rates = np.array([list(row["success_by_environment"].values()) for row in methods.values()])
    grid.imshow(rates, cmap="Blues", vmin=0, vmax=1.8, aspect="auto")
    for row, column in np.argwhere(np.isfinite(rates)):
        grid.text(column, row, f"{rates[row, column]:.0%}", ha="center", va="center")
    grid.set_xticks(range(len(ENVIRONMENTS)), list(ENVIRONMENTS), rotation=20)
    grid.set_yticks(range(len(methods)), list(methods))
    grid.set_title("Success")
    titles = {
        "position_error": "Position error (mm)",
        "orientation_error": "Orientation error (mrad)",
        "tracking_error": "Tracking error (mm)",
        "tick_time": "Tick (ms)",
    }
    for axes, (key, title) in zip(bars, titles.items(), strict=True):
        values = [1000 * row[key] for row in methods.values()]
        drawn = axes.barh(
            range(len(methods)), values, color=[OURS if n == DEFAULT else OTHERS for n in methods]
        )
        axes.bar_label(drawn, fmt="%.2f", padding=2)
        axes.set(title=title, xlim=(0, 1.45 * np.nanmax(values)))
