from setuptools import find_packages, setup

setup(
    name="leeway_check",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_check"]),
        ("share/leeway_check", ["package.xml"]),
    ],
)
