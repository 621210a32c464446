"""Checks a plan against the tasks and the rules themselves, in seconds, with none of the planners' code."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from leeway_cell.schedule.problem import AGENTS, TICK, Plan, Rules, Task

SLACK = 1e-6


class _Work(NamedTuple):
    """A step of the plan by its task and its agent's name, in seconds."""

    task: Task
    agent: str
    start: float
    end: float


def violations(tasks: Sequence[Task], rules: Rules, plan: Plan) -> list[str]:
    """What is wrong with the plan. Empty if nothing is."""
    if sorted(step.task for step in plan.steps) != list(range(len(tasks))):
        return ["not every task is done exactly once"]
    rows = [
        _Work(tasks[step.task], AGENTS[step.agent], step.start * TICK, step.end * TICK) for step in plan.steps
    ]
    ends, found = {task.name: end for task, _, _, end in rows}, []
    for task, agent, start, end in rows:
        needed = task.durations[AGENTS.index(agent)]
        shared = agent == "robot" and any(
            who == "person" and begins < end - SLACK and start < stops - SLACK
            for other, who, begins, stops in rows
            if math.dist(task.position, other.position) < rules.shared - 1e-12
        )
        if needed is None:
            found.append(f"the {agent} cannot do {task.name}")
        elif start < 0 or end - start < needed * (rules.slow_down if shared else 1) - SLACK:
            where = " for a shared area" if shared else ""
            found.append(f"{task.name} has too little time{where}")
        found += [
            f"{task.name} starts before {name} ends"
            for name in task.predecessors
            if ends[name] > start + SLACK
        ]
    for agent in AGENTS:
        own = sorted((row for row in rows if row.agent == agent), key=lambda row: row.start)
        for (first, _, _, end), (second, _, start, _) in itertools.pairwise(own):
            travel = math.dist(first.position, second.position) / getattr(rules, f"{agent}_speed")
            change = getattr(rules, f"{agent}_change") if first.tool != second.tool else 0.0
            if start < end + travel + change - SLACK:
                found.append(f"the {agent} cannot get from {first.name} to {second.name} in time")
    if plan.bound > plan.length:
        found.append("it is shorter than its bound")
    return found
