"""Gaze following in lockstep, its filters, and OpenFace's files."""

import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_bench.cell import gazes
from leeway_cell.gaze.filters import FixationMean
from leeway_cell.gaze.follower import Follower, GazeSettings, Ray
from leeway_cell.gaze.openface import Tail, read_recording
from leeway_controller.missions.streaming import PoseStream
from leeway_lockstep.pipeline import Lockstep
from leeway_model.errors import InputError
from leeway_model.scene import load_scene

EYE = np.array([1.2, 0.0, 0.7])


class Watched:
    def __init__(self, robot):
        self.pipeline, self.follower = (
            Lockstep(robot, load_scene("empty", robot)),
            Follower(robot, GazeSettings()),
        )
        self.pipeline.wait_until_ready()
        self.random, self.path = np.random.default_rng(0), [self.tool()]

    def tool(self):
        return self.pipeline.robot.world_from_tool(self.pipeline.simulator.world.data.qpos)[:3, 3]

    def look(self, point, seconds, confidence=1.0):
        pipeline = self.pipeline
        for _ in range(round(seconds / 0.02)):
            if point is not None:
                way = self.random.normal(point, 0.01) - EYE
                self.follower.observe(pipeline.time, Ray(EYE, way, confidence))
            if (target := self.follower.target(pipeline.time, self.tool(), 0.02)) is not None:
                pipeline.controller.stream(PoseStream, target)
            pipeline.wait(0.02)
            self.path.append(self.tool())
        return self.tool()


def test_the_tool_follows_stops_near_holds_and_goes_home(panda):
    arm = Watched(panda)
    there = arm.look((0.45, 0.35, 0), 3.0)
    assert 0.01 < math.dist(there, (0.45, 0.35, 0.2)) < 0.04
    assert math.dist(arm.look((0.45, 0.35, 0), 1.0), there) < 0.01
    assert math.dist(arm.look((0.4, -0.4, 0), 1.0, confidence=0.3), there) < 0.01
    for silent in (False, True):
        arm.look((0.4, -0.4, 0), 0.4)
        stopped = arm.look(None if silent else (0.4, -0.4, 0), 0.9, confidence=0.0)
        assert math.dist(arm.look(None, 0.4), stopped) < 0.002 and stopped[1] > -0.2
    assert math.dist(arm.look((1.2, 1.5, 0), 0.4), stopped) < 0.002  # A glance.
    assert math.dist(arm.look((0, 0, 2), 3.5), arm.path[0]) < 0.005
    assert 0.25 < np.linalg.norm(np.diff(arm.path, axis=0), axis=1).max() / 0.02 <= 0.35


@given(st.lists(st.floats(), min_size=7, max_size=7))
def test_any_ray_gives_a_target_near_the_tool_or_none(panda, numbers):
    follower, tool = Follower(panda, GazeSettings()), np.array([0.3, 0, 0.5])
    follower.observe(0.0, Ray(np.array(numbers[:3]), np.array(numbers[3:6]), numbers[6]))
    target = follower.target(0.0, tool, 0.02)
    assert target is None or math.dist(target[:3, 3], tool) <= 0.35 * 0.02 + 1e-9


def test_the_fixation_filter_lags_less_than_the_mean_at_no_more_jitter():
    found = gazes.compare(500)
    ours, theirs = found[gazes.OURS], found[gazes.THEIRS]
    assert theirs["jitter"] == pytest.approx(gazes.NOISE * math.sqrt(2 / 10), rel=0.1)
    assert ours["jitter"] <= theirs["jitter"] and ours["lag"] < theirs["lag"] / 2


def test_one_wild_sample_is_no_jump():
    smoother, points = FixationMean(15), np.random.default_rng(0).normal(0, 0.005, (40, 2))
    points[25] = (0.3, 0)
    assert max(np.linalg.norm(smoother.add(point)) for point in points) < 0.02


OLD = "frame, timestamp, confidence, success, gaze_0_x, gaze_0_y, gaze_0_z, gaze_1_x, gaze_1_y, gaze_2_z, pose_Tx, pose_Ty, pose_Tz"  # noqa: E501
OLD_ROW = "{}, {}, 0.95, 1, 0.5, 0.2, -0.8, 0.3, 0.2, -0.8, 10.0, 20.0, 600.0"
NEW = "frame,face_id,timestamp,confidence,success,gaze_angle_x,gaze_angle_y,eye_lmk_x_0,eye_lmk_x_1,eye_lmk_y_0,eye_lmk_y_1,eye_lmk_X_0,eye_lmk_X_1,eye_lmk_Y_0,eye_lmk_Y_1,eye_lmk_Z_0,eye_lmk_Z_1"  # noqa: E501
NEW_ROW = "{},0,{},0.95,1,0.463648,0.244979,300,340,200,200,-20,40,20,20,590,610"


@pytest.mark.parametrize(
    ("heading", "row", "respell"),
    [
        (OLD, OLD_ROW, str),
        (OLD.replace("gaze_2", "gaze_1"), OLD_ROW, lambda text: text.replace(".", ",")),
        (NEW, NEW_ROW, str),
        (OLD, OLD_ROW.replace(", ", ","), str),
        (NEW, NEW_ROW.replace(",", ", ").replace(".", ","), str),
        ("," + NEW + ",AU01_r", "7," + NEW_ROW + ",", str),
        (
            OLD + "\n,s" + "," * 9 + "cm,cm,cm",
            OLD_ROW.replace("10.0, 20.0, 600.0", "1, 2, 60"),
            str,
        ),
        (
            NEW,
            NEW_ROW,
            lambda text: "\ufeff" + text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        ),
    ],
    ids=["old", "decimal commas", "new", "spaced heading", "spaced rows", "pandas", "units", "spreadsheet"],
)
def test_a_recording_in_any_spelling(tmp_path, heading, row, respell):
    lines = [heading, row.format(1, 2.0), row.format(2, 2.5), row.format(3, 3.0)[:20]]
    (tmp_path / "face.csv").write_bytes(respell("\n".join(lines)).encode())
    (first, ray), (second, _) = read_recording(tmp_path / "face.csv")
    assert (first, second, ray.confidence) == (0, 0.5, 0.95) and ray.origin == pytest.approx(
        [0.01, 0.02, 0.6]
    )
    assert ray.direction / -ray.direction[2] == pytest.approx([0.5, 0.25, -1], abs=1e-5)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_recording_with_its_columns_sorted(tmp_path, kind):
    rows = list(zip(*sorted(zip(NEW.split(","), NEW_ROW.format(1, 2).split(","), strict=True)), strict=True))
    file = tmp_path / f"face.{kind}"
    if kind == "csv":
        file.write_text("".join(",".join(row) + "\n" for row in rows))
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(file)
    ((_, ray),) = read_recording(file)
    assert ray.origin == pytest.approx([0.01, 0.02, 0.6])


def test_a_live_file_may_space_only_its_heading(tmp_path):
    (path := tmp_path / "face.csv").write_text(OLD + "\n")
    tail = Tail(path)
    assert tail.newest() is None
    with path.open("a") as file:
        file.write(OLD_ROW.format(1, 0).replace(", ", ",") + "\n")
    assert tail.newest().confidence == 0.95


def test_a_lost_face_has_no_confidence_and_a_second_face_is_ignored(tmp_path):
    lost, second = NEW_ROW.replace("0.95,1", "0.95,0"), NEW_ROW.replace("{},0,", "{},1,")
    (tmp_path / "face.csv").write_text("\n".join([NEW, lost.format(1, 0), second.format(1, 0), ""]))
    assert [ray.confidence for _, ray in read_recording(tmp_path / "face.csv")] == [0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no timestamp"),
        ("timestamp, confidence, pose_Tx, pose_Ty, pose_Tz\n", "run OpenFace with -gaze"),
        (f"{NEW}\n1,2\n", "line 2: it has 2 columns"),
        (f"{NEW}\n{NEW_ROW.format(1, 5)}\n{NEW_ROW.format(2, 4)}\n", "line 3: its timestamp goes back"),
    ],
    ids=["empty", "no gaze", "short", "back"],
)
def test_a_bad_recording_is_explained(tmp_path, text, words):
    (tmp_path / "face.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_recording(tmp_path / "face.csv")


def test_a_live_file_gives_only_whole_new_lines(tmp_path):
    tail = Tail(path := tmp_path / "face.csv")
    with pytest.raises(InputError, match="No such file"):
        tail.newest()

    def write(text, mode="a"):
        with path.open(mode) as file:
            file.write(text)
        return (ray := tail.newest()) and ray.confidence

    row = OLD_ROW.format(1, 0) + "\n"
    assert [write(OLD[:30]), write(OLD[30:] + "\n" + row * 3), write(""), write(row[:9])] == [None] * 4
    assert write(row[9:]) == 0.95 and write("") is None
    assert write(row * 20_000 + row.replace("0.95", "0.5") + row[:9]) == 0.5
    assert write(NEW + "\n", "w") is None and write(NEW_ROW.format(1, 0) + "\n") == 0.95
