"""`leeway bench step`: one whole tick, from kinematics to command, beside Pink, mink and PlaCo."""

import contextlib
import functools
import importlib
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.step.problem import PAIRS, TICKS, Ours, active_pairs, for_peers, make_problem
from leeway_model.robot import load_robot

ROUNDS = 100
TARGET_RATIO = 12

#: Runs from the start, and gives each tick's seconds and the last joint positions.
Contender = Callable[[], tuple[list[float], list[float]]]


def _in_process(peer: Any) -> tuple[list[float], list[float]]:
    peer.reset()
    marks = [time.perf_counter()]
    for _ in range(TICKS):
        q = peer.tick()
        marks.append(time.perf_counter())
    return np.diff(marks).tolist(), q.tolist()


@contextlib.contextmanager
def _placo(python: Path, problem: dict[str, Any]) -> Iterator[Contender]:
    command: list[str | Path] = [python, "-I", Path(__file__).with_name("peers") / "placo_peer.py"]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, text=True, env={"OPENBLAS_NUM_THREADS": "1"}
    ) as process:

        def ask() -> tuple[list[float], list[float]]:
            assert process.stdout is not None
            print(file=process.stdin, flush=True)
            times, q = json.loads(process.stdout.readline())
            return times, q

        print(json.dumps(problem), file=process.stdin)
        yield ask


def run(placo_python: Path | None) -> Findings:
    """Run the step benchmark.

    The contenders take turns, a short run each, so that they share whatever else the machine is doing.
    """
    problem = make_problem(load_robot("kr150_ur10e"))
    robot, plain = problem.robot, for_peers(problem)
    contenders: dict[str, Contender] = {"Leeway": functools.partial(_in_process, Ours(problem))}
    for name in ("Pink", "mink"):
        try:
            peer = importlib.import_module(f"leeway_bench.step.peers.{name.lower()}_peer").Peer(plain)
            contenders[name] = functools.partial(_in_process, peer)
        except ImportError as error:
            print(f"{name} is left out: {error}", file=sys.stderr)
    with contextlib.ExitStack() as stack:
        if placo_python:
            contenders["PlaCo"] = stack.enter_context(_placo(placo_python, plain))
        ends = {name: np.array(contender()[1]) for name, contender in contenders.items()}  # And warms up.
        times: dict[str, list[float]] = {name: [] for name in contenders}
        for _ in range(ROUNDS):
            for name, contender in contenders.items():
                times[name] += contender()[0]

    def way_left(q: Any) -> float:
        return float(np.linalg.norm(robot.world_from_tool(q)[:3, 3] - problem.target[:3, 3]))

    rows = {
        name: {
            "median_ms": 1e3 * float(np.median(times[name])),
            "p99_ms": 1e3 * float(np.percentile(times[name], 99)),
            "tool_progress": way_left(problem.start) - way_left(q),
            "pairs_at_end": len(active_pairs(robot, q, problem.points, problem.extent)),
        }
        for name, q in ends.items()
    }
    ours = rows["Leeway"]
    ratios = {name: row["median_ms"] / ours["median_ms"] for name, row in rows.items()}
    table = [["", "median ms", "99th ms", "over Leeway", "tool progress mm", "pairs at end"]] + [
        [
            name,
            f"{row['median_ms']:.3f}",
            f"{row['p99_ms']:.3f}",
            f"{ratios[name]:.2f}",
            f"{1e3 * row['tool_progress']:.0f}",
            str(row["pairs_at_end"]),
        ]
        for name, row in rows.items()
    ]
    targets = {
        f"Pink's time over ours at least {TARGET_RATIO}": ratios.get("Pink", 0.0) >= TARGET_RATIO,
        "99th percentile within twice the median": ours["p99_ms"] <= 2 * ours["median_ms"],
    }
    data = {"ratio": ratios.get("Pink"), "joints": len(problem.start), "pairs": PAIRS, "contenders": rows}
    return Findings(data, table, targets, functools.partial(_draw, times))


def _draw(times: dict[str, list[float]], figure: Any) -> None:
    axes, names = figure.subplots(), list(times)[::-1]
    parts = axes.boxplot(
        [1e3 * np.array(times[name]) for name in names],
        orientation="horizontal",
        whis=(1, 99),
        showfliers=False,
        tick_labels=names,
        patch_artist=True,
    )
    for name, box in zip(names, parts["boxes"], strict=True):
        box.set_facecolor(OURS if name == "Leeway" else OTHERS)
    axes.set(
        title=f"One tick: 12 joints, {PAIRS} active pairs",
        xlabel="ms (whiskers: 1st and 99th percentile)",
        xlim=(0, None),
    )
