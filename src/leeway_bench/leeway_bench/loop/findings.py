"""`leeway bench loop`: the figures of a run of the real graph over DDS, beside a bare echo."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leeway_bench.output import OTHERS, OURS, Findings
from leeway_model.geometry.poses import Array

RATE = 500.0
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


def reaction_times(hand_stamps: Sequence[float], received: Sequence[float], commands: Array) -> Array:
    """The delay from each cloud with a new hand to the first command that swerves, in seconds.

    It counts from the cloud's stamp.
    """
    jolts = np.abs(np.diff(commands, 3, axis=0)).max(axis=1) * RATE**2
    return answer_times(hand_stamps, np.array(received)[3:][jolts > REACTION].tolist())


def findings(graph: Any, echo: Any, usage: Usage) -> Findings:
    """The loop benchmark's figures, from the hardware's two logs and what the nodes used."""
    seconds, stolen, cpu, memory = usage
    times = {
        "Leeway": answer_times(graph.sent, graph.received),
        "echo": answer_times(echo.sent, echo.received),
    }
    medians = {name: 1e3 * float(np.median(values)) for name, values in times.items()}
    slowest = {name: 1e3 * float(np.percentile(values, 99)) for name, values in times.items()}
    reactions = reaction_times(graph.hand_stamps, graph.received, np.array(graph.commands))
    growth = {name: values[-1] - values[len(values) // 10] for name, values in memory.items()}
    data: dict[str, Any] = {
        "rate": len(graph.received) / seconds,
        "ratio": medians["Leeway"] / medians["echo"],
        "median_ms": medians,
        "p99_ms": slowest,
        "cloud_to_command_ms": 1e3 * float(np.median(reactions)) if len(reactions) else None,
        "cpu": cpu,
        "memory_growth_mb": growth,
        "faults": graph.faults,
        "seconds": seconds,
        "stolen": stolen / seconds,
    }
    table = [
        ["", "measured"],
        ["commands a second", f"{data['rate']:.1f}"],
        *(
            [
                f"joint state to command, {name}: median, 99th (ms)",
                f"{medians[name]:.2f}, {slowest[name]:.2f}",
            ]
            for name in times
        ),
        ["cloud to command: median (ms)", f"{data['cloud_to_command_ms'] or np.nan:.1f}"],
        *(
            [f"{name}: share of a core, memory growth (MB)", f"{cpu[name]:.0%}, {growth[name]:.1f}"]
            for name in cpu
        ),
        ["faults", str(len(graph.faults))],
        ["time taken by a virtual machine's host", f"{data['stolen']:.1%}"],
    ]
    targets = {
        f"holds {RATE:g} Hz, within 1%, with no fault": data["rate"] >= 0.99 * RATE and not graph.faults,
        "joint state to command within twice the echo's time": data["ratio"] <= 2,
    }
    return Findings(data, table, targets, functools.partial(_draw, times, memory))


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
