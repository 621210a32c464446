from setuptools import find_packages, setup

setup(
    name="leeway_cell",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_cell"]),
        ("share/leeway_cell", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": ["markers = leeway_cell.markers_ros:main", "gaze = leeway_cell.gaze_ros:main"]
    },
)
