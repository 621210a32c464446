"""`leeway bench reach`: the share of random reachable poses that each arm gets to from home."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from leeway_bench import workers
from leeway_bench.output import OURS, Findings
from leeway_controller.controller import Controller
from leeway_controller.hierarchy.solver import named_tasks
from leeway_model.files import paths
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome, Result
from leeway_model.robot import Robot, load_robot
from leeway_model.sensing.clearances import Clearances

TARGET = 0.995
#: The lowest `controller.rate`, which makes a run five times as quick as the usual one. In Hz.
RATE = 50.0
#: A pose counts as reachable if the arm has this many self margins to itself and the floor there.
ROOM = 1.5


@functools.cache
def _robot(name: str) -> Robot:
    robot = load_robot(name)
    return robot.with_settings(controller=replace(robot.settings.controller, rate=RATE), mobile=None)


def random_pose(robot: Robot, seed: int) -> Array:
    """The tool's pose at random joint positions that the margins and the tool's least altitude allow."""
    random, limits = np.random.default_rng([18, seed]), robot.limits
    lower, upper = np.nan_to_num([limits.lower, limits.upper], neginf=-np.pi, posinf=np.pi)
    altitude: Any = named_tasks(robot).get("tool_altitude")
    at_home = robot.body.own_gaps(robot.segments(robot.configuration("home"))[None])
    while True:
        q = np.asarray(random.uniform(lower, upper))
        pose, gaps = robot.world_from_tool(q), robot.body.own_gaps(robot.segments(q)[None])
        high = altitude is None or altitude.plane @ pose[:, 3] > altitude.settings.keep
        if high and (gaps >= np.minimum(ROOM * robot.settings.safety.self_margin, at_home - 1e-9)).all():
            return pose


def attempt(name: str, seed: int) -> Result:
    """Send a robot with perfect drives, and nothing near it, to one pose."""
    robot = _robot(name)
    controller, q, now = Controller(robot), robot.configuration("home"), 0.0
    mission = None
    while not (mission and mission.result):
        now += controller.dt
        controller.observe_joints(now, q)
        if controller.faults or round(now * RATE) % 5 == 0:
            controller.observe_clearances(Clearances(now))
        if command := controller.tick(now):
            q = command.q
        mission = mission or controller.start(Goal(random_pose(robot, seed)))
    return mission.result


def run(poses: int, first_seed: int, check: Callable[[], None], robots: Sequence[str] = ()) -> Findings:
    """Try that many poses on each robot, by default the shipped ones. `check` raises to end the run."""
    robots = robots or list(paths.shipped_robots())
    seeds = range(first_seed, first_seed + poses)
    results = iter(workers.run_all(attempt, [(name, seed) for name in robots for seed in seeds], check))
    rows: dict[str, dict[str, Any]] = {}
    for name in robots:
        own = {seed: next(results) for seed in seeds}
        outcomes = Counter(result.outcome for result in own.values())
        rows[name] = {
            "share": outcomes[Outcome.REACHED] / poses,
            "unreachable": outcomes[Outcome.UNREACHABLE],
            "failures": {seed: each.message for seed, each in own.items() if each.outcome != Outcome.REACHED},
        }

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.bar_label(axes.bar(list(rows), [len(row["failures"]) for row in rows.values()], color=OURS))
        axes.axhline((1 - TARGET) * poses, color="black", linestyle="--", label="the target's allowance")
        axes.set(ylabel=f"poses missed, of {poses}", ylim=(0, None))
        axes.legend()

    table = [[name, f"{row['share']:.1%}", str(row["unreachable"])] for name, row in rows.items()]
    targets = {f"every arm reaches {TARGET:.1%}": all(row["share"] >= TARGET for row in rows.values())}
    return Findings(
        {"poses": poses, "robots": rows}, [["robot", "reached", "unreachable"], *table], targets, draw
    )
