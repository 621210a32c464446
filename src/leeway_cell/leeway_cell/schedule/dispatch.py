"""Plans made by handing out one task at a time: the thesis's random search, and a greedy one."""

from collections.abc import Callable

import numpy as np

from leeway_cell.schedule.problem import PERSON, ROBOT, Plan, Problem, Step
from leeway_model.geometry.poses import Array

#: From an agent, the tasks that they could begin and their last one (or -1), to the one that they take.
Choose = Callable[[int, Array, int], int]
NEVER = np.iinfo(np.int64).max


def dispatch(problem: Problem, choose: Choose, able: Array) -> Plan:
    """Make a plan by handing out one task at a time.

    Whoever is free first takes a task whose predecessors are done, or waits for the other.
    """
    count = len(problem.tasks)
    ends, clocks, last = np.full(count, NEVER), [0, 0], [-1, -1]
    steps: dict[int, Step] = {}
    needs = np.zeros((count, count), bool)
    for task, before in enumerate(problem.before):
        needs[task, before] = True
    waiting, running = needs.sum(axis=1), list[int]()
    while len(steps) < count:
        now = min(clocks)
        for task in [task for task in running if ends[task] <= now]:
            waiting -= needs[:, task]
            running.remove(task)
        options = [
            np.flatnonzero((waiting == 0) & (ends == NEVER) & able[agent]) for agent in (PERSON, ROBOT)
        ]
        agent = next((a for a in (PERSON, ROBOT) if clocks[a] == now and len(options[a])), None)
        if agent is None:
            clocks = [max(clock, int(ends[running].min())) for clock in clocks]
            continue
        task = choose(agent, options[agent], last[agent])
        start = now + (int(problem.setups[agent, last[agent], task]) if last[agent] >= 0 else 0)
        steps[task] = Step(task, agent, start, start + int(problem.durations[agent, task]))
        last[agent] = task
        running.append(task)
        # Only their latest tasks can overlap anew, and nothing rests on the robot's while it runs.
        if min(last) >= 0 and problem.near[last[PERSON], last[ROBOT]]:
            theirs, ours = steps[last[PERSON]], steps[last[ROBOT]]
            if theirs.start < ours.end and ours.start < theirs.end:
                steps[ours.task] = ours._replace(end=ours.start + int(problem.slow[ours.task]))
        for each in (steps[own] for own in last if own >= 0):
            ends[each.task] = each.end
            clocks[each.agent] = max(clocks[each.agent], each.end)
    return Plan(tuple(sorted(steps.values(), key=lambda step: step.start)))


def random_search(problem: Problem, seed: int = 0, tries: int = 80) -> Plan:
    """The baseline (Salamina 2024, 2.3): the best of so many plans in which each choice is random."""
    random = np.random.default_rng(seed)
    plans = (
        dispatch(problem, lambda _, tasks, __: int(random.choice(tasks)), problem.able) for _ in range(tries)
    )
    return min(plans, key=lambda plan: plan.length)


def greedy(problem: Problem, tries: int) -> Plan:
    """The best of so many plans, which weigh set-up, aptness and urgency each in its own way."""
    random, durations = np.random.default_rng(0), problem.durations
    others = np.where(problem.able[::-1], durations[::-1], 2 * durations)
    inaptness = (durations - others) / np.maximum(durations + others, 1)
    typical = problem.quickest.mean()

    def attempt() -> Plan:
        apt, urgent, noise = random.uniform(0, (1.0, 0.3, 0.1)) * (typical, 1, typical)
        likes = apt * inaptness - urgent * problem.tails + noise * random.standard_normal(durations.shape)

        def choose(agent: int, tasks: Array, last: int) -> int:
            return int(
                tasks[(likes[agent, tasks] + problem.setups[agent, last, tasks] * (last >= 0)).argmin()]
            )

        return dispatch(problem, choose, problem.able & (inaptness < random.uniform(0, 1.5)))

    return min((attempt() for _ in range(tries)), key=lambda plan: plan.length)
