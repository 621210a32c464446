"""Bags of every kind and size, other sensors, and the page."""

import array
import copy
import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("rclpy", reason="the recordings are made of ROS messages")

from leeway_msgs.msg import RangeArray
from rosbags.rosbag2 import StoragePlugin
from sensor_msgs.msg import Image
from std_msgs.msg import String

from leeway_check import log
from leeway_check.fit.views import view_of
from leeway_check.motion import Motion
from leeway_check.ros import collector, from_bag
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot.placement import place
from leeway_ros.messages import convert
from support.arms import shipped
from support.processes import COMMAND, run
from support.recordings import DEPTH, INFO, JOINTS, START, Take, amiss, checked, clean

EVIL = '<script>alert("x")</script>\x1b[2J$\\frac{'


def brief():
    """A clean take with few frames."""
    take = clean()
    for topic in (DEPTH, INFO):
        del take.topics[topic][:-20]
    return take


@pytest.mark.parametrize("plugin", list(StoragePlugin))
def test_a_bag_that_is_cut_short_is_bad_input_and_writes_nothing(plugin, tmp_path):
    bag = brief().write(tmp_path / "bag", plugin)
    assert checked(bag, tmp_path)["status"] == 0
    file = max(bag.iterdir(), key=lambda each: each.stat().st_size)
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    result = run(*COMMAND, "check", bag, "--json", tmp_path / "out.json")
    assert result.returncode == 2 and re.search("not a readable|cut short", result.stderr)
    assert not (tmp_path / "out.json").exists()


def test_other_bad_input(tmp_path):
    take = Take("world", np.eye(4))
    take.topics["/chatter"] = [[START, String(data="hello")]]
    with pytest.raises(InputError, match=r"had no joint state.* /chatter \(String\)"):
        checked(take, tmp_path)
    with pytest.raises(InputError, match="no such bag"):
        checked(tmp_path / "nothing", tmp_path)
    with pytest.raises(InputError, match="cannot write"):
        checked(tmp_path / "bag", tmp_path, "--report", tmp_path / "no" / "page.html")
    with pytest.raises(InputError, match="nothing came on robot_description"):
        checked(brief().write(tmp_path / "other"), tmp_path, "--from-driver")


def test_joints_alone_are_not_fit_to_run(tmp_path):
    take = clean()
    del take.topics[DEPTH]
    assert amiss(checked(take, tmp_path)) == {"coverage": "fault"}


def test_colour_and_infrared_images_are_left_alone_and_a_named_sensor_must_be_there(tmp_path):
    take = brief()
    for topic, encoding in (
        ("/eye/color/image_raw", "rgb8"),
        ("/eye/ir/image_raw", "16UC1"),
        ("/eye/left", "mono16"),
    ):
        take.topics[topic] = [[START, Image(width=2, height=2, encoding=encoding, data=bytes(12))]] * 2
    found = checked(take, tmp_path)
    assert found["status"] == 0 and list(found["cameras"]) == [DEPTH]
    found = checked(tmp_path / "bag", tmp_path, "--sensor", "/other/depth")
    assert amiss(found) == {"sensor.rate": "fault"} and not found["cameras"]


def test_a_robot_with_a_namespace_a_prefix_and_the_drivers_description(tmp_path):
    take, placed = brief(), place(shipped("panda"), "left_")
    for state in take.messages(JOINTS):
        state.name = placed.joint_names
    take.topics["/robot_description"] = [[START, String(data=placed.urdf)]]
    take.topics = {
        topic if "/tf" in topic else f"/cell{topic}": pairs for topic, pairs in take.topics.items()
    }
    found = checked(take, tmp_path, "--namespace", "cell", "--prefix", "left_", "--from-driver")
    assert amiss(found) == {} and found["cameras"][f"/cell{DEPTH}"]["fitted"]


@pytest.mark.parametrize(("dead", "expected"), [(0, {}), (80, {"sensor.valid": "fault"})])
def test_a_skin_counts_for_the_coverage_and_its_dead_sensors_are_named(dead, expected, tmp_path):
    take, names = clean(), shipped("panda").sensors
    del take.topics[DEPTH]
    ranges = [np.nan] * dead + [np.inf] * (len(names) - dead)
    sizes = {"field_of_view": 0.47, "min_range": 0.01, "max_range": 1.0}
    for time in START + np.arange(0, 6, 0.02):
        message = RangeArray(header=convert.header(time, ""), frame_ids=names, ranges=ranges, **sizes)
        take.topics["/skin/ranges"].append([time + 0.005, message])
    found = checked(take, tmp_path)
    assert amiss(found) == expected and 0.02 < found["unseen_share"] < 0.5


def test_the_page_stands_alone_and_names_stay_text(tmp_path):
    take = brief()
    topic = f"/depth{EVIL}/image"
    take.topics[topic] = copy.deepcopy(take.topics[DEPTH])
    for image in take.messages(topic):
        image.header.frame_id = EVIL
    found = checked(take, tmp_path, "--report", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "&lt;script&gt;" in page and "<script" not in page and "\x1b" not in page + found["output"]
    assert re.findall(r'(?:src|href)="(.{22})', page) == ["data:image/png;base64,"] * 4
    assert found["cameras"][topic]["world_from_camera"] is None and found["cameras"][topic]["frame"] == EVIL


def test_a_long_bag_is_read_in_bounded_memory_with_a_progress_bar(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(log, "MOST_BYTES", 4 << 20)
    monkeypatch.setattr(from_bag, "PROGRESS_DELAY", 0)
    take, image = Take("world", np.eye(4)), Image(width=640, height=480, step=1280, encoding="16UC1")
    image.data = array.array("B", bytes(640 * 480 * 2))
    take.topics[DEPTH] = [[START + number / 30, image] for number in range(300)]
    bag, filled = take.write(tmp_path / "bag"), log.Log(live=False)
    tracemalloc.start()
    from_bag.read_bag(bag, collector.Collector(filled, "/", "tool0"), lambda: None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    numbers = [frame.number for frame in filled.streams[0].frames]
    assert peak < 300 * len(image.data) / 5 and numbers == list(range(0, 300, 16))
    assert "301/301" in capsys.readouterr().err


@given(st.integers(1, 4), st.integers(0, 3000))
def test_a_table_stays_within_its_size_and_covers_the_whole_time(width, count):
    table = log.Table(width, most=200)
    for number in range(count):
        table.add(number / 100, [number] * width)
    rows = table.rows
    assert rows.size <= 200 and np.allclose(rows[:, 1:], 100 * rows[:, :1])
    assert not count or (rows[0, 1] == 0 and rows[-1, 1] >= 0.85 * (count - 1))


@given(st.tuples(*[st.floats(-3, 3)] * 3), st.booleans())
def test_each_point_of_a_view_is_at_its_own_pixel_whichever_way_the_frame_is_turned(rpy, organised):
    rays = np.stack(
        [*np.meshgrid(np.linspace(-0.5, 0.5, 40), np.linspace(-0.4, 0.4, 30)), np.ones((30, 40))], -1
    )
    turn = poses.from_xyz_rpy((0, 0, 0), rpy)
    points = poses.apply(turn, rays * (1.5 + 0.3 * rays[..., :1])).astype("f4")
    view = view_of(points if organised else points.reshape(-1, 3), turn[:3, 2])
    filled = np.isfinite(view.points[..., 0])
    rows, columns, within = view.pixels(view.points[filled])
    assert within.all() and filled.sum() > 300 and np.array_equal([rows, columns], np.nonzero(filled))


def test_motion_is_interpolated_but_not_across_a_jump_or_a_silence(panda):
    stamps, positions = np.array([0.05, 0.1, 0.11, 2.0]), np.array([0.05, 0.1, 1.0, 1.5])
    motion = Motion(panda, [(stamps, positions)] * 7)
    found = [[each[0] for each in motion.at(time)] for time in (0.07, 0.104, 0.106, 1.0, 1.9, 5.0)]
    assert np.allclose(found, [(0.07, 1), (0.1, 0), (1, 0), (1, 0), (1.5, 0), (1.5, 0)])
