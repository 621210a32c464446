"""`leeway check`: what is wrong with a cell, from a recording or from a running system."""

import argparse
from pathlib import Path

from leeway_check.findings import listed
from leeway_check.inspection import Inspector
from leeway_check.log import Log
from leeway_check.report import text
from leeway_check.ros.collector import Collector
from leeway_check.ros.from_bag import read_bag
from leeway_check.ros.from_graph import listen
from leeway_check.ros.transforms import locator
from leeway_client.console import say
from leeway_client.names import absolute_namespace, check_name
from leeway_client.stopping import StopRequest
from leeway_model.errors import InputError
from leeway_model.files.writing import check_writable, write_whole
from leeway_model.robot import Robot, load_robot
from leeway_model.robot.placement import place
from leeway_ros.adoption import adopt


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Check the cell, print the findings, and write them where asked. The status is 1 if one is a fault."""
    for file in filter(None, (options.json, options.report)):
        check_writable(file)
    namespace = absolute_namespace(options.namespace)
    for topic in options.sensors:
        check_name("topic", topic)
    sensors = [
        each if each.startswith("/") else f"{namespace.rstrip('/')}/{each}" for each in options.sensors
    ]
    robot = place(load_robot(options.robot), options.prefix, " ".join(map(str, options.origin)))
    log = Log(live=options.bag is None)
    collector = Collector(log, namespace, robot.settings.tool, sensors)
    source = f"{options.seconds} s of the running system" if log.live else Path(options.bag).absolute().name
    if log.live:
        say(f"listening for {options.seconds} s. Move the arm by its own controls, to have more checked")
        listen(options.seconds, collector, stop.check)
    else:
        read_bag(Path(options.bag), collector, stop.check)
    if not log.streams:
        _refuse_empty(log, source, namespace)
    robot = _as_it_was(robot, log, options.from_driver)
    inspection = Inspector(log, robot, namespace, locator(log, robot), stop.check).run(sensors)
    if options.json:
        write_whole(options.json, text.as_json(inspection))
    if options.report:
        from leeway_check.report.page import as_page  # Matplotlib is slow to import.

        write_whole(options.report, as_page(inspection, source))
    print(text.as_text(inspection))
    return 0 if inspection.fit_to_run else 1


def _refuse_empty(log: Log, source: str, namespace: str) -> None:
    found = text.printable(listed(f"{topic} ({kind})" for topic, kind in log.types.items())) or "no topic"
    hint = "; check that the drivers are up, and ROS_DOMAIN_ID and LEEWAY_DISCOVERY_RANGE" if log.live else ""
    raise InputError(
        f"{source} had no joint state, depth image, cloud, range or skeleton in {namespace}. "
        f"It had {found}{hint}"
    )


def _as_it_was(robot: Robot, log: Log, from_driver: bool) -> Robot:
    """The robot as the nodes would have it: with what it holds, and the driver's description if asked."""
    if from_driver:
        if not log.description:
            raise InputError("--from-driver: nothing came on robot_description")
        robot = adopt(robot, log.description)
    robot.hold(log.held)
    return robot
