from setuptools import find_packages, setup

setup(
    name="leeway_gazebo",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_gazebo"]),
        ("share/leeway_gazebo", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "gazebo_gripper = leeway_gazebo.gripper_ros:main",
            "gazebo_pace = leeway_gazebo.pace_ros:main",
            "gazebo_skin = leeway_gazebo.skin_ros:main",
            "gazebo_truth = leeway_gazebo.truth_ros:main",
        ]
    },
)
