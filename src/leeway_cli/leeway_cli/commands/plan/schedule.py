"""`leeway schedule`: the shortest plan for a person and a robot."""

import argparse
import dataclasses
from pathlib import Path

from leeway_cell.schedule import results
from leeway_cell.schedule.problem import TICK, Problem, Rules
from leeway_cell.schedule.solver import solve
from leeway_cell.schedule.task_file import read_tasks
from leeway_cell.schedule.validator import violations
from leeway_client.console import say
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest
from leeway_model.errors import InputError, unknown
from leeway_model.files.paths import share_dir
from leeway_model.files.printing import format_table
from leeway_model.files.writing import check_writable, write_whole
from leeway_model.settings import within

CHARTS = ("png", "svg", "pdf")
EXAMPLE = "battery"


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Schedule a table of tasks, print the plan and draw its chart.

    No plan is shown or written unless the validator passes it.
    """
    file = Path(options.tasks)
    if options.tasks == EXAMPLE and not file.exists():
        file = share_dir() / "config" / "cell" / f"{EXAMPLE}.csv"
    if (kind := Path(options.chart).suffix[1:].lower()) not in CHARTS:
        raise unknown("kind of chart", kind, CHARTS)
    for target in filter(None, (options.out, options.chart)):
        check_writable(target)
        if Path(target).resolve() == file.resolve():
            raise InputError(f"cannot write {target}: it is the table of tasks")
    given = {field.name: getattr(options, field.name) for field in dataclasses.fields(Rules)}
    rules = Rules(**{name: value for name, value in given.items() if value is not None})
    tasks = read_tasks(file, options.sheet)
    with within(file):
        problem = Problem(tasks, rules)
    say(f"planning {len(tasks)} tasks, for up to {options.seconds:g} s")
    plan = solve(problem, options.seconds, stop.check)
    if wrong := violations(tasks, rules, plan):
        raise JobError(f"the plan failed its check: {wrong[0]}")

    rows = results.entries(problem, plan)
    steps = [
        [row.task.name, row.agent, f"{row.start:.1f}", f"{row.end:.1f}", "slowed" if row.slowed else ""]
        for row in rows
    ]
    proof = (
        "the shortest possible" if plan.bound == plan.length else f"none is under {TICK * plan.bound:.1f} s"
    )
    verdict = f"{TICK * plan.length:.1f} s; {proof}"
    print(
        format_table([["task", "who", "start", "end", ""], *steps]),
        format_table(results.totals(rows)),
        sep="\n\n",
    )
    print(f"\nthe plan takes {verdict}")
    if options.out:
        write_whole(options.out, results.to_csv(rows))
    write_whole(options.chart, results.gantt(rows, f"{file.name}: {verdict}", kind))
    print(f"chart: {options.chart}")
    return 0
