from setuptools import find_packages, setup

setup(
    name="leeway_toolpath",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_toolpath"]),
        ("share/leeway_toolpath", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["toolpath = leeway_toolpath.ros.node:main"]},
)
