"""Notices a camera that has been knocked, by where it sees the arm."""

import math

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.settings import SourceSettings
from leeway_model.robot.shell import Shell
from leeway_model.sensing import silhouette
from leeway_model.sensing.range_image import SIGMAS, RangeImage
from leeway_model.sensing.silhouette import Silhouette

#: It looks this often, in seconds.
PERIOD = 0.25
#: Seeing the arm elsewhere for this long is a warning, and a fault. In seconds.
WARN_AFTER, FAULT_AFTER = 0.4, 1.0
#: It needs this many of the silhouette's points to have a depth.
FEWEST = 60
#: The arm is found where they score this share.
FOUND = 0.45
#: Another place must score this much more than its own. The best places score this share of the very best.
BETTER, NEAR_BEST = 0.1, 0.93
#: An arm that was seen, and is not found, has gone if rays go through this share of it. A hidden one has not.
GONE = 0.35
#: It is looked for this many steps across at first, then this many, and this many along the line of sight.
NEARBY, ACROSS, ALONG = 4, 12, 6
#: It may be seen this many metres aside, beyond the source's `spread`.
SLACK = 0.005
#: Once it has been seen elsewhere, it must come back to within this share of the limits.
ONCE_SUSPECT = 0.75
#: A description's simple shapes may stand this far outside the real links, in metres.
ROUGH_SHAPES = 0.03


class Alignment:
    """Judges, a few times a second, whether one sensor sees the arm where its pose says that it should.

    Whatever hides the arm says nothing either way. Nor do frames that have never shown the arm, as in a
    recording from elsewhere.
    """

    def __init__(self, robot: Robot, settings: SourceSettings) -> None:
        self._robot, self._settings, self._shell = robot, settings, Shell(robot)
        self._looked_at = -math.inf
        self._has_seen_arm = False
        #: For how long the arm has been seen elsewhere, in seconds, and where that was, in words.
        self._elsewhere_for, self._where = 0.0, ""
        #: Whether that has gone on long enough to be a fault. It stays so until the arm is seen in its place.
        self.knocked = False

    @property
    def problem(self) -> str:
        """What is amiss, if that is worth a warning or a fault."""
        if not (self.knocked or self._elsewhere_for > WARN_AFTER):
            return ""
        return f"{self._where}, as if the camera had been knocked, so run `leeway check`"

    def look(self, stamp: float, image: RangeImage, q: Array, world_from_sensor: Array, blur: float) -> None:
        """Take in a frame, if it is time to. The error of its stamp may move the arm by `blur` metres."""
        if (elapsed := stamp - self._looked_at) < PERIOD:
            return
        self._looked_at, elapsed = stamp, min(elapsed, 2 * PERIOD)
        placed = poses.inverse(world_from_sensor) @ self._shell.place(q, self._robot.finger_position)
        arm = silhouette.silhouette(self._shell.points(placed), self._robot.size, self._settings.noise)
        where = self._where_else(image, arm, blur) if arm else None
        if where:
            self._elsewhere_for = min(self._elsewhere_for + elapsed, FAULT_AFTER)
            self._where = self._where if self.knocked else where  # Each new text of a fault is logged.
        elif where is not None:
            self._elsewhere_for, self._has_seen_arm = max(self._elsewhere_for - 2 * elapsed, 0.0), True
        elif not self.knocked:
            self._elsewhere_for = max(self._elsewhere_for - elapsed / 2, 0.0)
        self.knocked = self._elsewhere_for >= FAULT_AFTER or (self.knocked and self._elsewhere_for > 0)

    def _where_else(self, image: RangeImage, arm: Silhouette, blur: float) -> str | None:
        """Where the arm is seen, in words. Empty if that is in its place, and None if there is no telling."""
        if self._search(image, arm, blur, NEARBY) == "":  # As it nearly always is, for an eighth of the work.
            return ""
        return self._search(image, arm, blur, ACROSS)

    def _search(self, image: RangeImage, arm: Silhouette, blur: float, across: int) -> str | None:
        beyond, table = silhouette.beyond(image, arm.inside), silhouette.scores(image, arm, across, ALONG)
        best, measured = float(table.max()), int(np.isfinite(beyond).sum())
        if best < FOUND * max(measured, len(beyond) / 2, FEWEST):
            through = (beyond > 2 * silhouette.TOLERANCE * arm.depth_step).sum()
            gone = self._has_seen_arm and through >= max(GONE * len(beyond), FEWEST)
            return "it no longer sees the arm where that should be" if gone else None
        shift = silhouette.shift_at(arm, table, np.argwhere(table >= NEAR_BEST * best).mean(axis=0))
        settings, padding = self._settings, self._robot.settings.distance.padding
        aside = SLACK + max(settings.spread * arm.range, arm.step) + blur
        along = max(aside, padding + SIGMAS * settings.noise * arm.range**2)
        behind = along + (ROUGH_SHAPES if self._shell.rough else 0.0)
        judged = shift / (ONCE_SUSPECT if self._elsewhere_for else 1.0)
        moved = math.hypot(*judged[:2]) > aside or not -along < judged[2] < behind
        if moved and table[across, across, ALONG] < (1 - BETTER) * best:
            return f"it sees the arm about {np.linalg.norm(shift):.2f} m from where that should be"
        return ""
