from setuptools import find_packages, setup

setup(
    name="leeway_cli",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_cli"]),
        ("share/leeway_cli", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["leeway = leeway_cli.__main__:main"]},
)
