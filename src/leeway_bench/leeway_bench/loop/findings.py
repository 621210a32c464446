"""`leeway bench loop`: the figures of a run of the real graph over DDS, beside a bare echo."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leeway_bench.output import OTHERS, OURS, Findings
from leeway_model.geometry.poses import Array

#: In Hz: the rate that the targets are for, and a faster one that is only reported.
RATE, FAST_RATE = 500.0, 1000.0
#: The most that the median time from a joint state to its command may be, over the echo's.
TARGET_RATIO = 1.5
#: A change of acceleration between two commands, in rad/s^2, that only a new obstacle explains.
REACTION = 0.2


class Usage(NamedTuple):
    """What the nodes used of the machine during a run."""

    seconds: float
    #: The seconds of those that a virtual machine's host took.
    stolen: float
    #: Each node's share of a core.
    cpu: dict[str, float]
    #: Each node's resident memory once a second, in megabytes.
    memory: dict[str, list[float]]


class Run(NamedTuple):
    """What was measured at one `rate`, in Hz. `graph` and `echo` are the hardware's logs."""

    rate: float
    graph: Any
    echo: Any
    usage: Usage


def cpu_seconds(pid: int) -> float:
    """User and system time of a process so far."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def stolen_seconds(stat: Path = Path("/proc/stat")) -> float:
    """How long a virtual machine's host has kept its average core waiting so far."""
    cores = [line.split() for line in stat.read_text().splitlines()[1:] if line.startswith("cpu")]
    return sum(int(fields[8]) for fields in cores) / len(cores) / os.sysconf("SC_CLK_TCK")


def memory_megabytes(pid: int) -> float:
    """Resident memory of a process."""
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def answer_times(sent: Sequence[float], received: Sequence[float]) -> Array:
    """The delay from each joint state to the next command, in seconds.

    Commands carry no stamp to pair them by.
    """
    following = np.searchsorted(received, sent)
    answered = following < len(received)
    return np.array(received)[following[answered]] - np.array(sent)[answered]


def reaction_times(
    hand_stamps: Sequence[float], received: Sequence[float], commands: Array, rate: float = RATE
) -> Array:
    """The delay from each cloud with a new hand to the first command that swerves, in seconds.

    It counts from the cloud's stamp.
    """
    jolts = np.abs(np.diff(commands, 3, axis=0)).max(axis=1) * rate**2
    return answer_times(hand_stamps, np.array(received)[3:][jolts > REACTION].tolist())


def _times(run: Run) -> dict[str, Array]:
    return {
        "Leeway": answer_times(run.graph.sent, run.graph.received),
        "echo": answer_times(run.echo.sent, run.echo.received),
    }


def _figures(run: Run) -> dict[str, Any]:
    graph, times, (seconds, stolen, cpu, memory) = run.graph, _times(run), run.usage
    medians = {name: 1e3 * float(np.median(values)) for name, values in times.items()}
    reactions = reaction_times(graph.hand_stamps, graph.received, np.array(graph.commands), run.rate)
    return {
        "rate": len(graph.received) / seconds,
        "ratio": medians["Leeway"] / medians["echo"],
        "median_ms": medians,
        "p99_ms": {name: 1e3 * float(np.percentile(values, 99)) for name, values in times.items()},
        "cloud_to_command_ms": 1e3 * float(np.median(reactions)) if len(reactions) else None,
        "cpu": cpu,
        "memory_growth_mb": {name: values[-1] - values[len(values) // 10] for name, values in memory.items()},
        "faults": graph.faults,
        "seconds": seconds,
        "stolen": stolen / seconds,
    }


def _column(data: dict[str, Any]) -> dict[str, str]:
    """One run's figures as text, by the heading of their row."""
    slowest, growth = data["p99_ms"], data["memory_growth_mb"]
    return {
        "commands a second": f"{data['rate']:.1f}",
        **{
            f"joint state to command, {name}: median, 99th (ms)": f"{median:.2f}, {slowest[name]:.2f}"
            for name, median in data["median_ms"].items()
        },
        "ratio of the medians": f"{data['ratio']:.2f}",
        "cloud to command: median (ms)": f"{data['cloud_to_command_ms'] or np.nan:.1f}",
        **{
            f"{name}: share of a core, memory growth (MB)": f"{share:.0%}, {growth[name]:.1f}"
            for name, share in data["cpu"].items()
        },
        "faults": str(len(data["faults"])),
        "time taken by a virtual machine's host": f"{data['stolen']:.1%}",
    }


def findings(run: Run, fast: Run) -> Findings:
    """The loop benchmark's figures, from a run at `RATE` and one at `FAST_RATE`."""
    data = _figures(run)
    data["fast"] = _figures(fast)
    fast_column = _column(data["fast"])
    table = [
        ["", f"at {run.rate:g} Hz", f"at {fast.rate:g} Hz"],
        *([heading, text, fast_column[heading]] for heading, text in _column(data).items()),
    ]
    targets = {
        f"holds {RATE:g} Hz, within 1%, with no fault": data["rate"] >= 0.99 * RATE and not data["faults"],
        f"joint state to command within {TARGET_RATIO:g} times the echo's time": data["ratio"]
        <= TARGET_RATIO,
    }
    return Findings(data, table, targets, functools.partial(_draw, _times(run), run.usage.memory))


def _draw(times: dict[str, Array], memory: dict[str, list[float]], figure: Any) -> None:
    delay, use = figure.subplots(1, 2)
    for name, values in times.items():
        delay.ecdf(1e3 * values, label=name, color=OURS if name == "Leeway" else OTHERS)
    delay.set(title="Joint state to command", xlabel="ms", ylabel="share answered", xlim=(0, 5))
    delay.legend()
    for name, megabytes in memory.items():
        use.plot(megabytes, label=name)
    use.set(title="Resident memory", xlabel="s", ylabel="MB")
    use.set_ylim(0, 1.1 * use.get_ylim()[1])
    use.legend()
