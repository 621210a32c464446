"""`leeway bench check`: how well a camera is calibrated from the arm, and how soon a knock is noticed."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.camera.episodes import MOUNTS
from leeway_bench.check.episodes import PATIENCE, Episode, run_episode
from leeway_bench.output import OTHERS, OURS, Findings

#: In degrees, metres and seconds.
ANGLE_TARGET, SHIFT_TARGET, FAULT_TARGET = 0.3, 0.003, 2.0
HEADING = ["", "fits", "on target", "determined", "degrees", "worst", "mm", "worst", "time", "faults in 2 s"]


def on_target(episode: Episode) -> bool:
    """Whether the fit is as good as it should be."""
    return episode.angle < ANGLE_TARGET and episode.shift < SHIFT_TARGET


def run(episodes: int, first_seed: int, check: Callable[[], None]) -> Findings:
    """Run that many episodes. `check` raises to end it."""
    found = workers.run_all(run_episode, [(first_seed + number,) for number in range(episodes)], check)
    groups = {mount: group for mount in MOUNTS if (group := [each for each in found if each.mount == mount])}

    def draw(figure: Any) -> None:
        fits, knocks = figure.subplots(1, 2)
        for (mount, group), colour in zip(groups.items(), (OURS, "tab:orange", OTHERS), strict=False):
            fits.loglog([e.angle for e in group], [1000 * e.shift for e in group], ".", c=colour, label=mount)
            times = np.minimum([each.fault_after for each in group], PATIENCE)
            knocks.plot([1000 * each.knock for each in group], times, ".", c=colour)
        fits.axvline(ANGLE_TARGET, c="k", linewidth=0.5)
        fits.axhline(1000 * SHIFT_TARGET, c="k", linewidth=0.5)
        fits.set(xlabel="the fit's error (degrees)", ylabel="its error (mm)")
        knocks.set(
            xlabel="a knock moves the arm's image by (mm)", ylabel=f"fault after (s; {PATIENCE:g} is none)"
        )
        fits.legend()

    targets = {f"{mount}: every fit on target": all(map(on_target, group)) for mount, group in groups.items()}
    targets["no false alarm"] = not any(each.false_alarm for each in found)
    targets["every knock of a fixed camera is a fault in 2 s"] = not any(
        e.fault_after > FAULT_TARGET for e in found
    )
    table = [_row(mount, group) for mount, group in groups.items()]
    return Findings({"episodes": list(map(asdict, found))}, [HEADING, *table], targets, draw)


def _row(mount: str, group: Sequence[Episode]) -> list[str]:
    angles, shifts = np.array([(each.angle, 1000 * each.shift) for each in group]).T
    times = np.array([each.fault_after for each in group])
    return [
        mount,
        *map(str, (len(group), sum(map(on_target, group)), sum(each.determined for each in group))),
        *(f"{value:.2f}" for value in (np.median(angles), angles.max(), np.median(shifts), shifts.max())),
        f"{max(each.time_share for each in group):.2f}",
        "" if np.isnan(times).all() else str((times <= FAULT_TARGET).sum()),
    ]
