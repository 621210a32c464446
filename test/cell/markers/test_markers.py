"""Markers in rendered images, and the camera's calibration."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from leeway_model.sensing.depth import RawImage

pytest.importorskip("cv2")

import cv2

from leeway_bench.cell.findings import park_and_reach
from leeway_cell.markers import hand_eye
from leeway_cell.markers.fusion import locate
from leeway_cell.markers.images import Detector, Optics, grey
from leeway_cell.markers.layout import Layout, Marker, load_layout
from leeway_cell.markers.rendering import CameraSettings, MarkerCamera
from leeway_cli.arguments import grammar as arguments
from leeway_cli.commands.prepare import hand_eye as command
from leeway_model.errors import InputError
from leeway_model.files.paths import share_dir
from leeway_model.geometry import poses
from support.processes import NeverStop

LAYOUT = load_layout(share_dir() / "config" / "cell" / "markers.yaml")
CAMERA = CameraSettings(xyz=(-0.9, -0.2, 0.6), look_at=(-0.1, 0, -0.05))


def found(
    shown=LAYOUT, believed=LAYOUT, settings=CAMERA, world_from_work=None, seed=0, spoil=lambda seen: seen
):
    """What is located, and how far off it puts a point on the workpiece."""
    camera, truth = (
        MarkerCamera(settings, shown, seed),
        np.eye(4) if world_from_work is None else world_from_work,
    )
    optics = Optics(*camera.info)
    located = locate(
        believed, spoil(Detector(believed).detect(camera.render(truth), optics)), optics.focal_length
    )
    point = (0.1, 0.2, 0, 1)
    return located, math.dist(camera.world_from_camera @ located.camera_from_work @ point, truth @ point)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("blur", "noise"), [(0.8, 4), (1.6, 10)])
def test_the_workpiece_is_found_through_distortion_blur_and_noise(seed, blur, noise):
    random = np.random.default_rng(seed)
    pose = poses.from_xyz_rpy(random.uniform(-0.05, 0.05, 3), random.uniform(-0.05, 0.05, 3))
    located, error = found(settings=replace(CAMERA, blur=blur, noise=noise), world_from_work=pose, seed=seed)
    assert len(located.used) >= 3 and error < 0.001


@pytest.mark.parametrize(
    "fault", [{"xyz": (0.12, 0.43, -0.099)}, {"rpy": (0, 0, math.pi / 2)}, {"size": 0.1}]
)
def test_a_misplaced_marker_is_left_out(fault):
    markers = tuple(replace(each, **fault) if each.id == 1 else each for each in LAYOUT.markers)
    located, error = found(replace(LAYOUT, markers=markers))
    assert located.left_out == (1,) and error < 0.001


def test_markers_need_only_the_names_that_opencv_4_6_has(monkeypatch):
    aruco = cv2.aruco

    def dictionary(kind):
        new = aruco.getPredefinedDictionary(kind)
        return SimpleNamespace(
            new=new, bytesList=new.bytesList, markerSize=new.markerSize, drawMarker=new.generateImageMarker
        )

    if hasattr(aruco, "ArucoDetector"):
        old = SimpleNamespace(
            DICT_4X4_50=aruco.DICT_4X4_50,
            getPredefinedDictionary=dictionary,
            detectMarkers=lambda image, dictionary: aruco.ArucoDetector(dictionary.new).detectMarkers(image),
        )
        monkeypatch.setattr(cv2, "aruco", old)
    located, error = found()
    assert len(located.used) >= 3 and error < 0.001


def test_a_marker_that_is_seen_twice_is_left_out():
    located, error = found(spoil=lambda seen: [*seen, (seen[0][0], seen[0][1] + 0.1)])
    assert len(located.left_out) == 1 and error < 0.001


def test_no_pose_is_given_that_cannot_be_trusted():
    two = replace(LAYOUT, markers=LAYOUT.markers[3:])
    with pytest.raises(InputError, match="do not fit the layout"):
        found(two, replace(two, markers=(two.markers[0], replace(two.markers[1], xyz=(0, 0, 0.2)))))
    with pytest.raises(InputError, match="no marker is in view"):
        found(world_from_work=poses.from_xyz_rpy((-5, 0, 0)))
    with pytest.raises(InputError, match="give the pose only to"):
        found(replace(LAYOUT, markers=LAYOUT.markers[2:3]), replace(LAYOUT, uncertainty=0.001))


def test_a_small_far_marker_is_never_given_flipped():
    layout = Layout(markers=(Marker(id=7, size=0.05),), uncertainty=1.0)
    refusals = []
    for seed in range(12):
        settings = replace(
            CAMERA, xyz=(0.05 * seed + 0.1, 0.1, 1.5), look_at=(0, 0, 0), width=1280, height=200
        )
        try:
            assert found(layout, layout, settings, seed=seed)[1] < 0.04  # A flip would make it over 0.05.
        except InputError as error:
            refusals.append(str(error))
    assert refusals and all("may be flipped" in text for text in refusals)


@pytest.mark.parametrize("seed", [900, 901])
def test_after_a_parking_error_the_tool_arrives_within_3_mm(seed):
    distances = park_and_reach(seed)
    assert distances["error"] < 0.003 and distances["without_markers"] > 0.02


@pytest.mark.parametrize(
    ("encoding", "pixel"),
    [("mono8", [200]), ("bgr8", [200] * 3), ("rgba8", [200] * 4), ("yuyv", [200, 128]), ("uyvy", [128, 200])],
)
def test_encodings_with_padded_rows(encoding, pixel):
    row = bytes(pixel * 4) + b"pad"
    assert grey(RawImage(row * 2, 4, 2, len(row), encoding)).tolist() == [[200] * 4] * 2
    with pytest.raises(InputError, match="cut short"):
        grey(RawImage(row, 4, 2, len(row), encoding))


def samples(seed, count=16):
    random = np.random.default_rng(seed)
    camera = poses.looking_at(random.uniform(0.8, 1.2, 3), (0.4, 0, 0.5))
    marker = poses.from_xyz_rpy(random.uniform(-0.1, 0.1, 3), random.uniform(-3, 3, 3))
    tools = np.array(hand_eye.showing_poses(poses.from_xyz_rpy((0.4, 0, 0.5), (3, 0, 1)), count))
    noise = [poses.from_xyz_rpy(random.normal(0, 2e-4, 3), random.normal(0, 0.003, 3)) for _ in tools]
    return camera, tools, poses.inverse(camera) @ tools @ marker @ noise


@pytest.mark.parametrize("seed", range(5))
def test_hand_eye_finds_the_camera_despite_a_flipped_sample(seed):
    camera, tools, seen = samples(seed)
    seen[5] = seen[5] @ poses.from_xyz_rpy((0, 0, 0), (0.7, 0, 0))
    result = hand_eye.calibrate(tools, seen)
    assert np.flatnonzero(~result.used).tolist() == [5]
    assert math.dist(result.world_from_camera[:3, 3], camera[:3, 3]) < 3 * result.uncertainty[0] < 0.01


def test_hand_eye_refuses_samples_that_cannot_tell():
    _, tools, seen = samples(0)
    with pytest.raises(InputError, match="at least two axes"):
        hand_eye.calibrate(np.array([poses.from_xyz_rpy((k, 0, 0), (0, 0, k)) for k in range(8)]), seen[:8])
    with pytest.raises(InputError, match=r"disagree|good samples"):
        hand_eye.calibrate(tools, seen[::-1])


def test_the_command_reads_a_table(tmp_path, capsys):
    camera, *pairs = samples(1)
    rows = [
        [n for pose in pair for n in (*pose[:3, 3], *poses.quaternion_of(pose))]
        for pair in zip(*pairs, strict=True)
    ]
    np.savetxt(tmp_path / "poses.csv", rows, "%.6f", ";", header="tool;;;;;;;marker")
    assert command.run(arguments.parse(["hand-eye", str(tmp_path / "poses.csv")]), NeverStop()) == 0
    words = capsys.readouterr().out.split()
    assert [float(words[words.index(f"--{axis}") + 1]) for axis in "xyz"] == pytest.approx(
        camera[:3, 3], abs=0.004
    )
