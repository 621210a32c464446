"""`leeway bench pick`: how many parts get to their place, and how fast, with and without a person."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.pick.episodes import Episode, run_episode
from leeway_bench.safety.people import recordings
from leeway_model.errors import InputError
from leeway_model.files import paths

PLACED_TARGET = 0.98
#: Each group: whether there is a person, whether the skin is on, and one in how many of the picks it runs.
GROUPS = {
    "beside a person": (True, True, 1),
    "alone": (False, True, 4),
    "beside a person, no skin": (True, False, 4),
}
HEADING = ["", "picks", "within 5 mm", "worst mm", "dropped", "contacts", "at fault", "picks a minute"]


def summarise(episodes: Sequence[Episode]) -> dict[str, Any]:
    """The totals. The time of a pick that failed counts against the rate."""
    contacts = [(episode, contact) for episode in episodes for contact in episode.contacts]
    placed = [episode for episode in episodes if episode.placed]
    return {
        "picks": len(episodes),
        "placed": len(placed),
        "worst_error": max((episode.error for episode in placed), default=np.nan),
        "dropped": sum(episode.dropped for episode in episodes),
        "contacts": len(contacts),
        "at_fault_contacts": sum(contact.at_fault for _, contact in contacts),
        "picks_a_minute": 60 * len(placed) / sum(episode.seconds for episode in episodes),
        "failures": {episode.seed: episode.message for episode in episodes if not episode.placed},
        "each_contact": [{"recording": e.recording, "seed": e.seed} | asdict(c) for e, c in contacts],
    }


def run(picks: int, first_seed: int, check: Callable[[], None]) -> Findings:
    """Run that many picks beside a person, and some again in other groups. `check` raises to end it."""
    if not (files := recordings()):
        raise InputError(f"there are no recordings of people in {paths.outside_data()}; see docs/commands.md")
    groups = {}
    for name, (person, skin, one_in) in GROUPS.items():
        seeds = range(first_seed, first_seed + math.ceil(picks / one_in))
        jobs = [(files[seed % len(files)] if person else None, skin, seed) for seed in seeds]
        groups[name] = workers.run_all(run_episode, jobs, check)
    rows = {name: summarise(group) for name, group in groups.items()}

    def draw(figure: Any) -> None:
        times, errors = figure.subplots(1, 2)
        for (name, group), colour in zip(groups.items(), (OURS, OTHERS, "tab:orange"), strict=True):
            shares = 100 * np.arange(1, len(group) + 1) / len(group)
            times.step(
                sorted(each.seconds if each.placed else np.inf for each in group),
                shares,
                c=colour,
                label=name,
            )
            errors.step(sorted(1000 * each.error for each in group), shares, c=colour)
        times.set(xlabel="time for a pick and its place (s)", ylabel="share of the picks (%)", ylim=(0, 101))
        errors.set(xlabel="distance from the place (mm)", xlim=(0, 5), ylim=(0, 101))
        times.legend(loc="lower right")

    table = [
        [
            name,
            *(str(row[key]) for key in ("picks", "placed")),
            f"{1000 * row['worst_error']:.1f}",
            *(str(row[key]) for key in ("dropped", "contacts", "at_fault_contacts")),
            f"{row['picks_a_minute']:.1f}",
        ]
        for name, row in rows.items()
    ]
    targets = {}
    for name, row in rows.items():
        targets[f"{name}: {PLACED_TARGET:.0%} placed within 5 mm"] = (
            row["placed"] >= PLACED_TARGET * row["picks"]
        )
        targets[f"{name}: no part dropped"] = not row["dropped"]
        targets[f"{name}: no at-fault contact"] = not row["at_fault_contacts"]
    return Findings(rows, [HEADING, *table], targets, draw)
