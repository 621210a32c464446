import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.controller import Controller
from leeway_model.errors import InputError
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.robot import description, load_robot
from leeway_model.robot.placement import place
from support.arms import seen, shipped
from support.picking import robot_with_gripper
from support.processes import ROOT

NAMES = ["panda_hand", "ur5e_2f85"]


@pytest.fixture(scope="module", params=NAMES)
def pair(request):
    """A robot, and Pinocchio's model of its whole description."""
    text = ET.tostring(description.expand(ROOT / f"urdf/{request.param}.urdf.xacro", {}), encoding="unicode")
    mimics = {
        joint.get("name"): float(joint.find("mimic").get("multiplier", 1))
        for joint in ET.fromstring(text).iterfind("joint[mimic]")
    }
    return robot_with_gripper(request.param), pin.buildModelFromXML(text), mimics


@settings(max_examples=20)
@given(share=st.floats(0, 1))
def test_the_capsules_follow_the_joint_as_pinocchio_has_it_and_enclose_it_if_it_is_unknown(pair, share):
    robot, model, mimics = pair
    gripper, home = robot.settings.gripper, robot.configuration("home")
    position = gripper.open + share * (gripper.closed - gripper.open)
    values = dict(zip(robot.joint_names, home, strict=True)) | {gripper.joint: position}
    values |= {name: factor * position for name, factor in mimics.items()}
    data = model.createData()
    pin.framesForwardKinematics(model, data, np.array([values[name] for name in list(model.names)[1:]]))
    true = np.array(
        [
            poses.apply(data.oMf[model.getFrameId(c.link)].homogeneous, np.array([c.a, c.b]))
            for c in robot.settings.capsules
        ]
    )
    robot.move_fingers(position)
    radii = robot.body.radii.copy()
    assert robot.segments(home) == pytest.approx(true, abs=1e-5)
    robot.move_fingers(None)
    assert (
        np.linalg.norm(robot.segments(home) - true, axis=2).max(axis=1) + radii <= robot.body.radii + 1e-5
    ).all()


def test_a_running_controller_measures_from_where_the_fingers_are():
    robot = robot_with_gripper()
    controller, home = Controller(robot), robot.configuration("home")
    point = robot.world_from_tool(home)[:3] @ (0, 0.13, 0.03, 1)
    for position in (0.039, 0.0):
        robot.move_fingers(position)
        controller.observe_joints(0.0, home)
        controller.observe_clearances(seen(point))
        controller.tick(0.0)
        gaps = capsule_kernels.point_gaps(robot.segments(home), robot.body.radii, point[None])
        assert controller.clearance == pytest.approx(gaps.min(), abs=1e-4)


@pytest.mark.parametrize(("name", "widest"), [("panda_hand", 0.078), ("ur5e_2f85", 0.085)])
def test_the_pads_open_as_wide_as_the_vendors_say(name, widest):
    gripper = robot_with_gripper(name).gripper
    assert gripper.widest == pytest.approx(widest, abs=1e-3)
    assert gripper.width(gripper.position_for(0.03)) == pytest.approx(0.03)


def test_a_prefix_reaches_the_gripper():
    robot = place(robot_with_gripper(), "left_")
    assert (
        robot.settings.gripper.joint == "left_panda_finger_joint1"
        and "left_panda_leftfinger" in robot.gripper.links
    )
    assert len(robot.body.on_fingers) == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("joint: panda_finger_joint1", "joint: panda_finger_joint2", "mimics another joint"),
        ("joint: panda_finger_joint1", "joint: thumb", "unknown moving joint 'thumb'"),
        ("joint: panda_finger_joint1", "joint: panda_joint7", "does not hang from panda_hand"),
        ("open: 0.039", "open: 39", "within the limits of panda_finger_joint1, 0 to 0.04"),
        ("  link: panda_hand\n", "  link: panda_link3\n", "must move with the arm's last joint"),
        (
            "[panda_leftfinger, panda_rightfinger]",
            "[panda_leftfinger, panda_hand]",
            "does not move panda_hand",
        ),
        ("  tip:", "  rpy: [0, 0, 1.5708]\n  tip:", "must part steadily along the grasp frame's y"),
    ],
)
def test_a_wrong_block_is_refused_with_its_cause(tmp_path, old, new, words):
    text = (ROOT / "config/robots/panda_hand/robot.yaml").read_text().replace("../../../", f"{ROOT}/")
    (tmp_path / "robot.yaml").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=f"gripper: .*{words}"):
        load_robot(tmp_path)


def test_a_gripper_needs_a_capsule_of_its_own():
    cup = robot_with_gripper("suction").settings.gripper
    with pytest.raises(InputError, match="gripper: no capsule is on tool0"):
        shipped("panda").with_settings(gripper=cup)
