from setuptools import find_packages, setup

setup(
    name="leeway_sim",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_sim"]),
        ("share/leeway_sim", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["simulator = leeway_sim.ros.node:main"]},
)
