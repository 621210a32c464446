"""The optimiser's result, in figures, in words and as a file."""

import csv
import io
from dataclasses import dataclass

import numpy as np

from leeway_model.files.tables import as_text
from leeway_model.geometry.poses import Array
from leeway_model.trajectory import Trajectory
from leeway_toolpath.path import Toolpath

MOST_LISTED = 5


@dataclass(frozen=True)
class SlowStretch:
    """A part of the path where the tip is slower than asked.

    It runs from pose `first` to pose `last`. `speed` is the tip's least there, in m/s.
    """

    first: int
    last: int
    speed: float
    cause: str


@dataclass(frozen=True, eq=False)
class Plan:
    """The timed joint motion through a toolpath, with its figures.

    It has a point for each pose of `path`. There is more than one piece only if the path was split.
    """

    path: Toolpath
    joint_names: tuple[str, ...]
    pieces: tuple[Trajectory, ...]
    #: The turn about the tool's axis at each pose, in radians.
    rolls: Array
    #: The farthest that the tip strays from the straight line between two poses, in metres.
    deviation: float
    #: The least gap to an obstacle at any pose, in metres.
    clearance: float
    slow: tuple[SlowStretch, ...]
    #: Each joint's move from the start to the first pose, and what is in its way.
    approach: Array | None
    approach_problem: str

    @property
    def q(self) -> Array:
        """The joint positions (k, n) at each pose."""
        return np.concatenate([piece.q for piece in self.pieces])

    @property
    def steps(self) -> Array:
        """The joint-space length of each move, without weights."""
        return np.concatenate([np.linalg.norm(np.diff(piece.q, axis=0), axis=1) for piece in self.pieces])

    @property
    def travel(self) -> float:
        """The sum of `steps`: the energy of Guglielmin 2025, equation 3.2."""
        return float(self.steps.sum())

    @property
    def duration(self) -> float:
        """The motion's time in seconds, without any reconfigurations."""
        return sum(piece.duration for piece in self.pieces)

    @property
    def cuts(self) -> list[int]:
        """The poses before which the arm has to reconfigure."""
        return np.cumsum([len(piece.q) for piece in self.pieces])[:-1].tolist()

    def summary(self) -> list[str]:
        """The plan's figures and warnings, as lines for the user."""
        steps = self.steps if len(self.steps) else np.zeros(1)
        name = self.path.name
        lines = [
            f"poses: {len(self.rolls)}, travel: {self.travel:.4f} rad, duration: {self.duration:.2f} s",
            f"per step: mean {steps.mean():.4g} rad, variance {steps.var():.4g} rad^2, "
            f"longest {steps.max():.4g} rad",
            f"between poses the tip strays by up to {1000 * self.deviation:.2f} mm",
        ]
        if np.isfinite(self.clearance):
            lines.append(f"least clearance: {1000 * self.clearance:.0f} mm")
        if self.approach is not None:
            joint = np.abs(self.approach).argmax()
            lines.append(
                f"approach from the start: {np.linalg.norm(self.approach):.3f} rad, most in "
                f"{self.joint_names[joint]} ({self.approach[joint]:+.3f}); "
                + (
                    f"not clear: {self.approach_problem}"
                    if self.approach_problem
                    else "clear in a straight move"
                )
            )
        lines += _listed([f"reconfigure before {name(cut)}; that move is not planned" for cut in self.cuts])
        slowest = sorted(self.slow, key=lambda stretch: stretch.speed)
        return lines + _listed(
            [f"slows to {s.speed:.3g} m/s from pose {s.first} to {s.last}, for {s.cause}" for s in slowest]
        )

    def to_csv(self) -> str:
        """The motion as CSV, with `time` and a column per joint.

        A split path also has `piece`, and its time starts anew in each.
        """
        text, split = io.StringIO(), len(self.pieces) > 1
        writer = csv.writer(text, lineterminator="\n")
        heading = ["time", *map(as_text, self.joint_names)]
        writer.writerow([*heading, "piece"] if split else heading)
        for number, piece in enumerate(self.pieces):
            for row in np.column_stack([piece.times, piece.q]).tolist():
                cells = [f"{value:.10f}" for value in row]
                writer.writerow([*cells, number] if split else cells)
        return text.getvalue()


def _listed(lines: list[str]) -> list[str]:
    more = len(lines) - MOST_LISTED
    return lines if more <= 0 else [*lines[:MOST_LISTED], f"and {more} more like that"]
