"""A simulated robot that goes to the goals of a scene. `--show-args` lists the arguments."""

from launch import LaunchDescription

from leeway_bringup.ros_launch.description import describe_launch


def generate_launch_description() -> LaunchDescription:
    return describe_launch(demo=True)
