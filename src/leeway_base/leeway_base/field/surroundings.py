"""The field's still obstacles: known ones as rectangles, the cloud as Gaussians, and the way round."""

import math
from collections.abc import Sequence

import numpy as np

from leeway_base.field import potentials
from leeway_base.field.field import LEFT, Field
from leeway_base.field.potentials import Gaussian, GoalPotential, Rectangle
from leeway_base.settings import BaseSettings
from leeway_model.geometry.poses import Array
from leeway_model.scene.solids import Obstacle

#: The base likes this much room beyond its margin, in metres.
ROOM = 0.12
#: A rectangle's steepest push, and a point's at the edge of its circle, over the goal's pull.
RECTANGLE_PUSH, POINT_PUSH = 4.0, 1.0
#: A rectangle's push has all but ended this far outside it, in metres.
SKIRT = 0.3
#: The cloud gives at most this many Gaussians, at least this far apart, and none this near to a rectangle.
MOST_POINTS, SPACING, ON_RECTANGLE = 10, 0.45, 0.35
#: A wall that is given as a plane is taken to be this long, in metres.
WALL = 1000.0


def footprint(solid: Obstacle, low: float, high: float) -> Rectangle | None:
    """The rectangle under a solid. None for a floor, a ceiling, or one wholly outside those heights."""
    pose, half = solid.world_from_obstacle, solid.half_extents
    centre, turn = pose[:3, 3], pose[:3, :3]
    if solid.shape == "plane":
        if abs(turn[2, 2]) > 0.5:
            return None
        centre = centre - WALL / 2 * turn[:, 2]
        half = np.full(3, WALL / 2)
    if abs(centre[2] - (low + high) / 2) >= np.abs(turn[2]) @ half + (high - low) / 2:
        return None
    first = turn[:2, 2 if solid.shape == "plane" else np.abs(turn[2]).argmin()]
    axes = np.array([first, LEFT @ first]) / math.hypot(*first)
    sides = half[:2] if solid.shape == "plane" else np.abs(axes @ turn[:2]) @ half
    return Rectangle(centre[:2], axes, sides)


class Surroundings:
    """Builds the field from the known obstacles and the sensed cloud, and chooses the way round them.

    Only what lies between the heights `low` and `high` counts.
    """

    def __init__(self, settings: BaseSettings, known: Sequence[Obstacle], low: float, high: float) -> None:
        self._radius = settings.driving.radius + settings.driving.margin + ROOM
        self._low, self._high = low, high
        self._usual = 1.0 if settings.passing.side == "right" else -1.0
        self._points = np.empty((0, 2))
        self.circulation = 0.0
        self.know(known)

    def know(self, known: Sequence[Obstacle]) -> None:
        """Go on with these known obstacles, in place of any before."""
        self._rectangles = list(filter(None, (footprint(solid, self._low, self._high) for solid in known)))

    def observe(self, points: Array, x: Array) -> None:
        """Take in a cloud (n, 3) of the fixed frame, with the base at `x`."""
        flat = points[(points[:, 2] > self._low) & (points[:, 2] < self._high), :2]
        for rectangle in self._rectangles:
            flat = flat[rectangle.gap(flat) > ON_RECTANGLE]
        kept: list[Array] = []
        while len(flat) and len(kept) < MOST_POINTS:
            kept.append(flat[np.linalg.norm(flat - x, axis=1).argmin()])
            flat = flat[np.linalg.norm(flat - kept[-1], axis=1) > SPACING]
        self._points = np.reshape(kept, (-1, 2))

    def field(self, x: Array, attraction: GoalPotential, people: Sequence[Gaussian]) -> Field:
        """The whole field. Obstacles shrink as far as they must to leave the goal free."""
        pull = float(np.linalg.norm(attraction.gradient(x)))
        goal = attraction.goal
        rectangles = []
        for rectangle in self._rectangles:
            if rectangle.gap(x) < self._radius + 3.0:
                outside = float(
                    (np.abs(rectangle.axes @ (goal - rectangle.centre)) - rectangle.half_sides).max()
                )
                grown = min(self._radius, max(outside - SKIRT, math.dist(x, goal) / 2, 0.0))
                height = 4 * RECTANGLE_PUSH * pull / rectangle.gamma
                rectangles.append(rectangle._replace(half_sides=rectangle.half_sides + grown, height=height))
        points = [
            potentials.obstacle(point, radius, POINT_PUSH * pull)
            for point in self._points
            if (radius := min(self._radius, 0.7 * math.dist(point, goal))) > 0.01
        ]
        field = Field(attraction, people, [*rectangles, *points])
        self._choose_way_round(field, x, rectangles, pull)
        return field._replace(circulation=self.circulation)

    def _choose_way_round(self, field: Field, x: Array, rectangles: Sequence[Rectangle], pull: float) -> None:
        """Set `circulation`, which is kept for as long as something pushes against the goal."""
        goal = field.attraction.goal
        push = field.repulsion(x)
        against = -push @ (goal - x) / max(math.dist(x, goal), 1e-9)
        hiding = [
            rectangle for rectangle in rectangles if rectangle.hides(x, goal) and rectangle.gap(goal) > 0
        ]
        if not hiding and against < (0.02 if self.circulation else 0.2) * pull:
            self.circulation = 0.0
        elif not self.circulation:
            rectangle = min(hiding, key=lambda each: float(each.gap(x)), default=None)
            outward = x - rectangle.centre if rectangle else push
            turn = (LEFT @ outward) @ (goal - x) / max(math.hypot(*outward) * math.dist(x, goal), 1e-12)
            self.circulation = math.copysign(1.0, turn) if abs(turn) > 0.02 else self._usual
