"""Reads a recording into the log, in one pass."""

import sys
from collections.abc import Callable
from pathlib import Path

from rosbags.interfaces import QosDurability, QosReliability
from tqdm import tqdm

from leeway_check.log import Offer
from leeway_check.ros.collector import Collector
from leeway_ros.bags import Bag

#: The progress bar appears after this many seconds. Where it is no terminal's, it is drawn only this often.
PROGRESS_DELAY, SLOW_PROGRESS = 0.5, 5.0


def read_bag(path: Path, collector: Collector, check: Callable[[], None]) -> None:
    """Give the collector every message that it wants. `check` raises to end it."""
    bag = Bag(path)
    wanted = [topic for topic, kind in bag.types.items() if collector.announce(topic, kind)]
    for topic, profiles in bag.offers.items():
        collector.log.offers[topic] = [
            Offer(each.reliability != QosReliability.BEST_EFFORT, each.durability != QosDurability.VOLATILE)
            for each in profiles
        ]
    interval = 0.1 if sys.stderr.isatty() else SLOW_PROGRESS
    records = bag.records(wanted, collector.wants)
    with tqdm(
        records, "reading", bag.count(wanted), unit=" messages", delay=PROGRESS_DELAY, mininterval=interval
    ) as bar:
        for topic, arrival, message in bar:
            check()
            if message is not None:
                collector.take(topic, arrival, message)
            if collector.full:
                break
