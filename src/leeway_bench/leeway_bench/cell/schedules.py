"""Seeded scheduling problems, each planned by the solver and by the thesis's random search."""

from collections.abc import Callable
from typing import Any

import numpy as np

from leeway_cell.schedule.dispatch import random_search
from leeway_cell.schedule.problem import TICK, Problem, Rules, Task
from leeway_cell.schedule.solver import solve
from leeway_cell.schedule.validator import violations


def problem_of(count: int, seed: int) -> Problem:
    """A seeded problem of `count` tasks.

    They lie on a pack of 2 m by 1.2 m, with five tools. A third of the tasks are the person's alone.
    """
    random, tasks = np.random.default_rng([11, count, seed]), list[Task]()
    for index in range(count):
        person = round(random.uniform(10, 90), 1)
        robot = round(person * random.uniform(0.7, 2.0), 1) if random.random() > 1 / 3 else None
        recent = tasks[-max(count // 4, 4) :]
        before: Any = (
            random.choice(len(recent), min(int(random.integers(3)), len(recent)), replace=False)
            if recent
            else []
        )
        x, y = random.uniform(0, (2.0, 1.2)).round(2).tolist()
        names = tuple(recent[k].name for k in before)
        tasks.append(Task(f"T{index + 1}", (person, robot), f"tool {random.integers(5)}", (x, y), names))
    return Problem(tasks, Rules())


def compare(count: int, seed: int, seconds: float, check: Callable[[], None]) -> dict[str, Any]:
    """Plan one problem both ways. Returns the lengths in seconds, and either plan's violations."""
    problem = problem_of(count, seed)
    plan = solve(problem, seconds, check)
    baseline = random_search(problem, seed)
    return {
        "tasks": count,
        "seed": seed,
        "length": TICK * plan.length,
        "bound": TICK * plan.bound,
        "baseline": TICK * baseline.length,
        "faults": [
            violation
            for each in (plan, baseline)
            for violation in violations(problem.tasks, problem.rules, each)
        ],
    }
