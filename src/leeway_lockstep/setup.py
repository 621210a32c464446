from setuptools import find_packages, setup

setup(
    name="leeway_lockstep",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_lockstep"]),
        ("share/leeway_lockstep", ["package.xml"]),
    ],
)
