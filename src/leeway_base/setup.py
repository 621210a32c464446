from setuptools import find_packages, setup

setup(
    name="leeway_base",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_base"]),
        ("share/leeway_base", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["base = leeway_base.ros.node:main"]},
)
