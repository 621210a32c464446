"""The skin and distance nodes on external hardware, which the test plays."""

import array
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from leeway_msgs.msg import ClearanceArray
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, JointState, LaserScan, PointCloud2, PointField, Range

from leeway_model.geometry import poses
from leeway_ros.messages import clouds, convert
from support.probe import WORKING, Cell
from support.processes import PATIENCE
from support.truth import point_gaps
from tf2_msgs.msg import TFMessage

WORLD_FROM_LENS = poses.from_xyz_rpy((1.5, 0.2, 0.8), (-1.6, 0.1, 1.5))
POINT = np.array([0.5, 0.1, 0.7])


class Hardware:
    """Two drivers' joint states, a moving frame, a range sensor, a scanner and three cameras, at 30 Hz."""

    def __init__(self, cell):
        self.cell, self.q = cell, cell.robot.configuration("home")
        kinds = {
            "joint_states": JointState,
            "/tf": TFMessage,
            "one": Range,
            "fan": LaserScan,
            "front": PointCloud2,
            "top/depth": Image,
            "top/camera_info": CameraInfo,
        }
        self._out = {topic: cell.node.create_publisher(kind, topic, 10) for topic, kind in kinds.items()}
        self._out["side"] = cell.node.create_publisher(PointCloud2, "side", qos_profile_sensor_data)
        self.spoil = lambda messages: None
        cell.node.create_timer(1 / 30, self._publish)

    def _publish(self):
        now, names = self.cell.node.get_clock().now().nanoseconds * 1e-9, self.cell.robot.joint_names
        table = np.full(
            3, np.nan, {"names": list("zxy"), "formats": ["f4"] * 3, "offsets": [4, 12, 20], "itemsize": 32}
        )
        table["x"][1], table["y"][1], table["z"][1] = poses.apply(poses.inverse(WORLD_FROM_LENS), POINT)
        fields = [PointField(name=n, offset=table.dtype.fields[n][1], datatype=7, count=1) for n in "zxy"]
        on_tool, anywhere = convert.header(now, "tool0"), convert.header(now, "")
        messages = {
            "joint_states": JointState(
                header=anywhere, name=[*names[:2:-1], "gripper"], position=[*self.q[:2:-1], 0.0]
            ),
            "/tf": TFMessage(
                transforms=[convert.transform_to_msg(WORLD_FROM_LENS, now + 1e-4, "world", "lens")]
            ),
            "one": Range(header=on_tool, field_of_view=0.1, min_range=0.02, max_range=1.0, range=0.5),
            "fan": LaserScan(
                header=on_tool, angle_increment=np.pi / 2, range_max=1.0, ranges=[np.inf] * 3 + [0.6]
            ),
            "front": PointCloud2(
                header=convert.header(now, "lens"),
                width=3,
                height=1,
                fields=fields,
                point_step=32,
                data=array.array("B", table.tobytes()),
            ),
            "side": clouds.make_cloud(np.empty((0, 3)), now, "world"),
            "top/camera_info": CameraInfo(width=1, height=1, k=[1.0, 0, 0, 0, 1, 0, 0, 0, 1]),
            "top/depth": Image(header=on_tool, width=1, height=1, encoding="16UC1", data=bytes(2)),
        }
        self.spoil(messages)
        self._out["joint_states"].publish(
            JointState(header=anywhere, name=names[:3], position=self.q[:3].tolist())
        )
        for topic, message in messages.items():
            self._out[topic].publish(message)


@pytest.fixture(scope="module")
def hardware(tmp_path_factory):
    topics = {
        "clouds": ("front", "side"),
        "ranges": ("one",),
        "scans": ("fan",),
        "depth_images": ("top/depth",),
    }
    with closing(Cell(tmp_path_factory.mktemp("cell"), hardware="external", **topics)) as cell:
        yield Hardware(cell)


def test_any_cloud_range_and_scan_become_clearances(hardware):
    cell = hardware.cell
    cell.ready()
    found, skin = cell.collect(ClearanceArray, "clearances"), cell.collect(PointCloud2, "skin/points")
    cell.until(lambda: skin and found and not found[-1].faults)
    nearest = found[-1].clearances[0]
    assert (nearest.source, found[-1].header.frame_id) == ("front", "world")
    assert convert.xyz(nearest.obstacle_point) == pytest.approx(POINT, abs=1e-5)
    gaps = point_gaps(cell.robot.segments(hardware.q), cell.robot.body.radii, POINT[None])
    assert (nearest.link, nearest.distance) == (
        cell.robot.body.links[gaps.argmin()],
        pytest.approx(gaps.min(), abs=1e-5),
    )
    whole = cell.collect(PointCloud2, "clearances/cloud")
    held = clouds.read_cloud(cell.until(lambda: whole and whole[-1])).points
    assert len(held) >= 3 and np.linalg.norm(held - POINT, axis=1).min() < 1e-5
    expected = poses.apply(cell.robot.world_from_tool(hardware.q), np.array([(0.5, 0, 0), (0, -0.6, 0)]))
    assert np.sort(clouds.read_cloud(skin[-1]).points, axis=0) == pytest.approx(
        np.sort(expected, axis=0), abs=1e-5
    )


def change(topic, **fields):
    return lambda messages: [setattr(messages[topic], name, value) for name, value in fields.items()]


def test_a_depth_image_becomes_clearances(hardware):
    found = hardware.cell.ready().collect(ClearanceArray, "clearances")
    hardware.spoil = change("top/depth", data=(130).to_bytes(2, "little"))
    try:
        row = hardware.cell.until(
            lambda: found and found[-1].clearances[0].source == "top/depth" and found[-1].clearances[0]
        )
    finally:
        hardware.spoil = lambda messages: None
    ahead = poses.apply(hardware.cell.robot.world_from_tool(hardware.q), np.array([0, 0, 0.13]))
    assert convert.xyz(row.obstacle_point) == pytest.approx(ahead, abs=1e-5)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda messages: messages.pop("side"), "side: no data newer than 0.2 s"),
        (lambda messages: messages.pop("one"), "skin/points: no data newer than 0.2 s"),
        (lambda messages: messages.pop("joint_states"), "joint_states: no data newer than 0.2 s"),
        (lambda messages: messages.pop("/tf"), "front: tf has no transform from lens to world"),
        (change("joint_states", position=[np.nan] * 5), "joint_states: panda_joint4 is not finite"),
        (change("front", width=4), "front: cut short"),
        (change("front", width=5_000_001), "front: 5,000,001 points is over the limit"),
        (change("front", header=convert.header(2.1e9, "lens")), "front: stamped in the future"),
    ],
    ids=["silent", "skin", "joints", "frame", "nan", "truncated", "huge", "future"],
)
def test_a_sensor_fault_reaches_the_controller_and_clears(hardware, spoil, reason):
    hardware.cell.ready()
    hardware.spoil = spoil
    try:
        assert reason in hardware.cell.status("controller", reason).message
    finally:
        hardware.spoil = lambda messages: None
    assert hardware.cell.status("controller", levels=WORKING).message.startswith("holding")


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("safety.margn:=0.1", "unknown parameter 'safety.margn'; valid choices: safety.margin"),
        ("safety.margin:=-1", "margin: must be at least 0 m"),
        ("output:=effrt", "unknown output 'effrt'; valid choices: position, trajectory"),
    ],
)
def test_a_bad_parameter_is_one_line_and_status_2(setting, words):
    command = [sys.executable, "-P", "-m", "leeway_controller.ros.node", "--ros-args", "-p", setting]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert ended.returncode == 2 and words in ended.stderr and len(ended.stderr.splitlines()) == 1
