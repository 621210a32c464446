from setuptools import find_packages, setup

setup(
    name="leeway_distance",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_distance"]),
        ("share/leeway_distance", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["distance = leeway_distance.node:main"]},
)
