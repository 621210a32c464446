"""How an obstacle moves."""

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.scene.solids import Obstacle

#: A dragged obstacle follows at no more than a brisk walk, in m/s.
DRAG_SPEED = 1.0


class Motion:
    """Moves an obstacle round its path at a steady speed, until someone drags it elsewhere."""

    def __init__(self, obstacle: Obstacle) -> None:
        self._corners = np.array([obstacle.xyz, *obstacle.path, obstacle.xyz])
        legs = np.linalg.norm(np.diff(self._corners, axis=0), axis=1)
        self._times = np.concatenate([[0.0], np.cumsum(legs)]) / obstacle.speed
        self._elapsed = 0.0
        self.dragged_to: Array | None = None

    @property
    def moves(self) -> bool:
        """Whether `advance` does anything."""
        return len(self._corners) > 2 or self.dragged_to is not None

    def advance(self, position: Array, dt: float) -> None:
        """Move `position` on, in place."""
        if self.dragged_to is not None:
            way = self.dragged_to - position
            position += way / max(float(np.linalg.norm(way)) / (DRAG_SPEED * dt), 1.0)
        elif self._times[-1] > 0:
            self._elapsed = (self._elapsed + dt) % self._times[-1]
            leg = int(np.searchsorted(self._times, self._elapsed, "right")) - 1
            fraction = (self._elapsed - self._times[leg]) / (self._times[leg + 1] - self._times[leg])
            position[:] = self._corners[leg] + fraction * (self._corners[leg + 1] - self._corners[leg])
