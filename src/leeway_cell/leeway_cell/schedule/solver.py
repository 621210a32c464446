"""The shortest plan, and a proof of how short one can be, by OR-Tools' CP-SAT."""

import itertools
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from leeway_cell.schedule.dispatch import greedy
from leeway_cell.schedule.problem import PERSON, ROBOT, Plan, Problem, Step
from leeway_model.geometry.poses import Array

#: Up to this many tasks, any may follow any other. Beyond it, only so many near in set-up or in time.
WHOLE, NEIGHBOURS = 50, 6
#: The share of the time that goes to the bound.
BOUND_SHARE = 0.15
WORKERS = 8
#: After `PERSON` and `ROBOT`, the third way to do a task: by the robot, slowed in a shared area.
SLOWED = 2


class _Model:
    """The CP-SAT model of who does each task and when.

    As built, it has only the predecessors and one task at a time, and so is a relaxation.
    """

    def __init__(self, problem: Problem, horizon: int) -> None:
        self._problem, tasks = problem, range(len(problem.tasks))
        self.model = model = cp_model.CpModel()
        self.length = model.new_int_var(int(problem.tails.max()), horizon, "")
        self.starts = [model.new_int_var(0, horizon - int(tail), "") for tail in problem.tails]
        self.ends = [model.new_int_var(0, horizon, "") for _ in tasks]
        #: For each task, whether it is done by the person, by the robot, or by the robot slowly.
        self.modes = [[model.new_bool_var("") for _ in range(3)] for _ in tasks]
        self.by_robot = [~modes[PERSON] for modes in self.modes]
        self._sizes = np.vstack([problem.durations, problem.slow]).T.tolist()
        self._intervals = [
            [
                model.new_optional_fixed_size_interval_var(self.starts[i], size, mode, "")
                for size, mode in zip(self._sizes[i], self.modes[i], strict=True)
            ]
            for i in tasks
        ]
        for i in tasks:
            model.add_exactly_one(self.modes[i])
            model.add_bool_and(
                ~mode for mode, size in zip(self.modes[i], self._sizes[i], strict=True) if not size
            )
            model.add(
                self.ends[i]
                == self.starts[i] + cp_model.LinearExpr.weighted_sum(self.modes[i], self._sizes[i])
            )
            model.add(self.length >= self.ends[i])
            for earlier in problem.before[i]:
                model.add(self.starts[i] >= self.ends[earlier])
        model.add_no_overlap(each[PERSON] for each in self._intervals)
        model.add_no_overlap(interval for each in self._intervals for interval in each[ROBOT:])
        model.minimize(self.length)
        self._arcs: dict[tuple[int, int, int], Any] = {}

    def _does(self, agent: int, task: int) -> Any:
        return self.by_robot[task] if agent else self.modes[task][PERSON]

    def _work(self, agent: int) -> Any:
        kinds = (ROBOT, SLOWED) if agent == ROBOT else (PERSON,)
        return sum(
            modes[k] * sizes[k] for modes, sizes in zip(self.modes, self._sizes, strict=True) for k in kinds
        )

    def add_least_setups(self) -> None:
        """Bound the length from below by the least possible set-up.

        Each task but one is travelled to from its nearest, and each tool but one is changed to.
        """
        problem, model = self._problem, self.model
        for agent in (PERSON, ROBOT):
            own = np.flatnonzero(problem.able[agent]).tolist()
            if len(own) < 2:
                continue
            travel = problem.travel[agent][np.ix_(own, own)]
            nearest = np.partition(travel, 1, axis=0)[1].tolist()
            used = {tool: model.new_bool_var("") for tool in set(problem.tools[own].tolist())}
            for task in own:
                model.add_implication(self._does(agent, task), used[problem.tools[task]])
            going = sum(self._does(agent, task) * least for task, least in zip(own, nearest, strict=True))
            changing = int(problem.changes[agent]) * (sum(used.values()) - 1)
            model.add(self.length >= self._work(agent) + going - max(nearest) + changing)

    def add_sequences(self, allowed: Array) -> None:
        """Add the set-up between each agent's tasks. Only `allowed` (2, n, n) pairs may be neighbours."""
        problem, model, count = self._problem, self.model, len(self.starts)
        for agent in (PERSON, ROBOT):
            own = np.flatnonzero(problem.able[agent]).tolist()
            pairs = [(i, j) for i, j in np.argwhere(allowed[agent]).tolist()]
            ends = [(count, count), *((count, i) for i in own), *((i, count) for i in own)]
            arcs = {pair: model.new_bool_var("") for pair in (*pairs, *ends)}
            skipped = [(i, i, ~self._does(agent, i)) for i in range(count)]
            model.add_circuit([*((i, j, arc) for (i, j), arc in arcs.items()), *skipped])
            setups = {(i, j): int(problem.setups[agent, i, j]) for i, j in pairs}
            for (i, j), setup in setups.items():
                model.add(self.starts[j] >= self.ends[i] + setup).only_enforce_if(arcs[i, j])
            model.add(
                self.length >= self._work(agent) + sum(arcs[pair] * setup for pair, setup in setups.items())
            )
            self._arcs |= {(agent, *pair): arc for pair, arc in arcs.items()}

    def add_shared_areas(self) -> None:
        """Let the robot work at full speed only while the person does nothing near it."""
        problem = self._problem
        free = problem.near & ~problem.follows & ~problem.follows.T & problem.able[PERSON]
        for task in np.flatnonzero(problem.able[ROBOT] & free.any(axis=1)):
            near = [self._intervals[other][PERSON] for other in np.flatnonzero(free[task])]
            self.model.add_no_overlap([self._intervals[task][ROBOT], *near])

    def hint(self, plan: Plan) -> None:
        """Start the search from this plan."""
        model, count, taken = self.model, len(self.starts), set()
        for step in plan.steps:
            mode = step.agent + (step.end - step.start > self._problem.durations[step.agent, step.task])
            for k, variable in enumerate(self.modes[step.task]):
                model.add_hint(variable, bool(k == mode))
            model.add_hint(self.starts[step.task], step.start)
            model.add_hint(self.ends[step.task], step.end)
        for agent in (PERSON, ROBOT):
            round_trip = [count, *(step.task for step in plan.of(agent)), count]
            taken |= {(agent, *pair) for pair in itertools.pairwise(round_trip)}
        for key, arc in self._arcs.items():
            model.add_hint(arc, key in taken)
        model.add_hint(self.length, plan.length)

    def steps(self, solver: cp_model.CpSolver) -> list[Step]:
        """The solver's plan."""
        rows = zip(self.by_robot, self.starts, self.ends, strict=True)
        return [
            Step(i, int(solver.boolean_value(a)), solver.value(b), solver.value(c))
            for i, (a, b, c) in enumerate(rows)
        ]


def solve(
    problem: Problem, seconds: float, check: Callable[[], None] = lambda: None, repeatable: bool = False
) -> Plan:
    """Search for the shortest plan, and a bound on it, for about `seconds`. `check` raises to end it.

    If `repeatable`, the time is CP-SAT's count of its work, and the plan is the same on every computer.
    """
    count = len(problem.tasks)
    plan = tighten(problem, list(greedy(problem, min(12_000 // count, 150)).steps))

    def run(built: _Model, share: float, improve_only: bool = False) -> tuple[cp_model.CpSolver, bool]:
        solver = cp_model.CpSolver()
        options = solver.parameters
        options.num_workers = 1 if repeatable else WORKERS
        options.use_lns_only = improve_only and not repeatable
        options.catch_sigint_signal, options.cp_model_probing_level = False, 0
        setattr(options, "max_deterministic_time" if repeatable else "max_time_in_seconds", share * seconds)
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(solver.solve, built.model)
            try:
                while not wait([job], 0.1).done:
                    check()
            finally:
                solver.stop_search()
        return solver, job.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE)

    relaxed = _Model(problem, plan.length)
    relaxed.add_least_setups()
    bound = max(run(relaxed, BOUND_SHARE)[0].best_objective_bound, problem.tails.max())

    whole = _Model(problem, plan.length)
    whole.add_sequences(_neighbours(problem, plan))
    whole.add_shared_areas()
    whole.hint(plan)
    solver, solved = run(whole, 1 - BOUND_SHARE, count > WHOLE)
    if solved:
        plan = tighten(problem, whole.steps(solver))
        if count <= WHOLE:  # Beyond that the model leaves plans out, so its bound proves nothing.
            bound = max(bound, solver.best_objective_bound)
    return plan._replace(bound=math.ceil(bound - 1e-6))


def _neighbours(problem: Problem, plan: Plan) -> Array:
    count = len(problem.tasks)
    allowed = (
        problem.able[:, :, None] & problem.able[:, None, :] & ~problem.follows & ~np.eye(count, dtype=bool)
    )
    if count > WHOLE:
        starts = np.array([step.start for step in sorted(plan.steps)])
        apart, chosen = np.abs(starts[:, None] - starts), np.zeros_like(allowed)
        for cost in (apart, 20 * problem.setups + apart):
            nearest = np.argsort(np.where(allowed, cost, np.inf), axis=2, kind="stable")[:, :, :NEIGHBOURS]
            np.put_along_axis(chosen, nearest, True, axis=2)
        for agent in (PERSON, ROBOT):
            order = [step.task for step in plan.of(agent)]
            for skip in (1, 2):
                chosen[agent, order[:-skip], order[skip:]] = True
        allowed &= chosen | chosen.transpose(0, 2, 1)
    return allowed


def tighten(problem: Problem, steps: list[Step]) -> Plan:
    """The same order of work, with no needless wait or slow-down."""

    def overlapped(step: Step, others: list[Step]) -> bool:
        near = (o for o in others if o.agent == PERSON and problem.near[step.task, o.task])
        return step.agent == ROBOT and any(o.start < step.end and step.start < o.end for o in near)

    for _ in range(2):
        steps = sorted(steps, key=lambda step: step.start)
        for k, step in enumerate(steps):
            if not overlapped(
                quick := step._replace(end=step.start + int(problem.durations[step.agent, step.task])), steps
            ):
                steps[k] = quick
        fast = {s.task for s in steps if s.agent == ROBOT and s.end - s.start < problem.slow[s.task]}
        moved: dict[int, Step] = {}
        last: dict[int, int] = {}
        for step in steps:
            waits = [moved[task].end for task in problem.before[step.task]]
            if step.agent in last:
                waits.append(
                    moved[last[step.agent]].end + int(problem.setups[step.agent, last[step.agent], step.task])
                )
            for other in moved.values():
                if (
                    other.agent != step.agent
                    and problem.near[step.task, other.task]
                    and fast & {step.task, other.task}
                ):
                    waits.append(other.end)
            start = max(waits, default=0)
            moved[step.task] = step._replace(start=start, end=start + step.end - step.start)
            last[step.agent] = step.task
        steps = list(moved.values())
    return Plan(tuple(sorted(steps, key=lambda step: step.start)))
