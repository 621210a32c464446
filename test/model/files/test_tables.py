"""Headings and units, and the readers of tables that share them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_base.dynamics.logs import read_log
from leeway_cell.gaze.openface import read_recording
from leeway_cell.markers.sample_file import read_samples
from leeway_cell.schedule.task_file import read_tasks
from leeway_model.errors import InputError
from leeway_model.files.headings import columns_of
from leeway_model.files.tables import read_table
from leeway_setup.registration import read_markers
from leeway_sim.movers.tracks import read_tracks
from leeway_toolpath.path_file import FileOptions, read_path
from support.saving import saved_tables, written

VALUES = np.random.default_rng(0).uniform(-1, 1, (6, 50)).round(4)


def read_toolpath(file):
    return read_path(file, FileOptions(), 1.0)


@pytest.mark.parametrize(
    ("cells", "name", "unit"),
    [
        (["X (Millimetres)"], "x", "mm"),
        (["# x/mm"], "x", "mm"),
        (["x in cm"], "x", "cm"),
        (["x [mm] camera"], "xcamera", "mm"),
        (["x (mm).1"], "x1", "mm"),
        (["turn_speed_rad_s"], "turnspeed", "rad/s"),
        (["qx [-]"], "qx", ""),
        (["Unnamed: 0"], "", ""),
        (["x_mm", "x"], "xmm", ""),
        (["time_min", "time_max"], "timemin", ""),
    ],
)
def test_a_heading_gives_a_name_and_a_unit(cells, name, unit):
    column = columns_of(cells)[0]
    assert (column.name, column.unit) == (name, unit)


@settings(max_examples=60)
@given(
    saved_tables(
        {f"POS_{axis}": ("mm", 1000 * values) for axis, values in zip("XYZ", VALUES[:3, :3], strict=True)}
        | {f"ROT_{axis}": ("", [value] * 3) for axis, value in zip("XYZW", (0.6, 0, 0, 0.8), strict=True)}
    )
)
def test_a_toolpath_however_it_is_saved(tmp_path_factory, content):
    path = read_toolpath(written(tmp_path_factory, content))
    assert path.points == pytest.approx(VALUES[:3, :3].T)
    assert path.poses[0, :3, 2] == pytest.approx([0, -0.96, 0.28])


@settings(max_examples=60)
@given(
    saved_tables(
        {f"camera {axis}": ("mm", 1000 * values) for axis, values in zip("xyz", VALUES[:3, :4], strict=True)}
        | {f"world {axis}": ("m", values) for axis, values in zip("xyz", VALUES[3:, :4], strict=True)}
    )
)
def test_markers_however_they_are_saved(tmp_path_factory, content):
    assert np.hstack(read_markers(written(tmp_path_factory, content))) == pytest.approx(VALUES[:, :4].T)


@settings(max_examples=40)
@given(
    saved_tables(
        {"time": ("s", np.arange(50) / 4), "speed": ("m/s", VALUES[0]), "turn_speed": ("rad/s", VALUES[1])}
        | {"x": ("metres", VALUES[2]), "y": ("m", VALUES[3]), "yaw": ("rad", VALUES[4])}
    )
)
def test_a_log_however_it_is_saved(tmp_path_factory, content):
    log = read_log(written(tmp_path_factory, content))
    assert np.hstack([log.commands, log.poses]) == pytest.approx(VALUES[:5].T)


@settings(max_examples=60)
@given(saved_tables({"task": ("", ["m", "lift"]), "who": ("", ["h", "r"]), "duration": ("min", [1, 0.5])}))
def test_tasks_however_they_are_saved(tmp_path_factory, content):
    tasks = read_tasks(written(tmp_path_factory, content))
    assert [(task.name, task.durations) for task in tasks] == [("m", (60, None)), ("lift", (None, 30))]


@pytest.mark.parametrize(
    "head",
    [
        "camera (cm),,,world (cm)\nx,y,z,x,y,z",
        "x (camera) [cm],y (camera),z (camera),x (world) [cm],y (world),z (world)",
        "a,b,c,d,e,f\ncm,cm,cm,cm,cm,cm",
        "cx_cm,cy_cm,cz_cm,x_cm,y_cm,z_cm",
    ],
)
def test_units_count_wherever_a_heading_gives_them(tmp_path_factory, head):
    seen, known = read_markers(written(tmp_path_factory, f"{head}\n10,20,30,40,50,60\n".encode()))
    assert np.hstack([seen, known]).ravel() == pytest.approx(np.arange(1, 7) / 10)


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("Run 4\n1\t\t2\t3\n4\t5\t6\t7\n", ["1", "", "2", "3"]),
        ("Run 4\n1\t\t2\t\t3\n4\t\t5\t\t6\n", ["1", "2", "3"]),
        ("Run 4\n1\t2 3\n4\t5 6\n", ["1", "2", "3"]),
    ],
    ids=["an empty cell", "lined up", "with spaces"],
)
def test_tabs_keep_an_empty_cell_unless_they_only_line_numbers_up(tmp_path_factory, text, cells):
    assert read_table(written(tmp_path_factory, text.encode()), 10)[1].cells == cells


@pytest.mark.parametrize(
    ("top", "printed"),
    [
        ("id,0,0,1,1,0,0", "line 1 starts as a heading would"),
        ("n,a,b,c,d,e,f\n0,1,2,3,4,5,6", "line 2 might number"),
    ],
)
def test_a_row_that_could_be_a_heading_is_named_if_taken_for_data(tmp_path_factory, capsys, top, printed):
    seen, _ = read_markers(written(tmp_path_factory, f"{top}\n2,0,1,1,1,1,0\n3,1,0,1,0,1,0\n".encode()))
    assert len(seen) == 3 and printed in capsys.readouterr().err


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_log, "time,speed,turn_speed,x,y,yaw\ns,m/s,rad/s,mm,mm,rad\n", "x must be in m, not in mm"),
        (read_log, "time,speed,turn_speed,x,y,yaw,x\n", "line 1: there are two columns for x"),
        (read_tasks, "task,duration\n,[days]\na,5\n", "unknown unit 'days'"),
        (read_markers, "cx,cy,cz,x,z,y\n0,0,1,1,0,0\n", "z is in y's place"),
        (read_markers, "cx,cy,cz,x,y,z\ndeg,deg,deg\n0,0,1,1,0,0\n", "the unit is deg"),
    ],
    ids=range(5),
)
def test_a_heading_that_cannot_be_followed_is_refused(tmp_path_factory, read, text, words):
    with pytest.raises(InputError, match=words):
        read(written(tmp_path_factory, text.encode()))


CELLS = st.sampled_from(
    [
        *"xyzijk012",
        "",
        "-",
        "#",
        "mm",
        "(",
        "[s]",
        "0.5",
        "1,5",
        "nan",
        "task",
        "time",
        "TX",
        "Frame",
        "cam x",
    ]
)
LINES = st.one_of(
    st.lists(CELLS, max_size=8),
    st.sampled_from([6, 7, 14, 18]).map(lambda count: list(map(str, range(count)))),
    st.sampled_from([list("xyzijk"), ["mm"] * 6, ["0.5"] * 6, ["0.5"] * 14, ["task", "time"]]),
)


@pytest.mark.parametrize(
    "read", [read_toolpath, read_samples, read_markers, read_log, read_tasks, read_tracks, read_recording]
)
@settings(max_examples=100)
@given(st.lists(LINES, max_size=5), st.sampled_from(",; "))
def test_any_table_is_read_or_refused_by_name(tmp_path_factory, read, lines, delimiter):
    file = written(tmp_path_factory, "\n".join(map(delimiter.join, lines)).encode())
    try:
        read(file)
    except InputError as error:
        assert str(file) in str(error)
