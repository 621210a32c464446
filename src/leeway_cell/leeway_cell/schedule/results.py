"""A plan as a table, as totals and as a Gantt chart."""

import csv
import io
from typing import NamedTuple

from leeway_cell.schedule.problem import AGENTS, ROBOT, TICK, Plan, Problem, Task
from leeway_model.files.tables import as_text

COLOURS = {"work": "#4c9be8", "slowed": "#e8735a", "tool change": "#e8c44c", "travel": "#b9c0c9"}


class Entry(NamedTuple):
    """A step in seconds, with what comes before its start. The agent travels, changes and waits."""

    task: Task
    agent: str
    travel: float
    change: float
    idle: float
    start: float
    end: float
    slowed: bool


def entries(problem: Problem, plan: Plan) -> list[Entry]:
    """The plan's steps as entries, in order of their start."""
    found, last = [], dict[int, tuple[int, int]]()
    for task, agent, start, end in plan.steps:
        before, free = last.get(agent, (task, 0))
        travel, setup = problem.travel[agent, before, task], problem.setups[agent, before, task]
        times = (TICK * float(each) for each in (travel, setup - travel, start - free - setup, start, end))
        slowed = bool(end - start > problem.durations[agent, task])
        found.append(Entry._make((problem.tasks[task], AGENTS[agent], *times, slowed)))
        last[agent] = (task, end)
    return found


def totals(rows: list[Entry]) -> list[list[str]]:
    """A table of each agent's seconds. Idle time runs to the end of the plan."""
    table = [["", "tasks", "work", "slowed", "travel", "tool changes", "idle"]]
    length = max(row.end for row in rows)
    for agent in AGENTS:
        own = [row for row in rows if row.agent == agent]
        work = sum(row.end - row.start for row in own)
        lost = sum(row.end - row.start - (row.task.durations[ROBOT] or 0) for row in own if row.slowed)
        spent = [work - lost, lost, sum(row.travel for row in own), sum(row.change for row in own)]
        table.append([agent, str(len(own)), *(f"{abs(each):.1f}" for each in (*spent, length - sum(spent)))])
    return table


def to_csv(rows: list[Entry]) -> str:
    """The plan as CSV, with a row for each task. `automate` says whether both its scores are above zero."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(
        ["task", "who", "travel", "tool_change", "idle", "start", "end", "slowed", "tool", "automate"]
    )
    for task, agent, *times, slowed in rows:
        worth = "" if task.scores is None else "yes" if min(task.scores) > 0 else "no"
        shown = [f"{time:.1f}" for time in times]
        writer.writerow(
            [as_text(task.name), agent, *shown, "yes" if slowed else "no", as_text(task.tool), worth]
        )
    return text.getvalue()


def gantt(rows: list[Entry], title: str, kind: str) -> bytes:
    """Draw the Gantt chart, with a line for each task, by agent. `kind` is png, svg or pdf."""
    from matplotlib.figure import Figure  # An extra, and slow to import.
    from matplotlib.patches import Patch

    rows = sorted(rows, key=lambda row: row.agent)
    figure = Figure(figsize=(11, min(1.6 + 0.17 * len(rows), 180)), layout="constrained")
    axes = figure.subplots()
    for y, row in enumerate(rows):
        set_off = row.start - row.idle - row.change - row.travel
        spans = [(set_off, row.travel), (set_off + row.travel, row.change), (row.start, row.end - row.start)]
        colours = [COLOURS[name] for name in ("travel", "tool change", "slowed" if row.slowed else "work")]
        axes.broken_barh(spans, (y - 0.4, 0.8), facecolors=colours)
    for agent in AGENTS:
        if own := [y for y, row in enumerate(rows) if row.agent == agent]:
            axes.axhline(own[0] - 0.5, color="black", linewidth=0.6)
            axes.text(
                1.005,
                (own[0] + own[-1]) / 2,
                agent,
                transform=axes.get_yaxis_transform(),
                rotation=270,
                va="center",
            )
    names = ["".join(filter(str.isprintable, row.task.name[:40])) for row in rows]
    axes.set_yticks(range(len(rows)), names, fontsize=8, parse_math=False)
    axes.set(xlabel="time (s)", xlim=(0, None), ylim=(len(rows) - 0.5, -0.5), axisbelow=True)
    axes.set_title(title, parse_math=False)
    axes.grid(axis="x", color="#e4e7eb")
    figure.legend(
        handles=[Patch(color=c, label=n) for n, c in COLOURS.items()], loc="outside lower center", ncols=4
    )
    figure.savefig(image := io.BytesIO(), format=kind, dpi=100)
    return image.getvalue()
