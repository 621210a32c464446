"""From a vendor's description to a robot that works."""

import shutil
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from trimesh import creation

from leeway_lockstep.scene_run import run_scene
from leeway_model.errors import InputError
from leeway_model.files.writing import write_folder
from leeway_model.geometry import link_shapes, poses
from leeway_model.goal import Outcome
from leeway_model.robot import description, load_robot
from leeway_model.scene import load_scene
from leeway_setup import capsules, pairs, tightening
from leeway_setup.add_robot import Request, fit_robot
from leeway_toolpath.path import Toolpath
from leeway_viewer.picture import Mesh
from leeway_viewer.robot_shapes import robot_solids
from support.arms import DATA, Rig, shipped, tuned
from support.toolpaths import optimiser
from support.truth import point_gaps
from support.vendors import farthest_outside, write_package

EXAMPLES = next(
    filter(Path.is_dir, (Path(p, "cmeel.prefix/share/example-robot-data") for p in sys.path)), None
)
EXAMPLE_ARMS = {
    "ur_description/urdf/ur5_robot.urdf": ("tool0", {}),
    "panda_description/urdf/panda.urdf": (
        "panda_hand_tcp",
        {"panda_finger_joint1": 0.04, "panda_finger_joint2": 0.04},
    ),
    "kinova_description/robots/kinova.urdf": ("j2s6s200_end_effector", {}),
    "xarm_description/urdf/xarm7.urdf": ("link_eef", {}),
    "z1_description/urdf/z1.urdf": ("gripperStator", {"jointGripper": -1.0}),
    "so_arm_description/urdf/so101.urdf": ("gripper_frame_link", {"gripper": 1.3}),
    "baxter_description/urdf/baxter.urdf": ("left_gripper", {"head_pan": 0.9}),
}


def assert_works(robot):
    run = run_scene(robot, load_scene("person", robot))
    assert [result.outcome for result in run.results] == [Outcome.REACHED] * 4 and run.truth.contacts == 0
    home, left = robot.configuration("home"), robot.configuration("left")
    path = Toolpath(np.array([robot.world_from_tool(q) for q in np.linspace(home, left, 8)]))
    assert len(optimiser(robot).plan(path).q) == 8
    assert any(isinstance(part, Mesh) for _, part in robot_solids(robot))


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 20), st.integers(0, 3))
def test_capsules_hold_every_point_of_any_triangles(seed, count, dimensions):
    random = np.random.default_rng(seed)
    corners = random.normal(size=(count, 3, 3)) * random.uniform(0.01, 1, 3) * (np.arange(3) < dimensions)
    found = capsules.fit(corners, 2)
    points = (random.dirichlet([0.3] * 3, 50) @ corners).reshape(-1, 3)
    axes, radii = np.array([each[:2] for each in found]), np.array([each.radius for each in found])
    assert point_gaps(axes, radii, points).min(axis=0).max() <= 0


@settings(max_examples=3)
@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(0, 3))
def test_tight_capsules_hold_every_point_and_stand_off_no_more(seed, count, dimensions):
    random = np.random.default_rng(seed)
    corners = random.normal(size=(count, 3, 3)) * random.uniform(0.01, 1, 3) * (np.arange(3) < dimensions)
    plain = capsules.fit(corners, 1)
    found = tightening.tighten(plain, corners, 3)
    points = (random.dirichlet([0.3] * 3, 500) @ corners).reshape(-1, 3)
    axes, radii = np.array([each[:2] for each in found]), np.array([each.radius for each in found])
    assert len(found) <= 3 and point_gaps(axes, radii, points).min(axis=0).max() <= 0
    assert capsules.excess(found, corners)[1] <= capsules.excess(plain, corners)[1]


def test_a_tight_fit_is_closer_within_its_budget_and_keeps_the_poses(tmp_path, monkeypatch):
    monkeypatch.setattr(tightening, "BUDGET", 5)
    (file := tmp_path / "block.urdf").write_text(
        """<robot name="block"><link name="foot"/><link name="tip"/>
        <link name="block"><collision><origin xyz="0.2 0 0.2"/>
          <geometry><box size="0.3 0.16 0.16"/></geometry></collision></link>
        <joint name="turn" type="continuous">
          <parent link="foot"/><child link="block"/><axis xyz="0 0 1"/></joint>
        <joint name="end" type="fixed">
          <parent link="block"/><child link="tip"/><origin xyz="0.4 0 0.2"/></joint>
        </robot>"""
    )
    plain, tight = (fit_robot(Request(file=file, tool="tip", tight=asked)) for asked in (False, True))
    before, after = plain.excess["block"], tight.excess["block"]
    assert before.capsules < after.capsules <= 5
    assert (
        after.mean_excess < 0.8 * before.mean_excess and after.greatest_excess < 0.8 * before.greatest_excess
    )
    for name, fitted in (("plain", plain), ("tight", tight)):
        write_folder(tmp_path / name, fitted.files)
    robot = load_robot(tmp_path / "tight")
    assert robot.settings.configurations == load_robot(tmp_path / "plain").settings.configurations
    assert -0.005 < farthest_outside(robot, file.read_text(), [], {}) <= 0


def test_a_capsule_is_fitted_by_itself():
    surface = capsules.directions(3000) * 0.05
    surface[:, 2] += 0.2 * np.sign(surface[:, 2])
    a, b, radius = capsules.around(surface, 4)
    assert radius == pytest.approx(0.05, abs=1e-3) and np.linalg.norm(a - b) == pytest.approx(0.4, abs=4e-3)


def test_a_vendors_package_becomes_a_folder_that_stands_alone(tmp_path):
    file = write_package(tmp_path / "vendor")
    (srdf := tmp_path / "toy.srdf").write_text(
        '<robot><disable_collisions link1="foot" link2="palm"/></robot>'
    )
    fitted = fit_robot(Request(file=file, tool="a_tip", arguments={"p": "a_"}, srdf=srdf, prefix="cell/"))
    write_folder(tmp_path / "toy", fitted.files)
    robot = load_robot(tmp_path / "toy")
    assert robot.joint_names == tuple(f"to_{name}" for name in ("sled", "column", "upper", "fore", "palm"))
    assert ("cell/a_foot", "cell/a_palm") in robot.settings.ignored_pairs
    assert ("cell/a_column", "cell/a_palm") not in robot.settings.ignored_pairs
    notes = " ".join(fitted.notes)
    assert all(words in notes for words in ("to_column no speed", "acceleration", "a_fore has no collision"))
    assert fitted.excess["a_fore"].capsules > 1
    assert max(link.mean_excess for link in fitted.excess.values()) < 0.05

    urdf = ET.tostring(description.expand(file), encoding="unicode").replace("visual", "collision")
    urdf = urdf.replace("../meshes", str(tmp_path / "vendor/meshes")).replace(
        "package://toy", "package://vendor"
    )
    urdf = urdf.replace('.dae"', '.dae" scale="0.0254 0.0254 0.0254"')  # Unlike RViz, Coal ignores its unit.
    for opening in np.linspace(-0.8, 0.8, 6):
        positions = {"to_finger": opening, "follower": 0.05 * opening + 0.01}
        assert -0.005 < farthest_outside(robot, urdf, [str(tmp_path)], positions) <= 0
    shutil.rmtree(tmp_path / "vendor")
    assert_works(load_robot((tmp_path / "toy").rename(tmp_path / "moved")))
    with pytest.raises(InputError, match="exists already"):
        write_folder(tmp_path / "moved", fitted.files)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("bar.stl", "gone.stl", "link column: the mesh package://toy/meshes/gone.stl is missing"),
        ("package://toy/", "package://other/", "--package other=PATH"),
        ("$(find toy)", "$(find other)", "--package other=PATH"),
        ("../meshes/bar.dae", "../package.xml", "must be STL, DAE or OBJ"),
        (' scale="0.001 0.001 0.001"', "", "link column: it is 300 m across"),
        ('name="$(arg p)tip"/>', 'name="end"/>', "--tool: unknown link 'tip'"),
        ('b="fore" z="0.3"', 'b="fore" z="0.3" type="planar"', "to_fore is planar"),
        ('b="fore" z="0.3"', 'b="fore" z="0.3" most="0"', "to_fore has no range"),
        ('joint="to_finger"', 'joint="nothing"', "follower mimics 'nothing'"),
        ('a="palm" b="tip"', 'a="thumb" b="tip"', "follower is a mimic joint"),
    ],
)
def test_what_cannot_be_used_is_named(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        fit_robot(Request(file=write_package(tmp_path, swap=(old, new)), tool="tip"))


def test_empty_and_damaged_files_are_named(tmp_path):
    file = write_package(tmp_path)
    (tmp_path / "meshes" / "bar.stl").write_bytes(b"solid nothing")
    with pytest.raises(InputError, match=r"bar\.stl"):
        fit_robot(Request(file=file, tool="tip"))
    with pytest.raises(InputError, match="not an SRDF"):
        pairs.read_srdf(tmp_path / "package.xml", [])
    file.write_text("<robot/>")
    with pytest.raises(InputError, match="it has 0 links"):
        fit_robot(Request(file=file, tool="tip"))


@pytest.mark.skipif(not EXAMPLES, reason="needs PyPI's example-robot-data")
@pytest.mark.parametrize("name", EXAMPLE_ARMS)
def test_real_arms(tmp_path, name):
    file, (tool, opened) = EXAMPLES / "robots" / name, EXAMPLE_ARMS[name]
    write_folder(tmp_path / "arm", fit_robot(Request(file=file, tool=tool)).files)
    robot = load_robot(tmp_path / "arm")
    assert bool(robot.gripper) == ("panda" in name)
    for positions in ({}, opened):
        # A gripper's capsules follow its joint, and hold it anywhere while that is unknown.
        for told in (None, positions.get(robot.settings.gripper.joint, 0.0)) if robot.gripper else (None,):
            robot.move_fingers(told)
            assert -0.005 < farthest_outside(robot, file.read_text(), [str(EXAMPLES.parent)], positions) <= 0
    assert_works(robot)


@pytest.mark.skipif(not EXAMPLES, reason="needs PyPI's example-robot-data")
def test_the_shipped_pandas_capsules_hold_the_real_one(panda):
    folder = EXAMPLES / "robots/panda_description/meshes/collision"
    for link in set(panda.body.links):
        own = [each for each in panda.settings.capsules if each.link == link]
        (mesh,) = link_shapes.load_mesh(folder / f"{link.removeprefix('panda_')}.stl")
        gaps = point_gaps(
            np.array([(c.a, c.b) for c in own]), np.array([c.radius for c in own]), mesh.vertices
        )
        assert -0.005 < gaps.min(axis=0).max() <= 0


def test_a_tube_between_two_housings_gets_a_capsule_each():
    parts = [((0, 0, 0), 0.4, 0.03, (0, np.pi / 2, 0))] + [
        ((x, 0, 0), 0.14, 0.05, (0, 0, 0)) for x in (-0.2, 0.2)
    ]
    corners = [
        poses.apply(poses.from_xyz_rpy(xyz, rpy), creation.cylinder(radius, length).triangles)
        for xyz, length, radius, rpy in parts
    ]
    radii = sorted(each.radius for each in capsules.fit(np.concatenate(corners)))
    assert len(radii) == 3 and radii[0] < 0.035 and radii[-1] < 0.06


def test_a_shoulder_that_always_sits_low_is_not_checked_against_the_floor():
    robot = shipped("ur5e")
    triangles = {
        link.get("name"): np.concatenate([link_shapes.triangles(each, DATA, {}) for each in shapes])
        for link in ET.fromstring(robot.urdf).iterfind("link")
        if (shapes := link_shapes.shapes(link, "collision"))
    }
    raised = tuned(robot, floor=0.08)
    low = pairs.mounted_low(raised, triangles, 0.06)
    assert {robot.body.links[index] for index in low} == {"shoulder_link", "upper_arm_link"}
    assert 1 not in pairs.mounted_low(tuned(robot, floor=0.15), triangles, 0.06)  # It would really touch.

    marked = [replace(c, ignore_floor=low.get(n, ())) for n, c in enumerate(robot.settings.capsules)]
    rigs = Rig(raised), Rig(tuned(raised, capsules=marked))
    assert [rig.controller.status() == "holding" for rig in rigs] == [False, True]
