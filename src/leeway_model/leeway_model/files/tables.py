"""Tables as people save them: CSV, TSV and xlsx.

Cells stay text. `headings` tells the heading from the data, and the caller says what the columns mean.
"""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from leeway_model.errors import InputError, unknown
from leeway_model.files import units
from leeway_model.files.reading import decode_any, read_bytes

MAX_BYTES = 128 << 20
MAX_COLUMNS = 200
#: Titles, headers and notes may take this many rows beyond a caller's limit.
SPARE_ROWS = 100
#: In order of preference. None stands for runs of spaces.
DELIMITERS = ("\t", ";", "|", ",", None)
_NUMBER = re.compile(r"[-+]?((\d[\d.,]*(?<!,)|[.,]\d+)([eE][-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?\d{1,3}(\.\d{3})+(,\d*)?"),
}
#: Such a line names an x, or gives a unit.
_HEADING_LIKE = re.compile(r"x(?![a-z])|\b(mm?|cm)\W+\1\b", re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u00a0\u202f\u2019](?=\d{3}(\D|$))")


class Row(NamedTuple):
    """A row that is not blank. `line` counts from 1, as editors and spreadsheets do."""

    line: int
    cells: list[str]


def read_table(
    path: Path,
    max_rows: int,
    sheet: str | None = None,
    names: Collection[str] = (),
    max_columns: int = MAX_COLUMNS,
) -> list[Row]:
    """The rows of a text file, or of a workbook's only sheet or the one named.

    `sheet` is the --sheet option, or None for a command that has none.
    The delimiter is the one that gives the most numbers, or the most of a heading's likely `names`.
    """
    data = read_bytes(path, MAX_BYTES)
    too_many = InputError(f"{path}: more than the limit of {max_rows:,} rows")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as xlsx or CSV")
    most = max_rows + SPARE_ROWS
    raw = _workbook(data, path, sheet, most) if is_workbook(data) else _text(data, path, most, names)
    if raw is None:
        raise too_many
    rows = []
    for line, cells in raw:
        cells = [_clean(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > max_columns:
            raise InputError(f"{path}, line {line}: more than the limit of {max_columns} columns")
        if cells:
            rows.append(Row(line, cells))
        if len(rows) > most:
            raise too_many
    return rows


def is_workbook(data: bytes) -> bool:
    """Whether a file is xlsx, and not text."""
    return data.startswith(b"PK\x03\x04")


def split_line(line: str, width: int = 0) -> list[str]:
    """The cells of one line, for a file that is too long to hold as cells, or is still being written.

    Its delimiter is the one that gives a heading's `width`, or else its commonest. A comma with a space is
    a delimiter of its own, since only the space tells it from a decimal comma.
    """
    line, ways = line.strip("\ufeff\r\n"), []
    delimiters = ("\t", ";", ", ", ",")
    for delimiter in delimiters if width else [max(delimiters, key=line.count)]:
        if '"' in line:
            cells = next(csv.reader([line], delimiter=delimiter[0], skipinitialspace=True))
        else:
            cells = line.split(delimiter)
        cells = [cell.strip() for cell in cells]
        while len(cells) > width and not cells[-1].strip(","):
            cells.pop()
        if not width or len(cells) == width:
            return cells
        ways.append(cells)
    return min(ways, key=lambda cells: abs(len(cells) - width))


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def decimal_mark(cells: Iterable[str]) -> str:
    """A point or a comma, whichever explains all the numbers. Raises `InputError` if neither does."""
    seen: dict[str, str] = {}
    for cell in cells:
        if (last := max(cell.rfind("."), cell.rfind(","))) >= 0 and is_number(cell):
            mark = cell[last]
            seen.setdefault(mark if cell.count(mark) == 1 else ".,".replace(mark, ""), cell)
    if len(seen) > 1:
        raise InputError(
            f"{seen['.']} has a decimal point and {seen[',']} a decimal comma; "
            "save the numbers with one mark and no thousands separators"
        )
    return next(iter(seen), ".")


def number(cell: str, mark: str) -> float:
    """A cell's value, which may be NaN or infinite. Raises `InputError` if it is not a number."""
    other = ".,".replace(mark, "")
    text = cell.replace(other, "") if other in cell and _GROUPED[mark].fullmatch(cell) else cell
    if other not in text and "_" not in text:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            pass
    raise InputError(f"{cell[:40]!r} is not a number" if cell else "the cell is empty")


def as_text(cell: str) -> str:
    """A cell for a file that we write, such that no spreadsheet takes it for a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def _is_named(cell: str, names: Collection[str]) -> bool:
    """Whether a cell is one of `names`, but for case, punctuation and a unit."""
    name = re.sub(r"[(\[][^()\[\]]*[)\]]", "", cell[:200].casefold())
    words = re.findall(r"[^\W_]+", name)
    has_unit = len(words) > 1 and units.is_unit(units.symbol(words[-1]))
    return "".join(words) in names or (has_unit and "".join(words[:-1]) in names)


def _clean(cell: str) -> str:
    cell = cell.strip()
    if cell.isascii() and " " not in cell and "'" not in cell:
        return cell
    plain = _SPACED_THOUSANDS.sub("", cell.replace("\u2212", "-").strip("\ufeff\u200b").removeprefix("'"))
    return plain if is_number(plain) else cell


def _text(
    data: bytes, path: Path, most: int, names: Collection[str]
) -> Iterator[tuple[int, list[str]]] | None:
    head = data[:200]
    if head.count(0) > len(head) // 4 and not head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")):
        data = (b"\xfe\xff" if head[0] == 0 else b"\xff\xfe") + data  # UTF-16 that lacks its mark.
    text = decode_any(data, path)
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: not a CSV, TSV or xlsx file")
    lines = io.StringIO(text.rstrip("\0\x1a"), newline=None).readlines()
    if len(lines) > most and sum(bool(line.strip(" ,;|\t\n")) for line in lines) > most:
        return None
    filled = [line for line in lines if line.strip(" ,;|\t\n")]
    sample = filled[:: max(len(filled) // 50, 1)]

    def score(delimiter: str | None) -> float:
        rows = [[_clean(cell) for cell in cells] for _, cells in _split(sample, delimiter, path)]
        numbers = [sum(map(is_number, cells)) / len(cells) for cells in rows if len(cells) > 1]
        tops = _split(filled[:SPARE_ROWS] if names and delimiter else [], delimiter, path)
        named = max((sum(_is_named(cell, names) for cell in cells) for _, cells in tops), default=0)
        for_names = 1e3 * named if named > 1 else 0.0
        return for_names + round(sum(numbers), 6) + 1e-3 * len(numbers)

    delimiter = max(DELIMITERS, key=score)
    if delimiter is None and _is_tab_separated(filled[:5] + sample):
        delimiter = "\t"  # Spaces give as many numbers, but would close up empty cells and part names.
    return _with_heading_divided(lines, delimiter, path)


def _is_tab_separated(lines: list[str]) -> bool:
    """Whether tabs part the rows of numbers into the same columns, and do not just line them up."""
    rows = [[cell.strip() for cell in line.rstrip("\n").split("\t")] for line in lines]
    data = [cells for cells in rows if sum(map(is_number, " ".join(cells).split())) >= 3 and len(cells) > 1]
    if len({len(cells) for cells in data}) != 1:
        return False
    columns = list(zip(*(cells for cells in rows if len(cells) == len(data[0])), strict=True))
    crowded = any(sum(map(is_number, cell.split())) > 1 for cells in data for cell in cells)
    return not crowded and all(map(any, columns[:-1]))


def _with_heading_divided(
    lines: list[str], delimiter: str | None, path: Path
) -> Iterator[tuple[int, list[str]]]:
    """The rows. A heading may have another delimiter than the numbers, as with NumPy's `savetxt`."""
    rows = _split(lines, delimiter, path)
    top = list(itertools.islice(rows, SPARE_ROWS))
    first = next((at for at, (_, cells) in enumerate(top) if sum(map(is_number, cells)) >= 3), 0)
    for at in range(max(first - 2, 0), first):
        (line, cells), width = top[at], len(top[first][1])
        text = re.sub(r"^([#%]+)\s+", r"\1", lines[line - 1].strip())  # A comment's mark is no cell.
        if (len(cells) == 1 or delimiter is None) and _HEADING_LIKE.search(text):
            # Spaces do not part a name from its unit in brackets.
            words = re.findall(r"\S+(?:\s+[(\[][^()\[\]]*[)\]])?", text)
            ways = [*(text.split(mark) for mark in DELIMITERS if mark), words, text.split()]
            top[at] = line, next((way for way in ways if len(way) == width), cells)
    return itertools.chain(top, rows)


def _split(lines: list[str], delimiter: str | None, path: Path) -> Iterator[tuple[int, list[str]]]:
    if delimiter is None:
        yield from enumerate(map(str.split, lines), 1)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}; is a quote left open?") from None


def _workbook(data: bytes, path: Path, sheet: str | None, most: int) -> list[tuple[int, list[str]]] | None:
    import openpyxl  # An extra, which only workbooks need.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MiB once unpacked")
            parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+", name)]
            counts = [archive.read(name).count(b"</v></c></row>") for name in parts]
            if not sheet and max(counts, default=0) > most:  # Parsing that many takes far longer.
                return None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that it drops.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {page.title: _filled_rows(page) for page in book.worksheets}
            firsts = {name: row for name, rows in sheets.items() if (row := next(rows, None))}
            if sheet and sheet not in firsts:
                raise InputError(f"{path}: {unknown('sheet', sheet, firsts)}")
            if not sheet and len(firsts) != 1:
                remedy = "save the sheet by itself" if sheet is None else "choose a sheet with --sheet"
                raise InputError(f"{path}: {remedy}; it has {', '.join(firsts) or 'none'}")
            name = sheet or next(iter(firsts))
            return [firsts[name], *itertools.islice(sheets[name], most)]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"{path}: not a valid xlsx file: {error}") from None


def _filled_rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # Some programs write wrong ones.
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        if any(value is not None for value in values):
            yield line, ["" if value is None else str(value) for value in values]
