"""`leeway bench base`: the mobile manipulator among walking people, and its identification."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from leeway_base.dynamics.identification import FITTED
from leeway_bench import workers
from leeway_bench.base.encounters import HEAD_ON, KINDS, SEPARATION, Encounter, run_encounter
from leeway_bench.base.logs import run_identification
from leeway_bench.output import OTHERS, OURS, Findings

#: There is an identification for every so many encounters.
PER_IDENTIFICATION = 25
PATHS_DRAWN = 25


def summarise(runs: Sequence[Encounter]) -> dict[str, Any]:
    """The counts of goals and contacts over some encounters, and the separation between centres."""
    separations = [run.separation for run in runs] or [np.nan]
    return {
        "encounters": len(runs),
        "goals_reached": sum(run.outcome == "reached" for run in runs),
        "chosen_side": sum(run.kept == run.side for run in runs if run.kind == HEAD_ON),
        "contacts": sum(run.contacts > 0 for run in runs),
        "at_fault_contacts": sum(run.at_fault_contacts for run in runs),
        "separation_held": sum(run.separation >= SEPARATION for run in runs),
        "median_separation": float(np.median(separations)),
        "min_separation": min(separations),
    }


def run(count: int, first_seed: int, check: Callable[[], None]) -> Findings:
    """Run the base benchmark: each encounter with and without the attractor, and the identifications.

    `check` raises to end the run.
    """
    seeds = range(first_seed, first_seed + count)
    runs = workers.run_all(run_encounter, [(seed, on) for on in (True, False) for seed in seeds], check)
    fits = workers.run_all(run_identification, [(seed,) for seed in seeds[::PER_IDENTIFICATION]], check)
    cases = [(kind, on) for on in (True, False) for kind in KINDS]
    groups = {
        f"{kind}, {'with' if on else 'without'} attractor": summarise(
            [run for run in runs if (run.kind, run.attractor) == (kind, on)]
        )
        for kind, on in cases
    }
    heading = [
        "",
        "runs",
        "reached",
        "chosen side",
        "contacts",
        "at fault",
        f"{SEPARATION} m held",
        "median m",
        "least m",
    ]
    table = [
        heading,
        *([name, *(f"{round(value, 2):g}" for value in row.values())] for name, row in groups.items()),
    ]
    for (kind, on), row in zip(cases, table[1:], strict=True):
        if kind != HEAD_ON:
            row[heading.index("chosen side")] = "-"
        if not on:
            row[heading.index("reached")] = "-"
    errors = {name: [abs(fit["errors"][name]) for fit in fits if name in fit["errors"]] for name in FITTED}
    blank = [""] * (len(heading) - 4)
    table += [["", "logs", "determined", "worst error", *blank]] + [
        [name, str(len(fits)), str(len(found)), f"{max(found):.1%}" if found else "-", *blank]
        for name, found in errors.items()
    ]
    ours = summarise([run for run in runs if run.attractor])
    head_on = next(iter(groups.values()))
    targets = {
        "the chosen side in every head-on encounter": head_on["chosen_side"] == head_on["encounters"],
        "no at-fault contact, even without the attractor": not any(run.at_fault_contacts for run in runs),
        "every goal reached": ours["goals_reached"] == count,
        "grip and sliding determined, and all that is determined within 5%": all(
            {"grip", "sliding"} <= fit["errors"].keys() and max(map(abs, fit["errors"].values())) < 0.05
            for fit in fits
        ),
        "another trajectory is predicted better": all(
            fit["misfit_found"] < fit["misfit_given"] for fit in fits
        ),
    }
    failures = [
        asdict(run) | {"paths": None}
        for run in runs
        if run.attractor and (run.contacts or run.outcome != "reached")
    ]
    data = ours | {"first_seed": first_seed, "groups": groups, "identifications": fits, "failures": failures}
    return Findings(data, table, targets, functools.partial(_draw, runs))


def _draw(runs: Sequence[Encounter], figure: Any) -> None:
    paths, spread = figure.subplots(1, 2)
    for on, colour, label in ((False, OTHERS, "without attractor"), (True, OURS, "with attractor")):
        own = [run for run in runs if run.attractor == on]
        for run in [run for run in own if (run.kind, run.side) == (HEAD_ON, "right")][:PATHS_DRAWN]:
            paths.plot(*np.array(run.paths)[:, :2].T, color=colour, linewidth=0.8)
        spread.ecdf([run.separation for run in own], color=colour, label=label)
    paths.set(title="Head-on, keeping right", xlabel="x (m)", ylabel="y (m)", aspect="equal")
    spread.axvline(SEPARATION, color="black", linestyle=":", label=f"{SEPARATION} m")
    spread.set(title="Least separation", xlabel="between centres (m)", ylabel="share of encounters")
    spread.legend()
