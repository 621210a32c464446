"""A picture of how the capsules fit the links."""

import io
from collections.abc import Mapping

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: Each view's title, and the world axes across, up and towards the eye.
VIEWS = (("From the side", 0, 2, 1), ("From the front", 1, 2, 0), ("From above", 0, 1, 2))
MOST_TRIANGLES = 25_000


@rc_context({"text.parse_math": False})
def fit_png(robot: Robot, triangles: Mapping[str, Array], title: str) -> bytes:
    """Draw the links at home as a PNG, with each capsule's outline and the sensors."""
    home = robot.configuration("home")
    corners = np.concatenate(
        [poses.apply(robot.chain.world_from_link(home, n), t) for n, t in triangles.items()]
    )
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1) + 1e-18
    shown = np.argsort(areas)[-MOST_TRIANGLES:]
    corners, normals = corners[shown], normals[shown] / areas[shown, None]
    sensors = np.array([robot.chain.world_from_link(home, name)[:3, 3] for name in robot.sensors]).reshape(
        -1, 3
    )
    figure = Figure(figsize=(13, 5.5), layout="constrained")
    for axes, (name, across, up, depth) in zip(figure.subplots(1, 3), VIEWS, strict=True):
        order = np.argsort(corners[:, :, depth].mean(axis=1) * (-1 if depth == 1 else 1))
        greys = np.repeat(0.35 + 0.45 * np.abs(normals[order, depth, None]), 3, axis=1)
        axes.add_collection(
            PolyCollection(list(corners[order][:, :, [across, up]]), color=greys, linewidths=0.3)
        )
        for (a, b), radius, body in zip(
            robot.segments(home)[:, :, [across, up]], robot.body.radii, robot.body.bodies, strict=True
        ):
            angles = np.arctan2(*(b - a)[::-1]) + np.linspace(-np.pi / 2, np.pi / 2, 20)
            cap = radius * np.column_stack([np.cos(angles), np.sin(angles)])
            axes.fill(*np.vstack([b + cap, a - cap]).T, facecolor=(f"C{body}", 0.13), edgecolor=f"C{body}")
        axes.plot(sensors[:, across], sensors[:, up], "k.", markersize=2)
        axes.set(title=name, xlabel=f"{'xyz'[across]} (m)", ylabel=f"{'xyz'[up]} (m)")
        axes.set_aspect("equal", "datalim")
    figure.suptitle(f"{title} at home: links in grey, capsules in colour, sensors as dots")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
