"""Leeway's nodes, on a simulator, ros2_control or a running driver. `--show-args` lists the arguments."""

from launch import LaunchDescription

from leeway_bringup.ros_launch.description import describe_launch


def generate_launch_description() -> LaunchDescription:
    return describe_launch(demo=False)
