"""`leeway bench toolpath`: the optimiser beside a dense search and the two methods of Guglielmin 2025."""

import functools
import math
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

from leeway_bench.output import OTHERS, OURS, Findings
from leeway_bench.toolpath import dense
from leeway_model.files.paths import outside_data
from leeway_model.geometry import poses
from leeway_model.robot import Robot, load_robot
from leeway_toolpath import spirals
from leeway_toolpath.optimiser import Optimiser
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import NoMotion, Toolpath
from leeway_toolpath.path_file import FileOptions, read_path

#: How many times as fast as the dense search every tool must be, and what the bare flange must exceed.
TARGET_RATIO, FLANGE_RATIO = 50, 500
#: The optimiser is timed this often before the dense search, and as often after it. The median counts.
REPEATS = 5
#: The optimum for the bent sheet on a grid of whole degrees, in radians.
TARGET_TRAVEL = 27.81
SHEET_AT = (0.9, -1.0, 1.3)
#: A tip off the last axis, for which every roll has to be solved.
OFFSET_TOOL = (0.03, 0.0, 0.0)
METHODS = ("optimal", "nearest", "greedy")
COUNTS = (25, 100, 250, 1000)
#: Where the thesis's greedy method failed, from its table 5.1.
FAILED_IN_THESIS = {"conical": (575, 800, 900), "spherical": (575, 825, 875, 950, 975), "planar": ()}
LONG_COUNTS = (1000, 3000, 10_000)


def placed_spiral(kind: str, count: int, robot: Robot) -> Toolpath:
    """A test spiral in its usual place."""
    return spirals.spiral(kind, count, robot).placed(spirals.usual_place(kind, robot))


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def run(check: Callable[[], None]) -> Findings:
    """Run the toolpath benchmark on the KR50.

    The headline is the bent sheet, or a conical spiral where that file is missing.
    """
    robot = load_robot("kr50")
    file = outside_data() / "puzzle_bent.csv"

    def travel(path: Toolpath, **options: Any) -> float:
        try:
            route = Optimiser(robot, ToolpathOptions(**options), progress=lambda *_: check()).route(path)
        except NoMotion:
            return math.inf
        return float(np.linalg.norm(np.diff(route.q, axis=0), axis=1).sum())

    name, headline = "conical spiral", placed_spiral("conical", 437, robot)
    if file.is_file():
        sheet = read_path(file, FileOptions(units="mm", flip_normals=True), robot.reach)
        name, headline = file.name, sheet.placed(poses.from_xyz_rpy(SHEET_AT))

    def race(**tool: Any) -> dict[str, float]:
        options, optimise = ToolpathOptions(**tool), functools.partial(travel, headline, **tool)
        dense.least_travel(robot, Toolpath(headline.poses[:3]), options)
        ours = optimise()  # Neither is timed while it compiles.
        times = [_timed(optimise)[1] for _ in range(REPEATS)]
        dense_travel, dense_time = _timed(lambda: dense.least_travel(robot, headline, options))
        times += [_timed(optimise)[1] for _ in range(REPEATS)]
        seconds = float(np.median(times))
        figures = {"optimal": ours, "dense": dense_travel, "seconds": seconds, "dense_seconds": dense_time}
        others = {method: travel(headline, method=method, **tool) for method in METHODS[1:]}
        return figures | others | {"ratio": dense_time / seconds}

    races = {"flange": race(), "offset tool": race(tool_xyz=OFFSET_TOOL)}
    bare = races["flange"]

    rows: list[dict[str, Any]] = []
    for kind, failed in FAILED_IN_THESIS.items():
        print(f"{kind} spirals", file=sys.stderr, flush=True)
        for count in sorted((*COUNTS, *failed)):
            path = placed_spiral(kind, count, robot)
            rows.append(
                {"spiral": kind, "poses": count} | {method: travel(path, method=method) for method in METHODS}
            )
    growth = [_growth(robot, count, check) for count in LONG_COUNTS]

    def cell(value: float) -> str:
        return f"{value:.3f}" if math.isfinite(value) else "stuck"

    table = [["travel in rad", "poses", *METHODS, "dense", "seconds", "dense seconds", "ratio", "MB"]]
    for tool, row in races.items():
        figures = (cell(row[key]) for key in (*METHODS, "dense", "seconds", "dense_seconds"))
        table.append([f"{name}, {tool}", str(len(headline.poses)), *figures, f"{row['ratio']:.1f}", ""])
    table += [[row["spiral"], str(row["poses"]), *(cell(row[m]) for m in METHODS), *[""] * 5] for row in rows]
    table += [
        [
            "conical, timed too",
            str(row["poses"]),
            *[""] * 4,
            cell(row["seconds"]),
            "",
            "",
            f"{row['megabytes']:.0f}",
        ]
        for row in growth
    ]
    linear = 1.3 * LONG_COUNTS[-1] / LONG_COUNTS[0]
    targets = {
        f"ratio at least {TARGET_RATIO} with every tool": all(
            row["ratio"] >= TARGET_RATIO for row in races.values()
        ),
        f"ratio over {FLANGE_RATIO} with the flange": bare["ratio"] > FLANGE_RATIO,
        "no more travel than the dense search": all(row["optimal"] <= row["dense"] for row in races.values()),
        "every spiral solved, and never worse than a baseline": all(
            row["optimal"] <= min(row["nearest"], row["greedy"], 1e9) + 1e-9 for row in rows
        ),
        "time and memory at most linear": all(
            growth[-1][k] <= linear * growth[0][k] for k in ("seconds", "megabytes")
        ),
    }
    if file.is_file():
        targets[f"travel at most {TARGET_TRAVEL} rad"] = bare["optimal"] <= TARGET_TRAVEL
    data = {"ratio": bare["ratio"], "path": name, "tools": races, "spirals": rows, "growth": growth}
    return Findings(data, table, targets, functools.partial(_draw, rows, growth))


def _growth(robot: Robot, count: int, check: Callable[[], None]) -> dict[str, float]:
    plan = functools.partial(
        Optimiser(robot, progress=lambda *_: check()).plan, placed_spiral("conical", count, robot)
    )
    seconds = _timed(plan)[1]
    tracemalloc.start()
    plan()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"poses": count, "seconds": seconds, "megabytes": peak / 1e6}


def _draw(rows: list[dict[str, Any]], growth: list[dict[str, float]], figure: Any) -> None:
    *panels, cost = figure.subplots(1, 4)
    styles = {"greedy": ("s:", OTHERS), "nearest": ("^--", "#555555"), "optimal": (".-", OURS)}
    for axes, kind in zip(panels, FAILED_IN_THESIS, strict=True):
        own = [row for row in rows if row["spiral"] == kind]
        for method, (style, colour) in styles.items():
            axes.plot(
                [row["poses"] for row in own], [row[method] for row in own], style, color=colour, label=method
            )
        axes.set(title=f"{kind.capitalize()} spiral", xlabel="poses", ylabel="travel (rad)")
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    panels[0].legend()
    for key, colour in (("seconds", OURS), ("megabytes", OTHERS)):
        cost.loglog(
            [row["poses"] for row in growth], [row[key] for row in growth], "o-", color=colour, label=key
        )
    cost.set(title="Growth", xlabel="poses")
    cost.legend()
