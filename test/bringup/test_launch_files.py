import os
import runpy
from unittest import mock

import pytest

pytest.importorskip("launch_ros", reason="needs upstream's launch and launch_ros")

from launch import LaunchContext
from launch.actions import LogInfo, SetEnvironmentVariable, UnsetEnvironmentVariable
from launch_ros.actions import Node

from leeway_bringup.ros_launch import description
from leeway_model.errors import InputError
from support.processes import ROOT

PEERS = {
    "ROS_STATIC_PEERS": "127.0.0.2",
    "ROS_DISCOVERY_SERVER": "127.0.0.2:11811",
    "FASTDDS_ENVIRONMENT_FILE": "servers.json",
}


def described(file, **arguments):
    """A launch's context and its actions, none of which has been run."""
    *declarations, start = runpy.run_path(str(ROOT / "launch" / file))[
        "generate_launch_description"
    ]().entities
    context = LaunchContext()
    context.launch_configurations.update(arguments)
    for declaration in declarations:
        declaration.execute(context)
    return context, start.execute(context)


def executables(file, **arguments):
    """What `ros2 launch` would start."""
    _, actions = described(file, **arguments)
    return [action.node_executable for action in actions if isinstance(action, Node)]


def environments(file, inherited, **arguments):
    """The variables that each node would start with. No node is started."""
    found = []
    with mock.patch.dict(os.environ, {"LEEWAY_DISCOVERY_RANGE": ""} | inherited):
        context, actions = described(file, **arguments)
        for action in actions:
            if isinstance(action, SetEnvironmentVariable | UnsetEnvironmentVariable):
                action.execute(context)
            elif isinstance(action, Node):
                found.append(dict(context.environment))
    assert found
    return found


@pytest.mark.parametrize("file", ["demo.launch.py", "leeway.launch.py"])
@pytest.mark.parametrize("hardware", ["sim", "mock", "gazebo"])
def test_a_simulated_launch_gives_its_nodes_no_peers(file, hardware):
    for variables in environments(file, PEERS, hardware=hardware):
        assert variables["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert variables.keys().isdisjoint(PEERS)


@pytest.mark.parametrize(("hardware", "wish"), [("external", ""), ("sim", "LOCALHOST")])
def test_real_hardware_or_leeways_own_variable_keeps_the_peers(hardware, wish):
    inherited = PEERS | {"LEEWAY_DISCOVERY_RANGE": wish}
    for variables in environments("leeway.launch.py", inherited, hardware=hardware):
        assert PEERS.items() <= variables.items()


def test_a_misspelt_range_stops_a_simulated_launch():
    with pytest.raises(InputError, match="LEEWAY_DISCOVERY_RANGE is 'local'"):
        environments("demo.launch.py", {"LEEWAY_DISCOVERY_RANGE": "local"})


@pytest.fixture
def rviz(monkeypatch):
    """Whether RViz is installed, which is all that the launch asks of it before it starts."""
    installed = {"rviz2": "/opt/ros/jazzy"}
    monkeypatch.setattr(description, "get_packages_with_prefixes", lambda: installed)
    return installed


def test_without_rviz_the_launch_goes_on_and_says_so(rviz):
    rviz.clear()
    _, actions = described("leeway.launch.py")
    assert "rviz2" not in executables("leeway.launch.py") and "controller" in executables("leeway.launch.py")
    assert any("RViz is not installed" in each.msg[0].text for each in actions if isinstance(each, LogInfo))


def test_the_demo_sends_goals_and_shows_rviz(rviz):
    assert executables("demo.launch.py") == [
        "simulator",
        "skin",
        "distance",
        "controller",
        "goal_marker",
        "send_goals",
        "rviz2",
    ]


def test_the_demo_runs_in_gazebo_and_never_on_real_hardware():
    assert {"create", "spawner", "send_goals"} <= set(executables("demo.launch.py", hardware="gazebo"))
    with pytest.raises(RuntimeError, match="not valid"):
        executables("demo.launch.py", hardware="external")


def test_arguments_choose_the_nodes():
    arguments = {
        "hardware": "external",
        "skin": "false",
        "clouds": "a, /b",
        "rviz": "false",
        "viewer": "true",
    }
    assert executables("leeway.launch.py", **arguments) == ["distance", "controller", "toolpath", "viewer"]


def test_mock_hardware_gets_ros2_control_and_no_skin(rviz):
    assert executables("leeway.launch.py", hardware="mock", output="velocity", toolpath="false") == [
        *("ros2_control_node", "robot_state_publisher", "spawner"),
        *("distance", "controller", "watchdog", "goal_marker", "rviz2"),
    ]


def test_gazebo_holds_the_controller_manager_itself():
    assert executables(
        "leeway.launch.py", hardware="gazebo", scene="moving", part="control", rviz="false"
    ) == [
        *("create", "parameter_bridge", "robot_state_publisher", "spawner"),
        *("gazebo_pace", "gazebo_truth", "gazebo_skin", "controller", "clock_watch"),
    ]


def test_a_bad_robot_stops_the_launch():
    with pytest.raises(InputError, match="unknown robot 'pandas'"):
        executables("leeway.launch.py", robot="pandas")
