"""Record a running robot as a GIF of the web view.

It first keeps what the topics say, by the robot's clock, and renders afterwards.
"""

import argparse
import math
import os
import signal
import sys
import time
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from leeway_model.errors import InputError
from leeway_model.files.writing import write_whole
from leeway_ros.robot_node import RobotNode
from leeway_viewer import animation
from leeway_viewer.browser import find_chromium
from leeway_viewer.picture import GOAL, Picture
from leeway_viewer.topics_ros import STALE_AFTER, Topics

#: How long to wait for the robot to start, in seconds.
START_TIMEOUT = 180.0


def listen(node: RobotNode, seconds: float) -> list[Picture]:
    """Collect a picture for each frame of the animation, from the first goal on.

    The joint states' stamps give the time. It ends after `seconds`, or when they stop.
    """
    topics, executor = Topics(node), SingleThreadedExecutor()
    topics.subscribe()
    executor.add_node(node)
    pictures: list[Picture] = []
    start, deadline = math.inf, time.monotonic() + START_TIMEOUT
    while len(pictures) * animation.FRAME_PERIOD < seconds and time.monotonic() < deadline:
        executor.spin_once(0.05)
        if math.isinf(start) and math.isfinite(topics.stamp) and GOAL in topics.picture().drawings:
            start = topics.stamp
        if topics.stamp >= start + len(pictures) * animation.FRAME_PERIOD:
            pictures.append(topics.picture())
            deadline = time.monotonic() + STALE_AFTER
    topics.unsubscribe()
    if not pictures:
        missing = "goal" if math.isfinite(topics.stamp) else "joint_states"
        raise InputError(f"no {missing} for {node.robot.name} within {START_TIMEOUT:g} s")
    return pictures


def record(out: Path, seconds: float, width: int) -> None:
    """Record the running robot, and write the GIF to `out`."""
    if out.suffix != ".gif" or out.is_dir() or not os.access(out.parent, os.W_OK):
        raise InputError(f"{out}: expected a .gif file in a folder that can be written")
    if not 0 < seconds <= 60:
        raise InputError(f"--seconds must be above 0 and at most 60, got {seconds:g}")
    if not animation.MIN_WIDTH <= width <= 1920:
        raise InputError(f"--width must be from {animation.MIN_WIDTH} to 1920, got {width}")
    find_chromium()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = RobotNode("recorder")
        print(f"Recording {node.robot.name} for {seconds:g} s from its first goal", flush=True)
        pictures = listen(node, seconds)
    finally:
        rclpy.shutdown()
    print(f"Rendering {len(pictures)} frames; the robot is no longer needed", flush=True)
    gif = animation.encode_gif(list(animation.render(node.robot, pictures, width)))
    write_whole(out, gif)
    print(f"Wrote {out} ({len(gif) / 1e6:.2f} MB)")


def main() -> int:
    """Run the recorder from the command line, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="python -m leeway_viewer.record_ros",
        description=__doc__,
        epilog="For a robot other than the Panda, add: --ros-args -p robot:=NAME",
    )
    parser.add_argument("out", type=Path, help="the GIF to write")
    parser.add_argument("--seconds", type=float, default=12.0, help="its length (default: %(default)g)")
    parser.add_argument("--width", type=int, default=720, help="most pixels across (default: %(default)d)")
    arguments = parser.parse_args(remove_ros_args()[1:])
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that Chromium is ended too.
    try:
        record(arguments.out, arguments.seconds, arguments.width)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
