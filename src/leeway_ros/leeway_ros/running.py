"""Starts a node, and ends it quietly on a signal or on bad input."""

import contextlib
import ctypes
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from leeway_model.errors import InputError
from leeway_ros.dead_ports import avoiding_dead_ports
from leeway_ros.robot_node import RobotNode

SIGNALS = (signal.SIGINT, signal.SIGTERM)
#: How long a node may take to wind down, in seconds.
GRACE = 3.0
NICENESS = -10
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3


def run_node(make: Callable[[], RobotNode], urgent: bool = False, awaits: bool = False) -> None:
    """Spin the node until SIGINT or SIGTERM. Bad input prints one line and exits with status 2.

    An `urgent` node asks for priority. One whose service `awaits` needs rclpy's standard executor.
    """
    for number in SIGNALS:  # An exception raised inside the compiler would be printed and then lost.
        signal.signal(number, lambda *_: os._exit(0))
    _keep_freed_memory()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        with avoiding_dead_ports():
            node = make()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.shutdown()
        sys.exit(2)

    if urgent:
        ask_for_priority()
    signalled: list[float] = []
    done = Future()
    for number in SIGNALS:
        signal.signal(number, lambda *_: signalled.append(time.monotonic()))

    def leave_if_asked() -> None:
        if signalled and not done.done() and (node.wind_down() or time.monotonic() > signalled[0] + GRACE):
            done.set_result(None)

    node.every(0.1, leave_if_asked)
    executor = SingleThreadedExecutor() if awaits else make_executor()
    executor.add_node(node)
    # rclpy's first log line searches every loaded module, which must not stall a running node.
    node.get_logger().info(f"started for {node.robot.name}")
    gc.collect()
    gc.freeze()  # A full collection over the compiler's objects would stall the node for tens of ms.
    try:
        while not done.done():  # With no timeout, some builds of EventsExecutor never run a callback.
            executor.spin_until_future_complete(done, 3600.0)
    finally:
        for number in SIGNALS:  # ros2 launch sends a second one, which would kill Python as it exits.
            signal.signal(number, signal.SIG_IGN)
        executor.remove_node(node)
        node.destroy_node()
        rclpy.try_shutdown()


def ask_for_priority() -> None:
    """Let this process's threads go before ordinary ones, where the user's limits allow it."""
    with contextlib.suppress(OSError):
        for thread in os.listdir("/proc/self/task"):
            os.setpriority(os.PRIO_PROCESS, int(thread), NICENESS)


def give_up_priority() -> None:
    """Make the calling thread an ordinary one. Any lower, it could starve while it holds Python's lock."""
    with contextlib.suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 0)


def _keep_freed_memory() -> None:
    """Stop glibc from returning each cloud's buffers to the system, and faulting them in for the next."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_MMAP_THRESHOLD, 32 << 20)
        mallopt(M_TRIM_THRESHOLD, 128 << 20)


def make_executor() -> Executor:
    """The lightest single-threaded executor that this rclpy has."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:  # Early Jazzy releases lack it.
        return SingleThreadedExecutor()
    return EventsExecutor()
