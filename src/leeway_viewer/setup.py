from setuptools import find_packages, setup

setup(
    name="leeway_viewer",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_viewer"]),
        ("share/leeway_viewer", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "viewer = leeway_viewer.node:main",
            "goal_marker = leeway_viewer.goal_marker_ros:main",
        ]
    },
)
