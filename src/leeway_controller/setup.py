from setuptools import find_packages, setup

setup(
    name="leeway_controller",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/leeway_controller"]),
        ("share/leeway_controller", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "controller = leeway_controller.ros.node:main",
            "watchdog = leeway_controller.ros.watchdog:main",
        ]
    },
)
