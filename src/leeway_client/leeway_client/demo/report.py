"""The outcome of a demo, as text and as JSON."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from leeway_model.files.writing import write_whole
from leeway_model.goal import Outcome, Result


class Truth(Protocol):
    """What the simulator measured on its own geometry."""

    @property
    def contacts(self) -> int: ...
    @property
    def at_fault_contacts(self) -> int: ...
    @property
    def min_clearance(self) -> float: ...


class PartOutcome(NamedTuple):
    """What the simulator says of a part, as in leeway_msgs/SimParts."""

    name: str
    error: float
    placed: bool
    fell: bool


@dataclass
class Report:
    """What came of a demo's goals, filled in as it goes.

    `durations` are simulated seconds; `error` says why it ended early.
    """

    robot: str
    scene: str
    goals_sent: int = 0
    results: list[Result] = field(default_factory=list)
    durations: list[float] = field(default_factory=list)
    truth: Truth | None = None
    nodes: dict[str, int] = field(default_factory=dict)
    error: str | None = None
    #: A scene's tasks, with their planned and actual times.
    tasks: list[dict[str, Any]] = field(default_factory=list)
    #: Whether contacts are counted. Mock hardware has no world to count them in.
    measured: bool = True
    #: The names of the parts that the robot is to move, and what has become of them.
    to_move: list[str] = field(default_factory=list)
    parts: list[PartOutcome] = field(default_factory=list)

    @property
    def parts_placed(self) -> int:
        return sum(part.placed for part in self.parts)

    def note_parts(self, outcomes: Iterable[tuple[str, float, bool, bool]]) -> None:
        """Keep the simulator's word on the parts that are to be moved."""
        self.parts = [PartOutcome(*outcome) for outcome in outcomes if outcome[0] in self.to_move]

    @property
    def goals_reached(self) -> int:
        return sum(result.outcome == Outcome.REACHED for result in self.results)

    @property
    def succeeded(self) -> bool:
        """Whether the demo ran to its end, reached every goal, placed every part and touched nothing."""
        untouched = not self.measured or (self.truth is not None and self.truth.contacts == 0)
        done = self.goals_reached == self.goals_sent and self.parts_placed == len(self.to_move)
        return self.error is None and untouched and done

    def add(self, result: Result, duration: float) -> str:
        """Record how a goal ended, and return a line that says so."""
        self.results.append(result)
        self.durations.append(duration)
        return f"goal {len(self.results)}, after {duration:.1f} s: {describe(result)}"

    def summary(self) -> str:
        """One line for the user, with the goals reached and the contacts."""
        text = f"{self.goals_reached} of {self.goals_sent} goals reached"
        if self.to_move:
            text += f", {self.parts_placed} of {len(self.to_move)} parts placed"
        if not self.measured:
            text += "; contacts were not counted"
        elif self.truth is not None:
            text += f", contacts: {self.truth.contacts} ({self.truth.at_fault_contacts} at fault)"
            if math.isfinite(self.truth.min_clearance):
                text += f", least clearance: {1000 * self.truth.min_clearance:.0f} mm"
        return text

    def write(self, path: str | Path) -> None:
        """Write JSON, whole or not at all. What is infinite or was not measured is null."""
        truth = self.truth
        goals = [
            {
                "outcome": result.outcome.name,
                "message": result.message,
                "position_error": _finite(result.position_error),
                "orientation_error": _finite(result.orientation_error),
                "min_clearance": _finite(result.min_clearance),
                "duration": _finite(duration),
            }
            for result, duration in zip(self.results, self.durations, strict=True)
        ]
        data = {
            "robot": self.robot,
            "scene": self.scene,
            "goals_sent": self.goals_sent,
            "goals_reached": self.goals_reached,
            "contacts": None if truth is None else int(truth.contacts),
            "at_fault_contacts": None if truth is None else int(truth.at_fault_contacts),
            "min_clearance": None if truth is None else _finite(truth.min_clearance),
            "parts": len(self.to_move),
            "parts_placed": self.parts_placed,
            "parts_dropped": sum(part.fell and not part.placed for part in self.parts),
            "nodes": self.nodes,
            "goals": goals,
            "tasks": self.tasks,
            "error": self.error,
        }
        write_whole(path, json.dumps(data, indent=2, allow_nan=False) + "\n")


def describe(result: Result) -> str:
    """How a goal ended, in one line."""
    text = result.outcome.name.lower().replace("_", " ")
    if result.message.startswith(text) or (result.step and result.outcome == Outcome.REACHED):
        text = result.message
    elif result.message:
        text += f": {result.message}"
    if math.isfinite(result.position_error):
        text += f" (off by {1000 * result.position_error:.1f} mm and {result.orientation_error:.3f} rad)"
    return text


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
