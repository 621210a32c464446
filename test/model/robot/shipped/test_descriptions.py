"""The descriptions against the vendors' figures, and in other programs' parsers."""

import shutil
import subprocess

import mujoco
import numpy as np
import pinocchio as pin
import pytest
import yaml

from support.arms import OUTSIDE

FIGURES = OUTSIDE / "robots.yaml"

# The entry of robots.yaml, the robot that holds that arm, its first joint's index, its base and its flange.
ARMS = [
    ("franka_panda", "panda", 0, "world", "tool0"),
    ("kuka_kr150_r3100_2", "kr150_ur10e", 0, "world", "kr150_tool0"),
    ("ur10e", "kr150_ur10e", 6, "kr150_tool0", "tool0"),
    ("ur10e", "ur10e", 0, "world", "tool0"),
    ("ur5e", "ur5e", 0, "world", "tool0"),
    ("franka_fr3", "fr3", 0, "world", "tool0"),
    ("kuka_kr50_r2100", "kr50", 0, "world", "tool0"),
]
each_arm = pytest.mark.parametrize(("entry", "name", "first", "base", "flange"), ARMS)


@pytest.fixture(scope="module")
def figures():
    if not FIGURES.is_file():
        pytest.skip("needs ../shared/data/robots.yaml")
    return yaml.safe_load(FIGURES.read_text())


def placement(xyz, rpy):
    return pin.SE3(pin.rpy.rpyToMatrix(np.array(rpy, float)), np.array(xyz, float))


@each_arm
def test_flange_is_where_the_figures_put_it(figures, describe, entry, name, first, base, flange):
    arm, described = figures[entry], describe(name)

    def base_from_flange(angles):
        q = np.zeros(described.model.nq)
        q[first : first + len(angles)] = angles
        return described.world_from_link(q, base).actInv(described.world_from_link(q, flange))

    checked = base_from_flange(arm["check"]["q"])
    assert checked.translation == pytest.approx(arm["check"]["xyz"], abs=1e-5)
    assert checked.rotation[:, 2] == pytest.approx(arm["check"]["z_axis"], abs=1e-6)

    for angles in np.random.default_rng(0).uniform(-3, 3, (10, len(arm["joints"]))):
        expected = placement([0, 0, 0], arm.get("base_rpy", [0, 0, 0]))
        for joint, angle in zip(arm["joints"], angles, strict=True):
            expected = expected * placement(joint["xyz"], joint["rpy"]) * placement([0, 0, 0], [0, 0, angle])
        expected = expected * placement(**arm["tool0"])
        assert base_from_flange(angles).homogeneous == pytest.approx(expected.homogeneous, abs=1e-7)


@pytest.mark.parametrize(("entry", "name", "first"), [arm[:3] for arm in ARMS])
def test_limits_and_masses_are_the_vendors(figures, describe, entry, name, first):
    described = describe(name)
    model, limits = described.model, described.robot.limits
    for j, joint in enumerate(figures[entry]["joints"], first):
        assert [model.lowerPositionLimit[j], model.upperPositionLimit[j]] == joint["position"]
        assert (model.velocityLimit[j], model.effortLimit[j]) == (joint["velocity"], joint["effort"])
        if "acceleration" in joint:
            assert limits.acceleration[j] == joint["acceleration"]
        if model.names[j + 1] == "kr150_joint_6":  # It also carries the UR's base.
            assert model.inertias[j + 1].mass == pytest.approx(joint["mass"] + figures["ur10e"]["base_mass"])
        else:
            assert model.inertias[j + 1].mass == pytest.approx(joint["mass"])
            assert model.inertias[j + 1].lever == pytest.approx(joint["com"], abs=1e-9)


def test_names_that_other_programs_rely_on(describe):
    assert describe("panda").robot.joint_names == tuple(f"panda_joint{n}" for n in range(1, 8))
    prefixes = [name.split("_")[0] for name in describe("kr150_ur10e").robot.joint_names]
    assert prefixes == 6 * ["kr150"] + 6 * ["ur10e"]


def test_mujoco_reads_the_same_robot(shipped):
    model = mujoco.MjModel.from_xml_string(shipped.robot.urdf)
    data = mujoco.MjData(model)
    data.qpos[:] = home = shipped.robot.configuration("home")
    mujoco.mj_forward(model, data)
    assert shipped.robot.fixed_frame == ("odom" if shipped.robot.settings.mobile else "world")
    assert model.ngeom == shipped.collisions.ngeoms
    place = pin.integrate(shipped.model, pin.neutral(shipped.model), home)
    gravity = pin.computeGeneralizedGravity(shipped.model, shipped.model.createData(), place)
    assert data.qfrc_bias == pytest.approx(gravity, rel=1e-4, abs=1e-4)


@pytest.mark.skipif(not shutil.which("check_urdf"), reason="needs check_urdf, from liburdfdom-tools")
def test_check_urdf_accepts_it(shipped, tmp_path):
    (file := tmp_path / "robot.urdf").write_text(shipped.robot.urdf)
    result = subprocess.run(["check_urdf", file], capture_output=True, text=True, check=True)
    assert f"root Link: {shipped.robot.world_frame}" in result.stdout
