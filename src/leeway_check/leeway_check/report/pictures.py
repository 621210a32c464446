"""The report's pictures, as PNG. No name from the data is drawn in them."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.stats import binned_statistic_2d

from leeway_check.cameras import Overlay
from leeway_check.checks.coverage import Coverage
from leeway_check.checks.depth import NOISE_FACTOR, NOISE_SLACK, Noise
from leeway_check.checks.drives import Lag

AS_ON_TF, FITTED, UNMODELLED = "#ff3b30", "#00e5ff", "#ffd60a"
#: Each view's title, and the world axes across and up.
VIEWS = (("From above", 0, 1), ("From the side", 0, 2), ("From the front", 1, 2))
#: The lag's picture shows this many seconds to each side of the fastest change.
LAG_WINDOW = 1.5


def overlays(shown: Sequence[Overlay]) -> bytes:
    """Depth frames with the model's outline on them."""
    height, width = shown[0].ranges.shape
    figure = Figure(figsize=(13, 0.7 + np.clip(4.1 * height / width, 1.5, 6)), layout="constrained")
    near, far = np.nanpercentile(np.concatenate([each.ranges.ravel() for each in shown]), (1, 80))
    drawn = np.concatenate(
        [(each.as_on_tf if each.fitted is None else each.fitted).ravel() for each in shown]
    )
    if np.isfinite(drawn).any():  # The greys go to the arm, and not to the room behind it.
        far = min(far, 1.5 * drawn[np.isfinite(drawn)].max())
    panels = figure.subplots(1, 3)
    for axes in panels:
        axes.set_axis_off()
    for axes, each in zip(panels, shown, strict=False):
        axes.imshow(np.isnan(each.ranges), cmap="Purples", vmin=0, vmax=3)
        image = axes.imshow(
            each.ranges, cmap="gray_r", vmin=near, vmax=max(far, near + 0.1), interpolation="nearest"
        )
        for depths, colour in ((each.as_on_tf, AS_ON_TF), (each.fitted, FITTED)):
            if (
                depths is not None
                and min(depths.shape) > 1
                and np.ptp(outline := np.isfinite(depths).astype(float))
            ):
                axes.contour(outline, [0.5], colors=colour, linewidths=1.0)
        axes.plot(each.unmodelled[:, 1], each.unmodelled[:, 0], ".", color=UNMODELLED, markersize=2)
    figure.colorbar(image, ax=panels, label="range (m); violet is invalid", shrink=0.9, pad=0.01)
    keys = [
        Line2D([], [], color=AS_ON_TF, label="the model, by tf"),
        Line2D([], [], color=FITTED, label="the model, fitted"),
    ]
    if any(len(each.unmodelled) for each in shown):
        keys.append(Line2D([], [], color=UNMODELLED, marker=".", linestyle="", label="outside the capsules"))
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return _png(figure)


def noise(measured: Noise, setting: float) -> bytes:
    """Noise against range, with what the settings allow for."""
    figure = Figure(figsize=(6, 3), layout="constrained")
    axes, ranges = figure.subplots(), np.linspace(0, 1.1 * measured.ranges.max())
    axes.plot(measured.ranges, 1000 * measured.deviations, "o", label="measured")
    axes.plot(ranges, 1000 * setting * ranges**2, color="grey", label="the setting")
    axes.plot(
        ranges,
        1000 * (NOISE_FACTOR * setting * ranges**2 + NOISE_SLACK),
        "--",
        color=AS_ON_TF,
        label="a fault above",
    )
    axes.set(xlabel="range (m)", ylabel="standard deviation (mm)", xlim=(0, None), ylim=(0, None))
    axes.legend()
    return _png(figure)


def coverage(found: Coverage) -> bytes:
    """The share that no sensor sees along each line of sight, with the arm and the cameras."""
    figure = Figure(figsize=(13, 4.4), layout="constrained")
    points, unseen, step = np.concatenate(found.points), ~np.concatenate(found.seen), found.spacing
    panels, eyes = figure.subplots(1, 3), np.reshape(found.eyes, (-1, 3))
    for axes, (title, across, up) in zip(panels, VIEWS, strict=True):
        edges = [
            np.arange(points[:, axis].min() - step / 2, points[:, axis].max() + step, step)
            for axis in (across, up)
        ]
        shares = binned_statistic_2d(points[:, across], points[:, up], 100.0 * unseen, bins=edges).statistic
        cells = axes.pcolormesh(*edges, shares.T, cmap="YlOrRd", vmin=0, vmax=100)
        for ends in found.segments[len(found.segments) // 2]:
            axes.plot(ends[:, across], ends[:, up], color="#1f4e79", linewidth=8, solid_capstyle="round")
        axes.plot(eyes[:, across], eyes[:, up], "k^")
        axes.set(title=title, xlabel=f"{'xyz'[across]} (m)", ylabel=f"{'xyz'[up]} (m)")
        axes.set_aspect("equal", "datalim")
    figure.colorbar(cells, ax=panels, label="unseen (%)", pad=0.01)
    return _png(figure)


def lag(found: Lag) -> bytes:
    """The slowest joint's command and its motion, round the command's fastest change."""
    figure = Figure(figsize=(6, 3), layout="constrained")
    times = found.times - found.times[0]
    near = np.abs(times - times[np.abs(np.diff(found.commanded)).argmax()]) < LAG_WINDOW
    axes = figure.subplots()
    axes.plot(times[near], found.commanded[near], label="commanded")
    axes.plot(times[near], found.measured[near], label="measured")
    axes.set(xlabel="time (s)", ylabel="the slowest joint (SI units)")
    axes.legend()
    return _png(figure)


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=90)
    return image.getvalue()
