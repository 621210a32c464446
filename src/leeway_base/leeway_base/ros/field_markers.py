"""The field, drawn on the floor."""

import numpy as np
from visualization_msgs.msg import Marker

from leeway_base.driving import Driving
from leeway_base.field.field import LEFT
from leeway_model.geometry.poses import Array
from leeway_ros.messages import markers

#: Arrows stand on a grid of this pitch, out to this far from the base, in metres.
PITCH, EXTENT = 0.35, 3.0
PLAIN, BENT = np.array([0.35, 0.45, 0.6, 1.0]), np.array([1.0, 0.85, 0.3, 1.0])
PUSHING, PULLING, STATION = (0.95, 0.3, 0.25, 1.0), (0.25, 0.9, 0.45, 1.0), (0.75, 0.45, 0.95, 1.0)
_CIRCLE = np.column_stack([np.cos(np.linspace(0, 2 * np.pi, 25)), np.sin(np.linspace(0, 2 * np.pi, 25))])


def draw(mission: Driving | None, x: Array, floor: float) -> list[Marker]:
    """The markers that show the field round a base at `x`.

    Arrows are yellow where they bend from the goal. Rings lie where people and attractors act most.
    """
    if mission is None:
        return [Marker(action=Marker.DELETEALL)]

    def lines(name: str, starts: Array, ends: Array, colours: markers.Colour | Array) -> Marker:
        starts, ends = (np.column_stack([at, np.full(len(at), floor + 0.01)]) for at in (starts, ends))
        return markers.lines(name, starts, ends, 0.012, colours)

    def rings(name: str, sign: float, colour: markers.Colour) -> Marker:
        drawn = [each.centre + _CIRCLE / each.gamma**0.5 for each in field.people if each.height * sign > 0]
        points = np.reshape(drawn, (-1, len(_CIRCLE), 2))
        return lines(name, points[:, :-1].reshape(-1, 2), points[:, 1:].reshape(-1, 2), colour)

    field = mission.field
    steps = np.arange(-round(EXTENT / PITCH), round(EXTENT / PITCH) + 1)
    grid = PITCH * (np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) + np.round(x / PITCH))
    grid = grid[np.linalg.norm(grid - x, axis=1) < EXTENT]
    directions, straight = _unit(field.direction(grid)), _unit(field.attraction.goal - grid)
    bent = np.minimum(np.linalg.norm(directions - straight, axis=1, keepdims=True) / 0.7, 1.0)
    goal = mission.station[None, :2]
    heading = np.array([[np.cos(mission.station[2]), np.sin(mission.station[2])]])
    return [
        lines(
            "field", *_arrows(grid, 0.6 * PITCH * directions), np.tile(PLAIN + bent * (BENT - PLAIN), (3, 1))
        ),
        rings("people", 1, PUSHING),
        rings("attractors", -1, PULLING),
        lines("station", *_arrows(goal, 0.7 * heading), STATION),
    ]


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)


def _arrows(middles: Array, spans: Array) -> tuple[Array, Array]:
    """The starts and ends of the shafts, and then of the barbs."""
    tips, aside = middles + spans / 2, 0.15 * spans @ LEFT.T
    starts = np.vstack([tips - spans, tips - 0.3 * spans + aside, tips - 0.3 * spans - aside])
    return starts, np.tile(tips, (3, 1))
