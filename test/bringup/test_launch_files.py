import runpy

import pytest

pytest.importorskip("launch_ros", reason="needs upstream's launch and launch_ros")

from launch import LaunchContext
from launch_ros.actions import Node

from leeway_model.errors import InputError
from support.processes import ROOT


def executables(file, **arguments):
    """What `ros2 launch` would start."""
    *declarations, start = runpy.run_path(str(ROOT / "launch" / file))[
        "generate_launch_description"
    ]().entities
    context = LaunchContext()
    context.launch_configurations.update(arguments)
    for declaration in declarations:
        declaration.execute(context)
    return [action.node_executable for action in start.execute(context) if isinstance(action, Node)]


def test_the_demo_sends_goals_and_shows_rviz():
    assert executables("demo.launch.py") == [
        "simulator",
        "skin",
        "distance",
        "controller",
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


def test_mock_hardware_gets_ros2_control_and_no_skin():
    assert executables("leeway.launch.py", hardware="mock", output="velocity", toolpath="false") == [
        *("ros2_control_node", "robot_state_publisher", "spawner"),
        *("distance", "controller", "watchdog", "rviz2"),
    ]


def test_gazebo_holds_the_controller_manager_itself():
    assert executables(
        "leeway.launch.py", hardware="gazebo", scene="moving", part="control", rviz="false"
    ) == [
        *("create", "parameter_bridge", "robot_state_publisher", "spawner"),
        *("gazebo_skin", "controller", "clock_watch"),
    ]


def test_a_bad_robot_stops_the_launch():
    with pytest.raises(InputError, match="unknown robot 'pandas'"):
        executables("leeway.launch.py", robot="pandas")
