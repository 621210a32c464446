"""Runs the parts of the camera benchmark, and gathers their tables and plots."""

import functools
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from leeway_bench.camera import episodes, realism, recording, resolution, speed
from leeway_bench.camera.episodes import KINDS, MOUNTS, ROBOTS, Result
from leeway_bench.camera.recording import Recording
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.safety.episodes import robot_named
from leeway_bench.workers import run_all
from leeway_model.robot import Robot

EPISODES = 252
LEAST_EPISODES, LEAST_DONE, MOST_SLOWDOWN, LEAST_RATIO = 240, 0.98, 1.25, 50
#: The long run lasts this long for each episode, but no longer than ten minutes. In seconds.
LONG_RUN = 2.5
#: In the real frames, the links from this body on stand over 12 cm from everything.
FIRST_FREE_BODY = 3
Table = list[list[str]]


def run(count: int, first_seed: int, xarm7: Robot | None, check: Callable[[], None]) -> Findings:
    """Run every part of the camera benchmark.

    Without the real frames or `xarm7`, the timings are on a simulated frame.
    """
    jobs = [(seed, kind) for seed in range(first_seed, first_seed + count) for kind in ("realistic", "ideal")]
    results = run_all(episodes.run_episode, jobs, check)
    pairs = list(zip(results[::2], results[1::2], strict=True))
    groups = {"all": pairs} | {
        label: chosen
        for label in (*ROBOTS, *MOUNTS, *KINDS)
        if (chosen := [pair for pair in pairs if label in episodes.labels(pair[0].seed)])
    }
    summaries = {label: _summary(chosen) for label, chosen in groups.items()}

    panda = robot_named("panda")
    real = recording.read_recording() if xarm7 else None
    robot, frames = (xarm7, real) if xarm7 and real else (panda, recording.simulate(panda))
    octomap = speed.beside_octomap(robot, frames)
    check()
    data: dict[str, Any] = summaries["all"] | {
        "octomap_ratio": octomap["ratio"],
        "octomap": octomap | {"frames": "real" if real else "simulated"},
        "groups": summaries,
        "real_frames": [_real_frame(robot, real, number) for number in range(len(real.depths))]
        if real
        else [],
        "real_and_simulated": realism.compare(robot, real) if real else {},
        "ranges": [resolution.at_range(panda, distance, check) for distance in resolution.RANGES],
        "cameras": [speed.with_cameras(robot, frames, cameras) for cameras in (1, 2, 3, 4)],
        "long_run": speed.long_run(min(LONG_RUN * count, 600.0), check),
        "failures": [asdict(each) for each in results if not each.done or each.contacts],
    }
    targets = {
        f"at least {LEAST_EPISODES} episodes": count >= LEAST_EPISODES,
        f"at least {LEAST_DONE:.0%} done": data["done_rate"] >= LEAST_DONE,
        "no contact": data["contacts"] == 0,
        f"at most {MOST_SLOWDOWN} times as slow as with a perfect camera": data["slowdown"] <= MOST_SLOWDOWN,
        f"at least {LEAST_RATIO} times as fast as OctoMap, on real frames": bool(
            real and (octomap["ratio"] or 0) >= LEAST_RATIO
        ),
    }
    first, *more = _tables(data)
    return Findings(data, first, targets, functools.partial(_draw, pairs, data), tuple(more))


def _summary(pairs: list[tuple[Result, Result]]) -> dict[str, Any]:
    """The totals over pairs of a realistic and an ideal result.

    An episode that is not done counts with the time that it took to fail.
    """
    realistic, ideal = zip(*pairs, strict=True)
    time, ideal_time = (float(np.median([each.time for each in side])) for side in (realistic, ideal))
    return {
        "episodes": len(pairs),
        "done_rate": sum(each.done for each in realistic) / len(pairs),
        "contacts": sum(each.contacts for each in realistic),
        "least_clearance": min(each.clearance for each in realistic),
        "time": time,
        "slowdown": time / ideal_time,
    }


def _real_frame(robot: Robot, real: Recording, number: int) -> dict[str, Any]:
    """The least clearances that one real frame gives.

    The frame is shown for a second, so that a false patch in it counts.
    """
    player = speed.Player(robot, real)
    found = [player.show(number) for _ in range(round(speed.RATE))][-1]
    bodies = [robot.chain.link(link)[0] for link in found.links]
    free = next(row for row, body in enumerate(bodies) if body >= FIRST_FREE_BODY)
    moving = next(row for row, body in enumerate(bodies) if body)
    return {
        "frame": number,
        "least_clearance": float(found.distances[moving]),
        "link": found.links[moving],
        "least_of_free_links": float(found.distances[free]),
    }


def _tables(data: dict[str, Any]) -> list[Table]:
    def millimetres(value: float | None) -> str:
        return "-" if value is None or value > 1 else f"{1000 * value:.0f}"

    octomap, sizes = data["octomap"], ("rod", "ball", "beside", "in_front", "on_floor")
    tables = [
        [["", "episodes", "done", "contacts", "least clearance mm", "time s", "slowdown"]]
        + [
            [
                label,
                *(f"{row['episodes']}", f"{row['done_rate']:.3f}", f"{row['contacts']}"),
                *(millimetres(row["least_clearance"]), f"{row['time']:.1f}", f"{row['slowdown']:.2f}"),
            ]
            for label, row in data["groups"].items()
        ],
        [["real frame", "least clearance mm", "of", "of links 3 to 7"]]
        + [
            [
                str(row["frame"]),
                millimetres(row["least_clearance"]),
                row["link"],
                millimetres(row["least_of_free_links"]),
            ]
            for row in data["real_frames"]
        ],
        [["", "real", "simulated"]]
        + [[name, *(f"{value:.1f}" for value in both)] for name, both in data["real_and_simulated"].items()],
        [["range m", "least rod mm", "least ball", "hidden beside a link", "in front of it", "on the floor"]]
        + [[f"{row['range']:g}", *(millimetres(row[key]) for key in sizes)] for row in data["ranges"]],
        [
            [f"a {octomap['frames']} 1280 x 720 frame", "Leeway ms", "OctoMap ms", "ratio"],
            [
                "",
                *(
                    "-" if octomap[key] is None else f"{octomap[key]:.1f}"
                    for key in ("leeway_ms", "octomap_ms", "ratio")
                ),
            ],
        ],
        [["cameras", "ms for a frame from each", "peak MB"]]
        + [[str(row["cameras"]), f"{row['ms']:.1f}", f"{row['peak_mb']:.0f}"] for row in data["cameras"]],
        [["long run s", "ms a frame", "most points", "process MB", "contacts"]]
        + [
            [
                f"{row['time']:.0f}",
                f"{row['ms']:.1f}",
                *(f"{row[key]:.0f}" for key in ("points", "resident_mb", "contacts")),
            ]
            for row in data["long_run"]
        ],
    ]
    return [table for table in tables if len(table) > 1]


def _draw(pairs: list[tuple[Result, Result]], data: dict[str, Any], figure: Any) -> None:
    times, hiding, memory = figure.subplots(1, 3)
    for mount, marker in zip(MOUNTS, "os^", strict=True):
        chosen = np.reshape(
            [(ideal.time, real.time) for real, ideal in pairs if real.mount == mount], (-1, 2)
        )
        times.plot(*chosen.T, marker, markersize=4, alpha=0.6, label=mount)
    times.axline((6, 6), slope=1, color=OTHERS)
    times.set(title="Time of each episode", xlabel="perfect camera, s", ylabel="realistic camera, s")
    times.legend()
    ranges = [row["range"] for row in data["ranges"]]
    for key, label, style in (
        ("in_front", "hidden in front of a link", "-"),
        ("beside", "hidden beside a link", "-"),
        ("ball", "smallest ball found", "o--"),
        ("rod", "thinnest rod found", "s--"),
    ):
        hiding.plot(ranges, [100 * (row[key] or np.nan) for row in data["ranges"]], style, label=label)
    hiding.set(title="What can hide", xlabel="range, m", ylabel="cm", ylim=(0, None))
    hiding.legend()
    rows = data["long_run"]
    memory.plot([row["time"] for row in rows], [row["points"] for row in rows], "o-", color=OURS)
    memory.set(title="Most points held, in a long run", xlabel="s", ylim=(0, 1.3 * memory.get_ylim()[1]))
