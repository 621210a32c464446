import pytest
import yaml

from leeway_bringup.graph import GraphOptions, NodeSpec, plan
from leeway_model.errors import InputError
from leeway_model.files.paths import robot_file
from support.arms import DATA


def parameters(**options):
    return {node.name: node.parameters for node in plan(GraphOptions(**options)).nodes}


def test_in_simulation_every_other_node_follows_the_simulators_clock():
    nodes = parameters(viewer=True)
    assert list(nodes) == ["simulator", "skin", "distance", "controller", "viewer"]
    assert [name for name, values in nodes.items() if not values["use_sim_time"]] == ["simulator"]
    assert nodes["simulator"]["scene"] == "empty"


def test_external_hardware_has_no_simulator_and_no_scene():
    nodes = parameters(hardware="external", skin=False, clouds=("/depth/points",), output="trajectory")
    assert list(nodes) == ["distance", "controller"]
    expected = {
        "robot": "panda",
        "use_sim_time": False,
        "scene": "",
        "clouds": ("/depth/points",),
        "depth_images": (),
        "people": False,
        "skin": False,
    }
    assert nodes["distance"] == expected
    assert nodes["controller"]["output"] == "trajectory"


def test_a_scenes_camera_is_listened_to_only_in_simulation(tmp_path):
    scene = tmp_path / "scene.yaml"
    scene.write_text("version: 1\ncamera: {xyz: [2, 0, 1], look_at: [0, 0, 0]}\n")
    assert parameters(scene=str(scene), clouds=("mine",))["distance"]["clouds"] == ("mine", "camera/points")
    assert parameters(scene=str(scene), hardware="external")["distance"]["clouds"] == ()


def test_a_robot_without_sensors_gets_no_skin_node(tmp_path):
    file = robot_file("panda")
    settings = yaml.safe_load(file.read_text())
    settings["description"] = str(file.parent / settings["description"])
    settings["skin"]["rings"] = []
    (tmp_path / "robot.yaml").write_text(yaml.safe_dump(settings))
    nodes = parameters(robot=str(tmp_path))
    assert "skin" not in nodes
    assert nodes["distance"]["skin"] is False


def test_two_drivers_each_give_joints_and_take_commands(tmp_path):
    controllers = ("a/fast=panda_joint[1-3]", "/b/fast=panda_joint[4-7]")
    nodes = parameters(hardware="external", output="velocity", controllers=controllers, record=str(tmp_path))
    assert {values["joint_states"] for values in nodes.values()} == {("a/joint_states", "/b/joint_states")}
    assert nodes["watchdog"]["controllers"] == nodes["controller"]["controllers"] == controllers
    assert {"a/fast/commands", "/b/joint_states"} < set(nodes["recorder"]["topics"])


def test_the_two_parts_make_the_whole():
    whole, sensing, control = (
        parameters(output="velocity", toolpath=True, part=part) for part in ("all", "sensing", "control")
    )
    assert list(sensing) == ["skin", "distance", "toolpath", "clock_echo"]
    assert list(control) == ["simulator", "controller", "watchdog", "clock_watch"]
    assert whole.items() <= (sensing | control).items()


def test_a_parameter_file_reaches_its_nodes_and_the_watchdog_follows_the_controller(tmp_path):
    (file := tmp_path / "mine.yaml").write_text(
        "/**: {ros__parameters: {safety.margin: 1e-1, use_sim_time: true}}\n"
        "left: {controller: {ros__parameters: {effort: {gravity: false}}}}\n"
        "/*/skin: {ros__parameters: {range_arrays: [a, b]}}\n"
        "controller: {ros__parameters: {safety.margin: 0.3}}\n"
    )
    nodes = parameters(output="effort", namespace="left", params=str(file))
    assert {values["safety.margin"] for values in nodes.values()} == {0.1}
    assert [name for name in nodes if "effort.gravity" in nodes[name]] == ["controller", "watchdog"]
    assert nodes["skin"]["range_arrays"] == ("a", "b") and not nodes["simulator"]["use_sim_time"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("safety.margin: 0.1", "expected NODE: ros__parameters"),
        ("", "expected NODE: ros__parameters"),
        ("/**: {ros__parameters: {a: [1, b]}}", "a must be text, a number"),
        ("controller: {ros__parameters: {prefix: a_}}", "prefix of controller is set by an option"),
        ("a: &a {b: *a}", "nested too deeply"),
    ],
)
def test_a_bad_parameter_file_is_named(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        parameters(robot=str(DATA / "gantry"), params=str(tmp_path / "mine.yaml"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"robot": "pandas"}, "unknown robot 'pandas'.*panda"),
        ({"scene": "moon"}, "unknown scene 'moon'.*moving"),
        ({"hardware": "mock", "output": "effort"}, "no dynamics"),
        ({"hardware": "plugin"}, "needs the plugin's name"),
        ({"plugin": "acme/Arm"}, "need hardware:=plugin"),
        ({"from_driver": True}, "only external hardware"),
        ({"hardware": "external", "from_driver": True, "origin": "1 0 0"}, "give the origin to the driver"),
        ({"hardware": "mock", "controllers": ("a/b",)}, "another controller manager"),
        ({"controllers": ("mine",)}, "only the usual controllers"),
        ({"output": "torque"}, "unknown output 'torque'.*position, trajectory"),
        ({"hardware": "external", "avoidance": False}, "only in simulation"),
        ({"clouds": ("my cloud",)}, "'my cloud' is not a valid topic"),
        ({"namespace": "2nd"}, "'2nd' is not a valid namespace"),
        ({"skin": False, "scans": ("scan",)}, "switched off"),
    ],
)
def test_bad_choices_are_named(options, message):
    with pytest.raises(InputError, match=message):
        plan(GraphOptions(**options))


def test_ros_reads_users_text_back_as_text(tmp_path):
    pytest.importorskip("rclpy")
    from leeway_client.connection import connect

    texts = ["12", "1e3", "true", "", "null", "[a, b]", 'it\'s "é": #1 \\ 🦾']
    given = {f"text{i}": text for i, text in enumerate(texts)} | {
        "port": 80,
        "skin": False,
        "topics": ("on", "no"),
    }
    file = NodeSpec("node", "package", given | {"empty": ()}).write_parameters(tmp_path)
    with connect("/left", lambda: None, ["--ros-args", "--params-file", str(file)]) as connection:
        read = {name: parameter.value for name, parameter in connection.node._parameter_overrides.items()}
    assert read == given | {"topics": ["on", "no"]}
