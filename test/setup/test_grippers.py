import xml.etree.ElementTree as ET

import numpy as np
import pytest

from leeway_model.files.writing import rounded
from leeway_model.robot import Robot, description
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_model.settings import build
from leeway_setup.vendor import Vendor
from support.arms import shipped
from support.processes import ROOT


@pytest.mark.parametrize("name", ["panda_hand", "ur5e_2f85"])
def test_the_block_that_is_proposed_agrees_with_the_shipped_one(name):
    ours = shipped(name)
    vendor = Vendor(ROOT / f"urdf/{name}.urdf.xacro", ours.settings.tool, {}, {})
    found = build(GripperSettings, rounded(vendor.hand.block, 4))
    settings = type(ours.settings)(**vars(ours.settings) | {"gripper": found})
    gripper = Robot(ours.file, ET.tostring(vendor.urdf, encoding="unicode"), settings).gripper
    for key in ("link", "joint", "pads"):
        assert getattr(found, key) == getattr(ours.settings.gripper, key)
    assert gripper.widest == pytest.approx(ours.gripper.widest, abs=0.0025)
    assert np.abs(gripper.tool_from_grasp[:3, :3]) == pytest.approx(np.eye(3), abs=1e-3)
    assert found.xyz[2] + found.tip == pytest.approx(ours.settings.gripper.tip, abs=0.001)


@pytest.mark.parametrize("change", ["no mimic", "same way", "never meet"])
def test_fingers_that_do_not_close_on_each_other_are_no_gripper(change, tmp_path):
    urdf = description.expand(ROOT / "urdf/panda_hand.urdf.xacro", {})
    second = urdf.find("joint[@name='panda_finger_joint2']")
    if change == "no mimic":
        second.remove(second.find("mimic"))
    else:
        second.find("mimic").set(*(("multiplier", "-1") if change == "same way" else ("offset", "0.02")))
    (file := tmp_path / "robot.urdf").write_bytes(ET.tostring(urdf))
    vendor = Vendor(file, "panda_hand_tcp", {}, {})
    assert vendor.hand is None and len(vendor.solids["panda_rightfinger"].placings) > 1
