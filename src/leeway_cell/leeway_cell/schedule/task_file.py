"""Reads a table of tasks, as people save it."""

import math
import re
from collections.abc import Collection
from pathlib import Path

from leeway_cell.schedule.problem import AGENTS, MAX_TASKS, PERSON, ROBOT, Task
from leeway_model.errors import InputError, unknown
from leeway_model.files import headings, tables
from leeway_model.files.units import METRES, SECONDS, symbol
from leeway_model.settings import within

_PERSON, _TIME = ("person", "human", "operator", "worker", "manual"), ("", "time", "duration")
_CRITERIA = [f"{kind}{number}" for kind in ("na", "taa") for number in range(1, 6)]
#: Each column's names, once case, punctuation and a unit are gone. An earlier one wins.
COLUMNS = {
    "task": ("task", "id", "taskid", "step", "name", "taskname"),
    "who": ("who", "whocandoit", "agent", "by", "doneby", "resource"),
    **{
        agent: tuple(name for who in names for word in _TIME for name in (who + word, word + who))
        for agent, names in zip(AGENTS, (_PERSON, ("robot",)), strict=True)
    },
    "duration": ("duration", "time", "cycletime"),
    "tool": ("tool", "tools"),
    "x": ("x", "positionx", "posx"),
    "y": ("y", "positiony", "posy"),
    "position": ("position", "place"),
    "after": ("predecessors", "predecessor", "after", "dependson", "requires", "prerequisites"),
    **{name: (name,) for name in ("na", "taa", *_CRITERIA)},
}
WHO = dict.fromkeys((*_PERSON, "h", "p"), (True, False)) | dict.fromkeys(("robot", "r"), (False, True))
WHO |= dict.fromkeys(("either", "both", "any"), (True, True))
#: A last row that begins so is no task.
TOTALS = ("total", "totals", "sum")
NOTHING = ("", "-", "\u2013", "\u2014", "n/a", "none")
#: Table 2.1 of Salamina 2024 scores each criterion from -2 to 2, and weights it by this.
WEIGHT = 10


def read_tasks(path: Path, sheet: str = "") -> list[Task]:
    """Read the tasks of a CSV or xlsx file.

    Columns that it does not know, such as a description, are passed over.
    """
    rows = tables.read_table(path, MAX_TASKS, sheet, {name for names in COLUMNS.values() for name in names})
    with within(path):
        table = headings.under_heading(path, rows, _is_heading)
        if table is None:
            raise InputError("expected a heading with task, and with duration or with person and robot")
        columns = table.find(COLUMNS)
        if ("x" in columns) != ("y" in columns) or 0 < len(columns.keys() & _CRITERIA) < len(_CRITERIA):
            raise InputError(f"line {table.line}: x needs y, and a score needs all of NA1 to TAA5")
        units = {key: table.columns[place].unit for key, place in columns.items()}
        body = [
            (row.line, {key: row.cells[c] if c < len(row.cells) else "" for key, c in columns.items()})
            for row in table.rows
        ]
        if body and _is_totals(table):
            body.pop()
        lines: dict[str, int] = {}
        for line, cells in body:
            if not cells["task"] or lines.setdefault(cells["task"], line) != line:
                twice = f"{cells['task']} is on line {lines[cells['task']]} too" if cells["task"] else ""
                raise InputError(f"line {line}: {twice or 'the task has no name'}")
        mark = _decimal_mark([cells for _, cells in body])
        tasks = []
        for line, cells in body:
            with within(f"line {line}"):
                tasks.append(_Row(cells, units, mark).task(lines))
    return tasks


_UNIT = re.compile(r"\s*([a-zA-Z]+)$")


def _decimal_mark(rows: list[dict[str, str]]) -> str:
    times, places = (
        [_UNIT.sub("", cells.get(key, "")) for cells in rows for key in keys]
        for keys in ((*AGENTS, "duration"), "xy")
    )
    marked = [cell for cell in times + places if tables.is_number(cell) and not cell.lstrip("+-").isdecimal()]
    if marked and all(cell in times and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked):
        raise InputError(f"{marked[0]} may be thousands or a fraction; save it without a thousands separator")
    return tables.decimal_mark(marked)


def _is_heading(columns: list[headings.Column]) -> bool:
    found = headings.places(columns, COLUMNS)
    return "task" in found and bool(found.keys() & {*AGENTS, "duration"})


def _is_totals(table: headings.Table) -> bool:
    """Whether the last row is one of totals. Its label is in the first column, or after an index."""
    cells = table.rows[-1].cells[: 1 if table.columns[0].name else 2]
    return any(label.name in TOTALS for label in headings.columns_of(cells))


class _Row:
    """Turns the cells of one row into a `Task`."""

    def __init__(self, cells: dict[str, str], units: dict[str, str], mark: str) -> None:
        self._cells = {key: cell for key, cell in cells.items() if cell.lower() not in NOTHING}
        self._name, self._units, self._mark = cells["task"], units, mark

    def task(self, names: Collection[str]) -> Task:
        cells, scores = self._cells, self._scores()
        durations = [self._seconds(agent if agent in cells else "duration") for agent in AGENTS]
        if "who" in cells:
            able = self._who()
        elif scores:
            _, ease = scores
            able = (True, ease > 0 or durations[PERSON] is None)
        else:
            able = (True, True)
        for agent, can, duration in zip(AGENTS, able, durations, strict=True):
            if "who" in cells and can and duration is None:
                raise InputError(f"the {agent} may do {self._name}, but has no duration for it")
        person, robot = (duration if can else None for can, duration in zip(able, durations, strict=True))
        tool = cells.get("tool", "").casefold()
        return Task(self._name, (person, robot), tool, self._position(), self._predecessors(names), scores)

    def _who(self) -> tuple[bool, bool]:
        words = [
            word
            for word in re.findall(r"\w+", self._cells["who"].lower())
            if word not in ("or", "and", "only")
        ]
        if not words or not WHO.keys() >= {*words}:
            raise unknown("who", self._cells["who"], ("person", "robot", "either"))
        return any(WHO[word][PERSON] for word in words), any(WHO[word][ROBOT] for word in words)

    def _number(self, key: str, cell: str, factors: dict[str, float]) -> float:
        with within(key):
            own = _UNIT.search(cell) if cell[:1] in "0123456789+-.," else None
            if (unit := symbol(own[1]) if own else self._units[key]) and unit not in factors:
                raise unknown("unit", unit, factors)
            if not math.isfinite(value := tables.number(cell[: own.start()] if own else cell, self._mark)):
                raise InputError(f"{cell} is not a finite number")
            return value * factors.get(unit, 1.0)

    def _seconds(self, key: str) -> float | None:
        if (cell := self._cells.get(key)) is None:
            return None
        if clock := re.fullmatch(r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d(?:[.,]\d+)?)", cell):
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        return self._number(key, cell, SECONDS)

    def _position(self) -> tuple[float, float]:
        if "x" in self._units:
            x, y = (self._number(key, self._cells.get(key, ""), METRES) for key in "xy")
        elif "position" in self._units:
            cell = self._cells.get("position", "").strip("()[] ")
            parts = re.split(r"\s*[;/|]\s*|,?\s+" if re.search(r"[;/|\s]", cell) else ",", cell)
            if len(parts) != 2:
                raise InputError(f"position: expected x and y, as in 0.4; 1.2, but got {cell[:40]!r}")
            self._mark = tables.decimal_mark(parts)
            x, y = (self._number("position", part, METRES) for part in parts)
        else:
            x = y = 0.0
        return x, y

    def _predecessors(self, names: Collection[str]) -> tuple[str, ...]:
        """The names in the cell of predecessors.

        A name may hold a space or a comma, so a piece is divided only if it is not a name.
        """
        pieces = [self._cells.get("after", "")]
        for divider in (r"[;|\n]", r"[,+&]", r"\s+"):
            parted = [(piece, [part.strip() for part in re.split(divider, piece)]) for piece in pieces]
            pieces = [
                part
                for piece, parts in parted
                for part in (
                    [piece] if piece in names or (divider == r"\s+" and parts[0] not in names) else parts
                )
            ]
        return tuple(filter(None, pieces))

    def _scores(self) -> tuple[float, float] | None:
        keys, most = (_CRITERIA, 2) if self._cells.keys() & _CRITERIA else (["na", "taa"], 10 * WEIGHT)
        if not self._cells.keys() & keys:
            return None
        self._units = self._units | dict.fromkeys(keys, "")
        values = [self._number(key, self._cells.get(key, ""), {}) for key in keys]
        if max(map(abs, values)) > most:
            raise InputError(f"a score must be from -{most} to {most}")
        return (WEIGHT * sum(values[:5]), WEIGHT * sum(values[5:])) if most == 2 else (values[0], values[1])
