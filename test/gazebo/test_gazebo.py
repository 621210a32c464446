"""What Gazebo is given, and how its lidars become the skin. test_closed_loop runs Gazebo itself."""

import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest

from leeway_bringup.graph import GraphOptions, plan
from leeway_bringup.ros_launch import ros2_control
from leeway_bringup.ros_launch.arguments import gazebo_speed
from leeway_gazebo import bridge, lidars, model, world
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.sensing import skeleton
from support.arms import DATA, shipped
from support.meshes import BIN, scene_with, slabs, write_mesh

SCENE = """version: 1
obstacles:
  - {name: "a <b>::c", shape: box, size: [0.1, 0.2, 0.3], xyz: [1, 0, 0], rpy: [0, 0, 1]}
  - {name: ball, shape: sphere, radius: 0.1, xyz: [1, 0, 1], path: [[1, 1, 1], [1, 1, 1]], speed: 0.5}
people: [{reach_to: [0.5, 0, 0.5]}]
imus: [skin_a_panda_link1_0_0]
camera: {xyz: [2, 0, 1], look_at: [0, 0, 0]}
"""


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    scene = tmp_path_factory.mktemp("gazebo") / "scene.yaml"
    scene.write_text(SCENE)
    return plan(GraphOptions(hardware="gazebo", scene=str(scene), prefix="a_", namespace="a"))


@pytest.fixture(scope="module")
def urdf(graph):
    urdf = ros2_control.describe(graph)
    model.equip(urdf, graph.for_gazebo(), [Path("/controllers.yaml")])
    return urdf


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_the_world_has_the_scenes_obstacles_and_camera(graph):
    made = world.describe(graph.robot, graph.scene).find("world")
    box = made.find("model[@name='obstacle_0_a_b_c']")
    assert numbers(box, "pose") == [1, 0, 0, 0, 0, 1] and numbers(box, ".//box/size") == [0.1, 0.2, 0.3]
    ball = made.find("actor[@name='obstacle_1_ball']")
    steps = [(*numbers(each, "time"), *numbers(each, "pose")[:3]) for each in ball.iter("waypoint")]
    times = np.linspace(0, 4, 81)
    np.testing.assert_allclose(steps, [(time, 1, 1 - abs(time - 2) / 2, 1) for time in times], atol=1e-6)
    camera = numbers(made, "model[@name='camera']//sensor/pose")
    ahead = poses.apply(poses.from_xyz_rpy(camera[:3], camera[3:]), np.array([np.sqrt(5), 0, 0]))
    np.testing.assert_allclose(ahead, 0, atol=1e-7)
    assert world.left_out(graph.scene) == [] and len(made.findall("actor")) == 1 + len(skeleton.PARTS)


@pytest.mark.parametrize("text", ["0", "2", "nan", "fast"])
def test_gazebos_speed_is_checked_and_goes_into_the_world(text, graph):
    with pytest.raises(InputError, match="gazebo_speed must be a number"):
        gazebo_speed({"gazebo_speed": text})
    made = world.describe(graph.robot, graph.scene, gazebo_speed({"gazebo_speed": "0.25"}))
    assert numbers(made, "world/physics/real_time_factor") == [0.25]


def test_a_mesh_is_given_by_its_file_and_scale(tmp_path, panda):
    file = write_mesh(tmp_path / "bin.stl", 1000 * slabs(BIN))
    mesh = world.describe(panda, scene_with(tmp_path, panda, {"scale": 0.001})).find(".//geometry/mesh")
    assert mesh.findtext("uri") == str(file) and numbers(mesh, "scale") == [0.001] * 3


def test_every_sensor_is_bridged_to_a_topic_that_is_read(graph, urdf):
    sensors = [*urdf.iter("sensor"), *world.describe(graph.robot, graph.scene).iter("sensor")]
    published = {
        each.findtext("topic") + ("" if each.get("type") == "imu" else "/points") for each in sensors
    }
    rows = bridge.topics(graph.for_gazebo())
    assert {row["gz_topic_name"] for row in rows} == published | {"/world/leeway/clock", "/gazebo/step"}
    nodes = {node.name: node.parameters for node in graph.nodes}
    assert nodes["distance"]["clouds"] == (rows[-1]["ros_topic_name"],)
    assert not nodes.pop("gazebo_pace")["use_sim_time"]
    assert nodes["distance"]["people"] and all(each["use_sim_time"] for each in nodes.values())


def test_the_sensors_are_where_the_skin_takes_them_to_be(graph, urdf):
    chain, found = graph.robot.chain, {}
    for tag in urdf.iterfind("gazebo[sensor]"):
        body, body_from_link = chain.links[tag.get("reference")]
        pose = numbers(tag, "sensor/pose")
        found[tag.findtext("sensor/gz_frame_id")] = (
            body,
            body_from_link @ poses.from_xyz_rpy(pose[:3], pose[3:]),
        )
    expected = {each.frame: (each.body, lidars.body_from_lidar(each)) for each in lidars.lidars(graph.robot)}
    expected |= {name: chain.links[name] for name in graph.scene.imus}
    assert found.keys() == expected.keys() and len(found) == 8
    for name, (body, pose) in expected.items():
        assert found[name][0] == body
        np.testing.assert_allclose(found[name][1], pose, atol=1e-6)


def test_no_moving_joint_hangs_from_a_frame_without_mass():
    graph = plan(GraphOptions(hardware="gazebo", robot="ur5e"))
    urdf = ros2_control.describe(graph)
    assert urdf.find("link[@name='base_turned']/inertial") is None
    model.equip(urdf, graph.for_gazebo(), [])
    parents = [parent.get("link") for parent in urdf.iterfind("joint[@type='revolute']/parent")]
    masses = [float(urdf.find(f"link[@name='{name}']/inertial/mass").get("value")) for name in parents]
    assert parents[0] == "base_turned" and masses[0] == model.TOKEN_MASS and min(masses[1:]) > 1


def test_a_robot_without_masses_is_refused():
    graph = plan(GraphOptions(hardware="gazebo", robot=str(DATA / "gantry")))
    urdf = ros2_control.describe(graph)
    for link in urdf.iterfind("link"):
        link[:] = []
    with pytest.raises(InputError, match="needs an <inertial>"):
        model.equip(urdf, graph.for_gazebo(), [])


@pytest.mark.parametrize("name", ["panda", "kr150_ur10e"])
def test_each_sensor_reads_a_ball_on_its_beam_and_none_behind_it(name):
    robot = shipped(name)
    turn, lift = np.meshgrid(
        *((np.arange(n) - (n - 1) / 2) * lidars.STEP for n in (lidars.COLUMNS, lidars.ROWS))
    )
    rays = np.stack([np.cos(lift) * np.cos(turn), np.cos(lift) * np.sin(turn), np.sin(lift)], -1).reshape(
        -1, 3
    )

    def seen(centre, radius):
        along = np.where(rays @ centre > 0, rays @ centre, np.nan)
        with np.errstate(invalid="ignore"):
            return rays * (along - np.sqrt(along**2 - centre @ centre + radius**2))[:, None]

    found = lidars.lidars(robot)
    assert sorted(np.concatenate([each.sensors for each in found])) == list(range(len(robot.sensors)))
    for lidar in found:
        for k in range(0, len(lidar.sensors), 3):
            pose = robot.chain.links[robot.sensors[lidar.sensors[k]]][1]
            ahead, behind = (pose[:3, 3] + way * pose[:3, 0] - lidar.centre for way in (0.6, -0.9))
            assert lidars.ranges(robot, lidar, seen(ahead, 0.1))[k] == pytest.approx(0.51, abs=0.03)
            assert lidars.ranges(robot, lidar, seen(behind, 0.1))[k] == np.inf
    touching = found[0].origins[:1] + 0.005 * found[0].beams[:1]
    assert lidars.ranges(robot, found[0], touching)[0] == -np.inf


@pytest.mark.skipif(not shutil.which("check_urdf"), reason="needs check_urdf, from liburdfdom-tools")
def test_the_description_passes_check_urdf(urdf, tmp_path):
    ET.ElementTree(urdf).write(tmp_path / "robot.urdf")
    result = subprocess.run(["check_urdf", tmp_path / "robot.urdf"], capture_output=True, text=True)
    assert result.returncode == 0 and "root Link: world" in result.stdout, result.stderr
