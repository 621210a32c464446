"""What every benchmark gives: a table, a plot and JSON."""

import io
import json
import math
import os
import platform
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from leeway_model.files.printing import format_table
from leeway_model.files.writing import write_whole

OURS, OTHERS = "#1f6fb4", "#9aa3ad"


@dataclass(frozen=True)
class Findings:
    """The results of one benchmark, ready to print, plot and store.

    `table` has its heading first. `targets` says of each whether it was met. `draw` fills a figure.
    """

    data: dict[str, Any]
    table: list[list[str]]
    targets: dict[str, bool]
    draw: Callable[[Any], None]
    more_tables: tuple[list[list[str]], ...] = ()


def publish(findings: Findings, json_file: Path | None, plot_file: Path) -> None:
    """Print the table and the targets, and write the files."""
    print("\n\n".join(map(format_table, (findings.table, *findings.more_tables))))
    for target, met in findings.targets.items():
        print(f"{'met   ' if met else 'MISSED'}  {target}")
    if json_file:
        machine = {"cores": os.cpu_count(), "system": platform.machine(), "python": platform.python_version()}
        data = findings.data | {"targets": findings.targets, "machine": machine}
        write_whole(json_file, json.dumps(_finite(data), indent=2) + "\n")

    from matplotlib.figure import Figure  # It is slow to import.

    figure, image = Figure(figsize=(10, 4), layout="constrained"), io.BytesIO()
    findings.draw(figure)
    figure.savefig(image, format="png", dpi=110)
    write_whole(plot_file, image.getvalue())
    print(f"plot: {plot_file}")


def _finite(value: Any) -> Any:
    """The value with None for each infinity and NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
