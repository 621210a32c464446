"""Spreads a benchmark's jobs over the cores."""

import functools
import multiprocessing
import signal
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

R = TypeVar("R")


def _call(function: Callable[..., R], job: tuple[Any, ...]) -> R:
    return function(*job)


def run_all(
    function: Callable[..., R], jobs: Sequence[tuple[Any, ...]], check: Callable[[], None]
) -> list[R]:
    """Call `function(*job)` for each job in worker processes, and return the results in order.

    Progress is shown. `check` raises to end the run.
    """
    results = []
    with multiprocessing.get_context("spawn").Pool(
        None, signal.signal, (signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        for result in pool.imap(functools.partial(_call, function), jobs):
            check()
            results.append(result)
            if len(results) % max(len(jobs) // 15, 1) == 0:
                print(f"{len(results)} of {len(jobs)} runs", file=sys.stderr, flush=True)
    return results
