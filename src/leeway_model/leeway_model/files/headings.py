"""Divides a table's rows into titles, a heading and data, and says what the heading calls each column."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from leeway_model.errors import InputError
from leeway_model.files import tables, units
from leeway_model.files.notes import note
from leeway_model.files.tables import Row

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
#: What pandas calls a column without a name, and what it adds to a name that is repeated.
_UNNAMED, _REPEAT = re.compile(r"Unnamed: \d+(_level_\d+)?"), re.compile(r"(?<=\D)\.\d+$")


class Column(NamedTuple):
    """What a heading says of a column.

    For `target-POS_X (mm)`, the `name` is targetposx, the `words` are target, pos and x, and the `unit` is
    mm. Other text in last brackets is a unit too, though not a known one. `group` is the title over the
    column, where the row above divides the columns into groups.
    """

    text: str = ""
    name: str = ""
    words: tuple[str, ...] = ()
    unit: str = ""
    group: str = ""

    def with_group(self) -> "Column":
        """The column as if its group's title stood in its own cell."""
        group = _column(self.group)
        unit = self.unit or (group.unit if units.is_unit(group.unit) else "")
        return self._replace(words=group.words + self.words, unit=unit)


class Table(NamedTuple):
    """A table's parts. With no heading, there are no `columns` and its `line` is 0."""

    path: Path
    titles: list[Row]
    line: int
    columns: list[Column]
    rows: list[Row]

    def find(self, names: Mapping[str, Sequence[str]]) -> dict[str, int]:
        """As `places`, but raises `InputError` if two columns have the same name and unit."""
        found = places(self.columns, names)
        stated = [(column.name, column.unit) for column in self.columns]
        if twice := [key for key, place in found.items() if stated.count(stated[place]) > 1]:
            raise InputError(f"line {self.line}: there are two columns for {twice[0]}")
        return found

    def unit_size(self, among: Sequence[int], sizes: Mapping[str, float]) -> float:
        """The size of the one unit that some columns state, or 1. Raises `InputError` if `sizes` lacks it."""
        stated = {self.columns[place].with_group().unit for place in among if place < len(self.columns)} - {
            ""
        }
        found = set(filter(units.is_unit, stated))
        if len(found) > 1 or not found <= sizes.keys():
            raise InputError(
                f"line {self.line}: the unit is {' and '.join(sorted(found))}; "
                f"expected one of {', '.join(sizes)}"
            )
        if stated and not found:
            note(self.path, f"{min(stated)!r} is no known unit, so the numbers are taken to be in SI units")
        return sizes[found.pop()] if found else 1.0


def places(columns: Sequence[Column], names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Where each key's column is, for the keys that have one. Of a key's names, an earlier one wins."""
    at = {column.name: place for place, column in enumerate(columns)}
    found = {key: [at[name] for name in spellings if name in at] for key, spellings in names.items()}
    return {key: given[0] for key, given in found.items() if given}


def words_of(name: str) -> tuple[str, ...]:
    """A name's words in lower case. Punctuation, a capital or a change to digits starts a new one."""
    return tuple(word.casefold() for word in _WORD.findall(name))


def columns_of(cells: Sequence[str]) -> list[Column]:
    """The columns that one row would name."""
    whole = [_column(cell, suffix=False) for cell in cells]
    taken = {column.name for column in whole}
    columns = []
    for cell, unsplit in zip(cells, whole, strict=True):
        column = _column(cell)
        # Beside x, x_mm is another column. Beside time_max, time_min is not in minutes.
        other = column.name in taken or (column.unit == "min" and f"{column.name}max" in taken)
        columns.append(unsplit if other else column)
    return columns


def under_heading(path: Path, rows: list[Row], is_heading: Callable[[list[Column]], object]) -> Table | None:
    """The table under the first row that `is_heading` accepts, if any is. Its units may have a row too."""
    for index, row in enumerate(rows):
        numbers = _count_numbers(row)
        if index >= tables.SPARE_ROWS and numbers:
            break
        if len(row.cells) - numbers > 1 and is_heading(_grouped(rows, index)):
            table = _table(path, rows, index)
            for title in table.titles:
                if table.rows and _count_numbers(title) >= max(_count_numbers(table.rows[0]), 3):
                    note(path, f"line {title.line} is above the heading, so its numbers are left out")
                    break
            return table
    return None


def from_first_numbers(path: Path, rows: list[Row], least: int) -> Table:
    """The table whose data start at the first row of `least` numbers, for a file with no known names.

    The row above is its heading if it is about as wide. Raises `InputError` if the first row of numbers could
    be a heading or data.
    """
    first = next((index for index, row in enumerate(rows) if _count_numbers(row) >= least), len(rows))
    while first < len(rows) and not _is_headed(rows, first) and _numbers_the_columns(rows, first):
        note(path, f"line {rows[first].line} numbers the columns, so it is taken for a heading")
        rows = rows[:first] + rows[first + 1 :]
    if first < len(rows) and _is_units(rows[first], columns_of([""])):  # As in mm,mm,mm,1,1,1.
        first += 1
    if first == len(rows):
        return Table(path, rows, 0, [], [])
    width, *others = (len(row.cells) for row in rows[first : first + 2])
    starts_with_number = [tables.is_number(row.cells[0]) for row in rows[first : first + 20]]
    if others and not starts_with_number[0] and all(starts_with_number[1:]):
        note(path, f"line {rows[first].line} starts as a heading would, but is taken for data")
    if first and len(rows[first - 1].cells) > 2 and _is_units(rows[first - 1], columns_of([""])):
        if first > 1 and 2 * len(rows[first - 2].cells) > width:
            return _table(path, rows, first - 2)
        line, cells = rows[first - 1]
        columns = [Column(unit=units.symbol(cell)) for cell in cells]
        return Table(path, rows[: first - 1], line, columns + [Column()] * (width - len(cells)), rows[first:])
    if first and 2 * len(rows[first - 1].cells) > width:
        return _table(path, rows, first - 1)._replace(rows=rows[first:])
    return Table(path, rows[:first], 0, [], rows[first:])


def _column(cell: str, suffix: bool = True) -> Column:
    """Read one cell of a heading. With `suffix`, a unit may follow the name without brackets."""
    text = "" if _UNNAMED.fullmatch(cell) else cell[:200].lstrip("#% ")
    repeat = "".join(_REPEAT.findall(text))
    name = wording = text.removesuffix(repeat)
    unit = ""
    for brackets in _BRACKETS.finditer(name):
        pieces = brackets[1].split(",")
        if known := [piece for piece in pieces if units.is_unit(units.symbol(piece))]:
            others = " ".join(piece for piece in pieces if piece not in known)
            unit, wording = units.symbol(known[0]), name.replace(brackets[0], f" {others} ")
            name = name.replace(brackets[0], " ")
            break
        if brackets.end() == len(name):
            unit, name = units.symbol(brackets[1]), name[: brackets.start()]
    if suffix and not unit:
        for gap in re.finditer(r"(?<=\S)[\s_/]+", name):
            if units.is_unit(ending := units.symbol(name[gap.end() :])):
                unit, name, wording = ending, name[: gap.start()], name[: gap.start()]
                break
    return Column(text, re.sub(r"[\W_]", "", (name + repeat).casefold()), words_of(wording + repeat), unit)


def _grouped(rows: list[Row], index: int) -> list[Column]:
    """The columns that a row names, each with the nearest title to its left in the row above."""
    columns = columns_of(rows[index].cells)
    above = [_column(cell).text for cell in rows[index - 1].cells] if index else []
    groups = [next(filter(None, reversed(above[: place + 1])), "") for place in range(len(columns))]
    if sum(count >= 3 for count in Counter(filter(None, groups)).values()) < 2:  # It is only a title.
        return columns
    return [column._replace(group=group) for column, group in zip(columns, groups, strict=True)]


def _table(path: Path, rows: list[Row], index: int) -> Table:
    """The table whose heading is row `index`."""
    columns, titles, data = _grouped(rows, index), rows[:index], rows[index + 1 :]
    if data and _is_units(data[0], columns):
        columns, data = _with_units(columns, data[0]), data[1:]
    elif titles and _is_units(titles[-1], columns) and len(titles[-1].cells) > 2:
        columns = _with_units(columns_of(rows[index].cells), titles[-1])
    if data and _counts_up(data[0]):
        note(
            path, f"line {data[0].line} might number the columns, but is taken for data as a heading is above"
        )
    return Table(path, titles, rows[index].line, columns, data)


def _stated_units(row: Row, columns: list[Column]) -> list[str]:
    """Each cell as a unit. The row's own label, or its number in an index, is none."""
    cells = [units.symbol(_UNNAMED.sub("", cell)) for cell in row.cells]
    is_index = columns[0].name in ("", "index") and tables.is_number(cells[0])
    if is_index or cells[0].rstrip(":") in ("unit", "units"):
        cells[0] = ""
    return cells


def _is_units(row: Row, columns: list[Column]) -> bool:
    stated = list(filter(None, _stated_units(row, columns)))
    known = sum(map(units.is_unit, stated))
    if any(map(tables.is_number, stated)):
        return False
    if known >= 3:
        return True
    # With so few, a task named m that takes 1 s must not pass.
    bracketed = sum(bool(_BRACKETS.fullmatch(cell) and units.symbol(cell)) for cell in row.cells)
    return "1" not in row.cells and len(stated) in (known, bracketed) and _count_numbers(row) <= bool(known)


def _with_units(columns: list[Column], row: Row) -> list[Column]:
    columns = list(columns)
    for place, unit in enumerate(_stated_units(row, columns)[: len(columns)]):
        column = columns[place]
        if unit and units.is_unit(column.unit) and unit != column.unit:
            raise InputError(f"line {row.line}: the unit of {column.text} cannot be {unit} too")
        columns[place] = column._replace(unit=unit or column.unit)
    return columns


def _count_numbers(row: Row) -> int:
    return sum(map(tables.is_number, row.cells))


def _is_headed(rows: list[Row], index: int) -> bool:
    return index > 0 and len(rows[index - 1].cells) == len(rows[index].cells)


def _numbers_the_columns(rows: list[Row], index: int) -> bool:
    """Whether a row is 0, 1, 2 and so on, as pandas heads columns that have no names.

    Raises `InputError` for such numbers in another order or with some left out, which may be either.
    """
    row, *below = rows[index : index + 20]
    if _counts_up(row):
        return True
    if (found := _labels(row)) and max(found) < 2 * len(found) and not any(map(_labels, below)):
        raise InputError(
            f"line {row.line} could be a heading of column numbers, or data; "
            "put the columns' names in its place, or above it"
        )
    return False


def _labels(row: Row) -> list[int]:
    """A row's numbers if they could label columns: at least six, whole, and different but for an index."""
    try:
        values = [float(cell.replace(",", ".")) for cell in row.cells if tables.is_number(cell)]
    except ValueError:
        return []
    found = [int(value) for value in values if value >= 0 and value.is_integer()]
    return found if len(found) == len(values) and len(set(found)) >= max(6, len(found) - 1) else []


def _counts_up(row: Row) -> bool:
    found = _labels(row)
    if found[:2] == [0, 0]:  # The first is its own index.
        found = found[1:]
    return bool(found) and found[0] <= 1 and found == list(range(found[0], found[0] + len(found)))
