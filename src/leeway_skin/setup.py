from setuptools import find_packages, setup

setup(
    name="leeway_skin",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_skin"]),
        ("share/leeway_skin", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["skin = leeway_skin.node:main"]},
)
