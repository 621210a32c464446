"""Tells a camera that is covered or dazzled from one that has only come too close to something."""

import numpy as np

from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import SourceSettings
from leeway_model.sensing.range_image import RangeImage, Samples

#: A camera sees as usual while it has this much of the greatest share of valid pixels that it has had.
USUAL = 0.8
#: Nine rays this far apart, in radians, stand for its view.
FAN = 0.25
#: A surface may be this much farther than the nearest that the camera has seen: a factor, and metres.
TOO_CLOSE_SCALE, TOO_CLOSE_SLACK = 1.1, 0.03
#: A camera that has moved this far forwards between two frames, in metres, is coming closer.
ADVANCE = 0.0005


class Sight:
    """Judges how well one camera sees, from its share of valid pixels and what lies just ahead of it."""

    def __init__(self, settings: SourceSettings) -> None:
        self._settings = settings
        self._nearest = settings.min_range
        self._best, self._last_valid = 0.0, 0.0
        self._forward = np.array([0.0, 0.0, 1.0])
        self._last_pose = np.eye(4)
        self._came_closer: bool | None = None
        #: The newest frame's share of valid pixels.
        self.valid = 1.0
        self.blind = False

    @property
    def as_usual(self) -> bool:
        """Whether nothing seems to cover it."""
        return self.valid >= USUAL * self._best

    def note(self, samples: Samples) -> None:
        """Count a frame's valid pixels."""
        self.valid, self.blind = samples.valid_share, samples.blind(self._settings)
        self._best = max(self._best, self.valid)

    def note_empty_cloud(self) -> None:
        """Count a cloud of no points as fully valid: it has no pixels that could be invalid."""
        self.valid, self.blind = 1.0, False

    def learn(self, image: RangeImage, others: Array, pose: Array) -> None:
        """Learn how near the camera can see, and which way it looks, from a frame that is not blind.

        `others` marks the cells that do not show the robot.
        """
        ranges = image.ranges.reshape(-1)[::5][others[::5]]
        if len(ranges):
            self._nearest = min(
                self._nearest, float(np.partition(ranges, len(ranges) // 50)[len(ranges) // 50])
            )
        self._forward = image.lattice.sign * np.eye(3)[image.lattice.forward]
        self._last_valid, self._last_pose = self.valid, pose
        self._came_closer = None

    @property
    def blind_range(self) -> float:
        """The range beyond which the camera is surely able to see, in metres."""
        return TOO_CLOSE_SCALE * self._nearest + TOO_CLOSE_SLACK

    def too_close(self, pose: Array, floor: float | None, known: Array, voxel: float) -> bool:
        """Whether the floor or the `known` points (n, 3) explain why it is blind at that pose.

        They do not if it went blind all at once without coming closer.
        """
        if self._came_closer is None:
            advance = (pose[:3, 3] - self._last_pose[:3, 3]) @ (pose[:3, :3] @ self._forward)
            self._came_closer = bool(self._last_valid < 0.5 or advance > ADVANCE)
        aside = np.eye(3)[self._forward == 0]
        fan = self._forward + FAN * np.reshape(np.indices((3, 3)).T - 1, (9, 2)) @ aside
        return self._came_closer and bool(self.blocked_rays(fan, pose, floor, known, voxel).mean() > 0.5)

    def blocked_rays(
        self, rays: Array, pose: Array, floor: float | None, known: Array, voxel: float
    ) -> Array:
        """Which rays (k, 3) of its frame meet the floor or a `known` point where it may be unable to see."""
        ends = (
            pose[:3, 3]
            + self.blind_range * (rays / np.linalg.norm(rays, axis=1, keepdims=True)) @ pose[:3, :3].T
        )
        beams = np.stack([np.broadcast_to(pose[:3, 3], ends.shape), ends], axis=1)
        near = known[np.linalg.norm(known - pose[:3, 3], axis=1) < self.blind_range]
        gaps = capsule_kernels.point_gaps(beams, np.full(len(beams), voxel), near)
        blocked = gaps.min(axis=1, initial=1.0) < 0
        return blocked if floor is None else blocked | (ends[:, 2] < floor)
