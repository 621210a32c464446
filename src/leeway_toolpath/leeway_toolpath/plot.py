"""Pictures of a plan, and of a path that failed."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from leeway_toolpath.path import Toolpath
from leeway_toolpath.plan import Plan

COLOUR, FAILED, SLOW = "#1f6fb4", "#d62728", "#f6dfb2"
MOST_AXES = 80


@rc_context({"text.parse_math": False})
def plan_png(plan: Plan) -> bytes:
    """Draw the path as a PNG, with the roll, the joints and the tip's speed along it."""
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    halves: Any = figure.subfigures(1, 2, width_ratios=(2, 3))
    left, right = halves
    _draw_path(left, plan.path, plan.cuts, "reconfigure")
    roll, joints, speed = right.subplots(3, 1, sharex=True, height_ratios=(1, 2, 1))
    marker, first = "." if len(plan.rolls) <= 50 else "", 0
    for piece in plan.pieces:
        at = first + np.arange(len(piece.q))
        roll.plot(at, np.unwrap(plan.rolls[at]), color=COLOUR, marker=marker)
        for j, name in enumerate(plan.joint_names):
            style = {"color": f"C{j}", "linestyle": "-" if j < 10 else "--", "marker": marker}
            joints.plot(at, piece.q[:, j], label=None if first else name, **style)
        lengths = np.linalg.norm(np.diff(plan.path.points[at], axis=0), axis=1)
        speed.plot(at[1:] - 0.5, lengths / np.diff(piece.times), color=COLOUR, marker=marker)
        first += len(at)
    for stretch in plan.slow:
        speed.axvspan(stretch.first, stretch.last, color=SLOW, linewidth=0, zorder=0)
    roll.set(ylabel="roll (rad)", title=f"Travel {plan.travel:.3f} rad in {plan.duration:.1f} s")
    joints.set(ylabel="joints (rad)")
    joints.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small", frameon=False)
    speed.set(ylabel="tip (m/s)", xlabel="pose, shaded where slower than asked" if plan.slow else "pose")
    speed.set_ylim(0, 1.1 * speed.get_ylim()[1])
    return _png(figure)


def failure_png(path: Toolpath, failed: Sequence[int]) -> bytes:
    """Draw the path as a PNG, with a cross at each pose that failed."""
    figure = Figure(figsize=(7, 6.5), layout="constrained")
    _draw_path(figure, path, failed, "failed")
    return _png(figure)


def _draw_path(figure: Any, path: Toolpath, marked: Sequence[int], label: str) -> None:
    axes, points = figure.add_subplot(projection="3d"), path.points
    size = max(np.ptp(points, axis=0).max(), 0.05)
    some = path.poses[:: len(points) // MOST_AXES + 1]
    axes.plot(*points.T, color=COLOUR)
    axes.quiver(
        *some[:, :3, 3].T, *some[:, :3, 2].T, length=0.1 * size, pivot="tip", color="#9aa3ad", label="tool"
    )
    axes.scatter(*points[0], color="#2ca02c", label="first pose")
    if len(marked):
        axes.scatter(*points[list(marked)].T, color=FAILED, marker="x", s=60, depthshade=False, label=label)
    x, y, z = (points.min(axis=0) + points.max(axis=0))[:, None] / 2 + 0.6 * size * np.array([-1, 1])
    axes.set(xlim=x, ylim=y, zlim=z, xlabel="x (m)", ylabel="y (m)", zlabel="z (m)", title="Path")
    axes.set_box_aspect((1, 1, 1), zoom=0.85)
    axes.locator_params(nbins=4)
    axes.legend(loc="upper left", frameon=False)


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
