"""Depth images through the running nodes. The test plays the camera's driver and the arm's."""

import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs.msg import ClearanceArray
from leeway_msgs.srv import OptimizeToolpath
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import CameraInfo, Image, JointState, PointCloud2

from leeway_model.geometry import poses
from leeway_model.sensing.depth import Calibration, RawImage
from leeway_ros.messages import clouds, convert
from support.probe import Cell
from support.processes import PATIENCE
from support.xarm7 import real_frames, xarm7
from tf2_msgs.msg import TFMessage

TOPIC = "eye/depth/image_rect_raw"


class Drivers:
    """Joint states at 50 Hz, and `depths` at 15 Hz."""

    def __init__(self, cell, calibration, world_from_camera):
        self.cell, self._calibration, node = cell, calibration, cell.node
        self.q, self.depths = cell.robot.configuration("home"), None
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        mount = convert.transform_to_msg(world_from_camera, 0.0, cell.robot.world_frame, "eye")
        node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[mount]))
        self._joints = node.create_publisher(JointState, "joint_states", 10)
        self._out = (
            node.create_publisher(Image, TOPIC, 1),
            node.create_publisher(CameraInfo, "eye/depth/camera_info", 1),
        )
        node.create_timer(1 / 50, self._send_joints)
        node.create_timer(1 / 15, self._send_image)

    def now(self):
        return self.cell.node.get_clock().now().nanoseconds * 1e-9

    def _send_joints(self):
        header = convert.header(self.now(), "")
        self._joints.publish(
            JointState(header=header, name=self.cell.robot.joint_names, position=self.q.tolist())
        )

    def _send_image(self):
        if self.depths is not None:
            messages = clouds.make_image(
                RawImage.of_millimetres(self.depths), self._calibration, self.now(), "eye"
            )
            for publisher, message in zip(self._out, messages, strict=True):
                publisher.publish(message)

    def after(self, seconds, messages, wanted=lambda message: True):
        """The first such message that is stamped so much later than now."""
        then = self.now() + seconds
        return self.cell.until(
            lambda: (
                messages
                and convert.seconds(messages[-1].header.stamp) > then
                and wanted(messages[-1])
                and messages[-1]
            )
        )


def start(folder, only, **options):
    return closing(Cell(folder, only, hardware="external", skin=False, depth_images=(TOPIC,), **options))


def test_real_frames_read_right(tmp_path):
    real = real_frames()
    with start(tmp_path, ["distance"], robot=str(xarm7().file.parent)) as cell:
        drivers = Drivers(cell, real.calibration, real.world_from_camera)
        found, removed = (
            cell.collect(ClearanceArray, "clearances"),
            cell.collect(PointCloud2, "distance/removed"),
        )
        for number in (0, 1, 2, 4):
            drivers.depths, drivers.q = real.depths[number], real.joints[number]
            drivers.after(0.0, found, lambda message: not message.faults)
            rows = drivers.after(1.5, found, lambda message: not message.faults).clearances
            assert 0.12 < min(row.distance for row in rows if row.link[-1] in "34567") < 0.4
        assert drivers.after(0.0, removed).width > 1000


def ask(cell, xyz):
    request = OptimizeToolpath.Request(avoid_sensed=True)
    request.path.poses = [convert.pose_to_msg(poses.from_xyz_rpy(xyz, (np.pi, 0, 0)))]
    client = cell.node.create_client(OptimizeToolpath, "optimize_toolpath")
    cell.until(client.service_is_ready)
    return cell.answer(client.call_async(request))


def test_a_thing_is_seen_remembered_planned_round_and_cleared(tmp_path):
    wall, place = np.full((120, 160), 3000), (0.6, 0, 0.3)
    square, hidden, covered = wall.copy(), wall.copy(), wall.copy()
    square[50:70, 70:90], hidden[45:75, 65:95], covered[:, :80] = 1000, 500, 0
    with start(tmp_path, ["distance", "toolpath"], toolpath=True) as cell:
        calibration = Calibration(160, 120, (160.0, 0.0, 79.5, 0.0, 160.0, 59.5, 0.0, 0.0, 1.0))
        drivers = Drivers(cell, calibration, poses.looking_at((0.6, 1.0, 0.3), place))
        found, memory = (
            cell.collect(ClearanceArray, "clearances"),
            cell.collect(PointCloud2, "distance/memory"),
        )
        drivers.depths = square
        drivers.after(0.0, found, lambda message: message.clearances and not message.faults)
        assert "the sensed cloud" in ask(cell, place).message

        drivers.depths = hidden
        rows = clouds.read_memory(drivers.after(1.0, memory, lambda message: message.width))
        assert (
            rows[:, :3].mean(axis=0) == pytest.approx(place, abs=0.02) and 0.3 < rows[:, 3].min() < PATIENCE
        )
        assert "the sensed cloud" in ask(cell, place).message
        assert cell.call("clear_memory").message.startswith(f"forgot {len(rows)} points")
        assert drivers.after(0.3, memory).width == 0 and ask(cell, place).success

        drivers.depths = covered
        assert TOPIC in cell.status("distance", "partly covered", (DiagnosticStatus.WARN,)).message
        drivers.depths = 0 * wall
        assert TOPIC in cell.status("distance", "blind").message and "blind" in ask(cell, place).message


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("sources.lidar.nois:=0.1", "sources: lidar: unknown setting 'nois'"),
        ("sources.lidar.noise:=-1", "noise: must be at least 0 m"),
        ("sources.lider.noise:=0.0", "unknown source 'lider'; valid choices: skin/points, lidar, people"),
    ],
)
def test_a_bad_setting_of_a_source_is_named(setting, words):
    command = [
        sys.executable,
        "-P",
        "-m",
        "leeway_distance.node",
        "--ros-args",
        "-p",
        "clouds:=[lidar]",
        "-p",
        setting,
    ]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert ended.returncode == 2 and words in ended.stderr
