"""The ring macro, and where it puts the shipped robots' sensors."""

import math
import xml.etree.ElementTree as ET

import coal
import numpy as np
import pinocchio as pin
import pytest
import yaml

from leeway_model.files.paths import share_dir
from leeway_model.robot import description

BALL_RADIUS = 0.05


def expand_rings(folder, *rings):
    """Each sensor's name, with its position and beam on a link called arm."""
    (settings := folder / "robot.yaml").write_text(yaml.safe_dump({"skin": {"rings": list(rings)}}))
    urdf = description.expand(share_dir() / "urdf" / "skin.urdf.xacro", settings=str(settings))
    assert all(len(link) == 0 for link in urdf.iter("link"))
    ET.SubElement(urdf, "link", name="arm")
    model = pin.buildModelFromXML(ET.tostring(urdf, encoding="unicode"))
    return {
        frame.name: np.array([frame.placement.translation, frame.placement.rotation[:, 0]])
        for frame in model.frames
        if frame.type == pin.FrameType.BODY and frame.name != "arm"
    }


def test_a_plain_ring_looks_outwards(tmp_path):
    sensors = expand_rings(tmp_path, {"link": "arm", "xyz": [0, 0, 1], "radius": 0.1, "count": 4})
    assert sorted(sensors) == [f"skin_arm_0_{i}" for i in range(4)]
    assert sensors["skin_arm_0_0"] == pytest.approx(np.array([[0.1, 0, 1], [1, 0, 0]]), abs=1e-6)
    assert sensors["skin_arm_0_3"] == pytest.approx(np.array([[0, -0.1, 1], [0, -1, 0]]), abs=1e-6)


def test_rings_follow_their_frame_phase_arc_and_tilt(tmp_path):
    rng = np.random.default_rng(0)
    rings = [
        {"link": "arm", "xyz": rng.normal(size=3).tolist(), "rpy": rng.uniform(-3, 3, 3).tolist()}
        | {"radius": 0.2, "count": count, "phase": rng.uniform(-3, 3), "arc": rng.uniform(1, 6), "tilt": tilt}
        for count, tilt in [(1, 0.3), (2, -1.0), (3, math.pi / 2), (7, 0.0), (360, 0.5)]
    ]
    sensors = expand_rings(tmp_path, *rings)
    assert len(sensors) == 373
    for n, ring in enumerate(rings):
        for i in range(ring["count"]):
            angle = ring["phase"] + i * ring["arc"] / ring["count"]
            spoke = pin.rpy.rpyToMatrix(*ring["rpy"]) @ pin.rpy.rpyToMatrix(0, 0, angle)
            beam = spoke @ [math.cos(ring["tilt"]), 0, math.sin(ring["tilt"])]
            expected = np.array([ring["xyz"] + 0.2 * spoke[:, 0], beam])
            assert sensors[f"skin_arm_{n}_{i}"] == pytest.approx(expected, abs=1e-6)


def test_no_rings_make_no_sensors(tmp_path):
    assert expand_rings(tmp_path) == {}


@pytest.mark.parametrize(("name", "count"), [("panda", 162), ("kr150_ur10e", 360)])
def test_number_of_sensors(describe, name, count):
    assert len(describe(name).robot.sensors) == count


def gap(solid, pose, shapes, poses):
    """Coal's least distance from one solid to several shapes."""
    return min(
        coal.distance(
            solid,
            coal.Transform3s(pose.rotation, pose.translation),
            shape.geometry,
            coal.Transform3s(other.rotation, other.translation),
            coal.DistanceRequest(),
            coal.DistanceResult(),
        )
        for shape, other in zip(shapes, poses, strict=True)
    )


def test_sensors_sit_on_moving_links_and_do_not_see_them(machine):
    skin = machine.robot.settings.skin
    cone = coal.Cone(skin.max_range * math.tan(skin.field_of_view / 2), skin.max_range)
    # Coal's cone has its middle at the origin and its tip on +z.
    sensor_from_cone = pin.SE3(pin.rpy.rpyToMatrix(0, -math.pi / 2, 0), np.array([skin.max_range / 2, 0, 0]))
    for sensor in machine.robot.sensors:
        frame = machine.frame(sensor)
        shapes = machine.solids(sensor.removeprefix("skin_").rsplit("_", 2)[0])
        poses = [shape.placement for shape in shapes]
        assert frame.parentJoint > 0, sensor
        assert 0.001 <= gap(coal.Sphere(1e-6), frame.placement, shapes, poses) <= 0.003, sensor
        assert gap(cone, frame.placement * sensor_from_cone, shapes, poses) > 0, sensor


def test_a_ball_ahead_of_the_tool_is_always_in_a_beam(machine):
    robot = machine.robot
    home = robot.configuration("home")
    tool = machine.world_from_link(home, "tool0")
    sensors = np.array([tool.actInv(machine.world_from_link(home, s)).homogeneous for s in robot.sensors])
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(2000, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    directions = directions[directions[:, 2] > math.cos(math.pi / 4)]
    centres = directions * (BALL_RADIUS + rng.uniform(0.05, 0.3, (len(directions), 1)))

    offsets = centres[:, None] - sensors[:, :3, 3]
    ranges = np.linalg.norm(offsets, axis=2)
    off_axis = np.arccos(np.sum(offsets * sensors[:, :3, 0], axis=2) / ranges)
    seen = off_axis < robot.settings.skin.field_of_view / 2 + np.arcsin(np.minimum(BALL_RADIUS / ranges, 1))
    assert seen.any(axis=1).all()
