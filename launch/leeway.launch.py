"""Leeway's nodes, on the simulator or on external hardware. `--show-args` lists the arguments."""

from launch import LaunchDescription

from leeway_bringup.launch_description import describe_launch


def generate_launch_description() -> LaunchDescription:
    return describe_launch(demo=False)
