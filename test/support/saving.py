"""The ways in which spreadsheets and pandas save one table, for property tests of the readers."""

import csv
import io

from hypothesis import strategies as st


@st.composite
def saved_tables(draw, columns):
    """A file's bytes for `columns`, which maps each name to its unit and its values."""
    count = len(next(iter(columns.values()))[1])
    if draw(st.booleans()):
        columns = columns | {"remark": ("", ["as taught"] * count), "quality": ("", [0.5] * count)}
    names = draw(st.permutations(list(columns)))
    units = [columns[name][0] for name in names]
    pattern = draw(st.sampled_from(["{} ({})", "{} [{}]", "{}_{}", None]))
    if pattern:
        rows = [
            [pattern.format(name, unit) if unit else name for name, unit in zip(names, units, strict=True)]
        ]
    else:
        rows = [list(names), [unit or draw(st.sampled_from(["", "-"])) for unit in units]]
    top = len(rows)
    delimiter, mark = draw(st.sampled_from([",.", ";,", "\t.", "\t,"]))
    for values in zip(*(columns[name][1] for name in names), strict=True):
        rows.append([value if isinstance(value, str) else str(value).replace(".", mark) for value in values])
    if draw(st.booleans()):  # pandas' index.
        rows = [["" if line < top else line - top, *row] for line, row in enumerate(rows)]
    rows = draw(st.sampled_from([[], [["Cell 4"], []], [["Marker size (mm)", "checked"]]])) + rows
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))


def written(folders, content):
    """A file with that content, in pytest's `tmp_path_factory`."""
    (file := folders.getbasetemp() / "table.csv").write_bytes(content)
    return file
