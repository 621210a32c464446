"""`leeway bench cell`: the markers' accuracy, the gaze filters, and the schedule against its baseline."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.base.encounters import mobile_robot
from leeway_bench.cell import gazes, schedules
from leeway_bench.output import OTHERS, OURS, Findings
from leeway_cell.schedule.problem import ROBOT
from leeway_lockstep.cell import LockstepCellRobot
from leeway_lockstep.mobile import MobileLockstep
from leeway_model.geometry import poses
from leeway_model.goal import FreeAxes, Goal, Outcome
from leeway_model.scene import load_scene
from leeway_model.sensing import odometry

PARKINGS, PARKING_ERROR, PARKING_TURN = 20, 0.05, 0.03
SIZES, SEEDS, SECONDS = (10, 20, 50, 100, 200), 2, 20.0


def park_and_reach(seed: int) -> dict[str, float]:
    """Park with an error, reach for a screw by the markers, and measure the miss.

    Returns the tool's true distance from the screw, and what it would have been by odometry alone, in metres.
    """
    robot, random = mobile_robot(), np.random.default_rng([12, seed])
    scene = load_scene("disassembly", robot)
    angle = random.uniform(0, math.tau)
    station = scene.journeys[-1].station
    error = (
        PARKING_ERROR * math.cos(angle),
        PARKING_ERROR * math.sin(angle),
        random.uniform(-1, 1) * PARKING_TURN,
    )
    scene_from_root = odometry.pose_of(station + error)
    belief = tuple(odometry.place_of(odometry.pose_of(station) @ poses.inverse(scene_from_root)).tolist())
    scene = replace(scene, people=(), odometry_error=belief, seed=seed)
    pipeline = MobileLockstep(robot, scene)
    pipeline.platform.plant.state[:3] = station + error  # type: ignore[attr-defined]
    cell_robot = LockstepCellRobot(pipeline, scene)
    cell = cell_robot.cell
    assert cell.problem is not None
    screws = [
        task for task in cell.problem.tasks if task.durations[ROBOT] and task.name != cell.settings.arrival
    ]
    spot = np.array([*screws[seed % len(screws)].position, cell.settings.standoff])
    goal = Goal(poses.from_xyz_rpy(spot, (math.pi, 0, 0)), free_axes=FreeAxes.ROLL)
    reached = cell_robot.located_at() > 0 and cell_robot.reach(goal, "").outcome == Outcome.REACHED
    truly = poses.apply(cell.carrier_from_work, spot)
    blind = math.dist(truly, poses.apply(poses.inverse(pipeline.simulator.fixed_from_scene), truly))
    return {
        "error": math.dist(cell_robot.true_tool(), spot) if reached else math.inf,
        "without_markers": blind,
    }


def run(first_seed: int, check: Callable[[], None]) -> Findings:
    """Run the cell benchmark. `check` raises to end the run."""
    parkings = workers.run_all(park_and_reach, [(first_seed + k,) for k in range(PARKINGS)], check)
    filters = gazes.compare(first_seed)
    plans = [schedules.compare(size, first_seed + k, SECONDS, check) for size in SIZES for k in range(SEEDS)]
    errors = {key: 1000 * np.array([each[key] for each in parkings]) for key in parkings[0]}
    table = [
        ["from the screw, mm", "least", "median", "greatest"],
        *([key, *(f"{x:.2f}" for x in (min(mm), np.median(mm), max(mm)))] for key, mm in errors.items()),
        ["gaze filter", "jitter mm", "lag s", "pursuit lag s"],
        *(
            [name, f"{1000 * f['jitter']:.1f}", f"{f['lag']:.2f}", f"{f['pursuit_lag']:.2f}"]
            for name, f in filters.items()
        ),
        ["schedule, s", "plan", "bound", "best of 80"],
        *(
            [f"{p['tasks']} tasks", *(f"{p[key]:.0f}" for key in ("length", "bound", "baseline"))]
            for p in plans
        ),
    ]
    ours, theirs = filters[gazes.OURS], filters[gazes.THEIRS]
    targets = {
        "the tool within 3 mm of the screw": bool(errors["error"].max() < 3),
        "less lag than the moving mean, at no more jitter": ours["lag"] < theirs["lag"]
        and ours["jitter"] <= theirs["jitter"],
        "no plan is worse than the baseline": all(p["length"] <= p["baseline"] for p in plans),
        "every plan passes the validator": not any(p["faults"] for p in plans),
    }
    data = {"first_seed": first_seed, "parkings": parkings, "filters": filters, "schedules": plans}
    return Findings(data, table, targets, functools.partial(_draw, errors["error"], filters, plans))


def _draw(
    errors: Any, filters: dict[str, dict[str, float]], plans: list[dict[str, Any]], figure: Any
) -> None:
    figure.set_size_inches(13, 4)
    markers, gaze, schedule = figure.subplots(1, 3)
    markers.ecdf(np.minimum(errors, 50), color=OURS)
    markers.set(title="Tool from the screw", xlabel="mm", ylabel="share of parkings", xlim=(0, None))
    for name, each in filters.items():
        place = (1000 * each["jitter"], each["lag"])
        gaze.plot(*place, "o", color=OURS if name == gazes.OURS else OTHERS)
        gaze.annotate(name, place, (5, 3), textcoords="offset points")
    gaze.margins(0.2)
    gaze.set(title="Gaze filters", xlabel="jitter (mm)", ylabel="lag (s)", xlim=(0, None))
    for key, colour, label in (("baseline", OTHERS, "best of 80"), ("length", OURS, "plan")):
        schedule.plot(
            [p["tasks"] for p in plans], [p[key] / p["bound"] for p in plans], "o", color=colour, label=label
        )
    schedule.set(title="Length over the proven bound", xlabel="tasks", xscale="log")
    schedule.legend(loc="lower right")
