"""Keeps a velocity drive on the plan when the controller runs late.

Such a drive goes on moving between commands, so it would outrun a plan that advances once a tick.
"""

import numpy as np

from leeway_model.geometry.poses import Array


class SlowMotion:
    """Slows the velocities to the pace of the ticks, within the limits of acceleration and jerk.

    `changes` (n,) is the most that each may change in a tick. The command averages `ticks` of them.
    """

    def __init__(self, changes: Array, ticks: int) -> None:
        self._changes = changes
        self._recent = np.zeros((ticks, len(changes)))
        self._slot = 0

    @property
    def moving(self) -> bool:
        """Whether the command is still changing."""
        return bool(self._recent.any())

    def restart(self, v: Array) -> None:
        """Go on from the velocity `v`."""
        self._recent[:] = v

    def command(self, v: Array, slowness: float) -> Array:
        """The velocity to send for the plan's `v`, when ticks take `slowness` times too long."""
        last = self._recent[self._slot]
        self._slot = (self._slot + 1) % len(self._recent)
        self._recent[self._slot] = np.clip(v / slowness, last - self._changes, last + self._changes)
        return self._recent.mean(axis=0)
