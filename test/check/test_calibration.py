"""A camera's pose from the arm, or from the still scene, and what moves with the arm outside its capsules."""

import re
import shlex

import numpy as np
import pytest
import yaml

pytest.importorskip("rclpy", reason="the recordings are made of ROS messages")

from leeway_model.geometry import capsule_kernels, poses
from leeway_model.robot.settings import CapsuleSettings
from leeway_ros.messages import clouds, convert
from support.arms import shipped
from support.recordings import (
    BODY,
    BODY_FROM_OPTICAL,
    DEPTH,
    INFO,
    OPTICAL,
    WRIST,
    Take,
    amiss,
    apart,
    checked,
    clean,
    finding,
    off_by,
    record,
    with_more_on_it,
)
from support.xarm7 import real_frames, xarm7

OVERHEAD = {"xyz": (0.5, 0.2, 1.7), "look_at": (0.3, 0, 0.2), "field_of_view": 1.4}


def fitted(found, topic=DEPTH, key="world_from_camera"):
    return np.array(found["cameras"][topic][key])


def middle_of(robot):
    return robot.segments(robot.configuration("home")).mean(axis=(0, 1))


@pytest.mark.parametrize(
    ("name", "view", "error"),
    [("panda", {}, (0.03, 2)), ("panda", {"view": OVERHEAD}, (0.1, 5)), ("ur5e", {}, (0.1, 5))],
)
def test_a_fixed_camera_is_found_among_clutter(name, view, error, tmp_path):
    take = record(shipped(name), seconds=10, seed=5, **view)
    take.mount(take.truth @ off_by(*error, seed=6))
    found = checked(take, tmp_path, robot=name)
    degrees, millimetres = apart(fitted(found), take.truth, middle_of(shipped(name)))
    assert degrees < 0.3 and millimetres < 3 and amiss(found) == {"camera.pose": "fault"}
    camera = found["cameras"][DEPTH]
    assert camera["determined"] and degrees < 2 * np.degrees(camera["uncertainty"]["angle"])


def test_the_line_that_it_prints_replaces_the_users_own_transform_and_mends_the_cell(tmp_path):
    take = clean()
    take.mount(take.truth @ off_by(0.1, 5))
    words = shlex.split(finding(checked(take, tmp_path), "camera.pose")["mend"])
    given = dict(zip(words[4::2], words[5::2], strict=True))
    assert (given.pop("--frame-id"), given.pop("--child-frame-id")) == ("world", BODY)
    numbers = [float(given[f"--{name}"]) for name in ("x", "y", "z", "roll", "pitch", "yaw")]
    take.mount(poses.from_xyz_rpy(numbers[:3], numbers[3:]) @ BODY_FROM_OPTICAL)
    (tmp_path / "again").mkdir()
    assert checked(take, tmp_path / "again")["status"] == 0


@pytest.mark.parametrize("form", ["organised", "unorganised", "in the body frame"])
def test_a_cloud_does_as_well_as_an_image(form, tmp_path):
    take = clean()
    lens = clouds.read_calibration(take.topics.pop(INFO)[0][1]).lens(True)
    for arrival, image in take.topics.pop(DEPTH):
        points = lens.image(clouds.read_image(image)).cloud().points
        points = points.reshape(240, 320, 3) if form == "organised" else points[np.isfinite(points[:, 0])]
        points, frame = (
            (poses.apply(BODY_FROM_OPTICAL, points), BODY) if "body" in form else (points, OPTICAL)
        )
        take.topics["/eye/points"].append(
            [arrival, clouds.make_cloud(points, convert.seconds(image.header.stamp), frame)]
        )
    take.mount(take.truth @ off_by(0.1, 5, seed=2))
    found = checked(take, tmp_path)
    truth = take.truth @ poses.inverse(BODY_FROM_OPTICAL) if "body" in form else take.truth
    degrees, millimetres = apart(fitted(found, "/eye/points"), truth, middle_of(shipped("panda")))
    assert degrees < 0.5 and millimetres < 5 and amiss(found) == {"camera.pose": "fault"}


def test_one_pose_cannot_determine_it(tmp_path):
    found = checked(record(shipped("panda"), seconds=2, swing=0), tmp_path)
    assert "cannot determine" in finding(found, "camera.pose")["measured"]
    assert (
        found["status"] == 0
        and found["cameras"][DEPTH]["fitted"]
        and not found["cameras"][DEPTH]["determined"]
    )


def test_an_arm_that_is_wholly_hidden_leaves_the_pose_unchecked_and_that_is_a_warning(tmp_path):
    screen = {
        "name": "screen",
        "shape": "box",
        "xyz": (0.75, -0.45, 0.7),
        "size": (0.02, 1.4, 1.4),
        "rpy": (0, 0, -0.7),
    }
    found = checked(record(shipped("panda"), seconds=2, obstacles=(screen,)), tmp_path)
    assert amiss(found)["camera.pose"] == "warning" and not found["cameras"][DEPTH]["fitted"]


def test_a_wrist_camera_is_found_from_the_still_scene(tmp_path):
    take = record(shipped("panda"), WRIST, seconds=10, swing=0.45)
    take.mount(take.truth @ off_by(0.1, 5))
    found = checked(take, tmp_path)
    degrees, millimetres = apart(fitted(found, key="link_from_camera"), take.truth, take.truth[:3, 3])
    assert degrees < 0.3 and millimetres < 3 and found["cameras"][DEPTH]["determined"]
    assert f"--frame-id tool0 --child-frame-id {BODY}" in finding(found, "camera.pose")["mend"]
    assert amiss(found) == {"camera.pose": "fault", "coverage": "warning"}, found["output"]


def test_a_wrist_that_only_swivels_over_a_bare_floor_cannot_determine_it(tmp_path):
    swing = np.array([0.8, 0, 0, 0, 0, 0, 0.8])
    found = checked(record(shipped("panda"), WRIST, swing=swing, obstacles=()), tmp_path)
    assert not found["cameras"][DEPTH]["determined"] and "camera.pose" not in amiss(found), found["output"]


@pytest.mark.parametrize(
    ("link", "xyz", "rpy"),
    [("panda_link7", (0, 0, 0.26), (0, 0, 0)), ("panda_link4", (-0.2, 0.05, 0), (0, 1.57, 0))],
)
def test_a_tool_or_a_hose_outside_the_capsules_gets_a_capsule_that_holds_it(link, xyz, rpy, tmp_path):
    origin = f'<origin xyz="{" ".join(map(str, xyz))}" rpy="{" ".join(map(str, rpy))}"/>'
    panda = shipped("panda")
    take = record(
        with_more_on_it(panda, link, f'{origin}<geometry><cylinder radius="0.025" length="0.3"/></geometry>')
    )
    found = checked(take, tmp_path)
    assert amiss(found) == {"model.capsules": "fault"}, found["output"]
    proposed = CapsuleSettings(
        **yaml.safe_load(re.search(r"\{.*", finding(found, "model.capsules")["mend"])[0])
    )
    assert panda.chain.link(proposed.link).body == panda.chain.link(link).body and proposed.radius < 0.09
    mended, home = (
        panda.with_settings(capsules=(*panda.settings.capsules, proposed)),
        panda.configuration("home"),
    )
    pose = panda.chain.world_from_link(home, link) @ poses.from_xyz_rpy(xyz, rpy)
    axis = poses.apply(pose, np.linspace((0, 0, -0.15), (0, 0, 0.15), 20))
    assert capsule_kernels.least_point_gaps(mended.segments(home), mended.body.radii, axis).max() < 0
    assert capsule_kernels.least_point_gaps(panda.segments(home), panda.body.radii, axis).max() > 0.1


def real_take(numbers, error):
    """Each of those real frames for a second."""
    real, robot = real_frames(), xarm7()
    take = Take(robot.world_frame, real.world_from_camera)
    take.mount(real.world_from_camera @ error)
    for second, number in enumerate(numbers):
        for time in second + np.arange(0, 1, 0.01):
            take.add_joints(time, robot.joint_names, real.joints[number])
        for time in second + np.arange(0.05, 1, 0.1):
            take.add_image(time, real.depths[number], real.calibration)
    return take


def test_real_frames_give_one_pose_from_any_start_and_with_any_frame_left_out(tmp_path):
    """The calibration that comes with them is itself a fit, so it bounds the result only loosely."""

    def fit(numbers, error, name):
        (tmp_path / name).mkdir()
        found = checked(real_take(numbers, error), tmp_path / name, robot=xarm7().file.parent)
        assert set(amiss(found)) <= {"camera.pose"} and found["cameras"][DEPTH]["residual"] < 0.012, found[
            "output"
        ]
        return fitted(found)

    middle = np.mean([xarm7().segments(q).mean(axis=(0, 1)) for q in real_frames().joints], axis=0)
    whole = fit(range(5), off_by(0.03, 2), "near")
    assert np.less(apart(whole, real_frames().world_from_camera, middle), (1.5, 20)).all()
    assert np.less(apart(whole, fit(range(5), off_by(0.1, 5, seed=1), "far"), middle), (0.1, 1)).all()
    for left_out in range(5):
        others = fit([each for each in range(5) if each != left_out], off_by(0.1, 5, left_out), str(left_out))
        assert np.less(apart(whole, others, middle), (1.0, 5)).all()
