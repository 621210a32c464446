"""The robot's shape as capsules."""

import copy
import itertools
from collections.abc import Sequence

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import chain_kernels, mount
from leeway_model.robot.chain import Chain
from leeway_model.robot.gripper import Gripper
from leeway_model.robot.held import Held
from leeway_model.robot.settings import RobotSettings
from leeway_model.settings import within

MAX_CAPSULES = 200
#: A held shape is tried against the links in this many poses.
SAMPLED_POSES = 100


class Body:
    """Capsules, each fixed to a body of the chain, and the pairs of them that could collide."""

    def __init__(
        self, chain: Chain, settings: RobotSettings, held: Sequence[Held] = (), gripper: Gripper | None = None
    ) -> None:
        extra = [(each.name, capsule) for each in held for capsule in each.capsules()]
        capsules = (*settings.capsules, *(capsule for _, capsule in extra))
        with within("capsules"):
            if len(capsules) > MAX_CAPSULES:
                raise InputError(f"{len(capsules)} is over the limit of {MAX_CAPSULES}")
            mounts = [chain.link(capsule.link) for capsule in capsules]
        with within("ignored_pairs"):
            for name in itertools.chain.from_iterable(settings.ignored_pairs):
                chain.link(name)

        #: Each capsule's link, or the name of the held shape that it encloses.
        self.links = (*(capsule.link for capsule in settings.capsules), *(name for name, _ in extra))
        self.bodies: Array = np.array([body for body, _ in mounts])
        self.radii: Array = np.array([capsule.radius for capsule in capsules])
        #: (m, 2, 3): the ends of each axis, in its body's frame.
        self.segments: Array = np.array(
            [poses.apply(pose, np.array([c.a, c.b])) for c, (_, pose) in zip(capsules, mounts, strict=True)]
        )
        ignored = {frozenset(pair) for pair in settings.ignored_pairs}
        #: (p, 2): capsules that are neither on one body, nor one joint apart, nor ignored.
        self.pairs: Array = np.array(
            [
                (i, j)
                for i, j in itertools.combinations(range(len(capsules)), 2)
                if abs(self.bodies[i] - self.bodies[j]) > 1
                and frozenset((self.links[i], self.links[j])) not in ignored
            ],
            dtype=np.int64,
        ).reshape(-1, 2)
        ends = [
            (c, end, surface)
            for surface in mount.surfaces(settings)
            for c, capsule in enumerate(capsules)
            for end, name in enumerate("ab")
            if self.bodies[c] and name not in capsule.ignore_floor
        ]
        #: (g, 2): a capsule and one of its ends, for each check against the floor or the mounting surface.
        self.grounded: Array = np.array([end[:2] for end in ends], dtype=np.int64).reshape(-1, 2)
        #: (g, 4): the plane of each of those, as in `Surface`, and its name.
        self.planes: Array = np.array([surface.plane for *_, surface in ends]).reshape(-1, 4)
        self.surface_names = [surface.name for *_, surface in ends]
        #: The capsules that may approach a scene's regions: those of the last two bodies.
        self.at_tool: Array = self.bodies >= max(len(chain.joint_names) - 1, 1)
        #: The capsules of the gripper, and of what it holds.
        self.at_gripper: Array = np.array([bool(gripper and c.link in gripper.links) for c in capsules])
        self._fingers = fingers = gripper.fingers if gripper else None
        #: The capsules that the gripper's joint moves.
        self.on_fingers = [i for i, c in enumerate(capsules) if fingers and c.link in fingers.palm_from_link]
        if gripper and fingers:
            #: Their radii, and their axes at its positions.
            self._finger_radii = self.radii[self.on_fingers]
            self._finger_axes = np.empty((len(fingers.positions), len(self.on_fingers), 2, 3))
            for column, c in enumerate(capsules[i] for i in self.on_fingers):
                placings = gripper.body_from_finger(c.link)
                self._finger_axes[:, column] = [poses.apply(pose, np.array([c.a, c.b])) for pose in placings]
            self.move_fingers(gripper.settings.open)
        if held:
            self.pairs = self.pairs[~self._lie_along(chain, settings)]

    def move_fingers(self, position: float | None) -> None:
        """Put the fingers' capsules at a position of their joint, or with None, round all of its positions.

        It writes to `segments` and `radii`, so whatever holds those arrays follows.
        """
        if self._fingers is None:
            return
        if position is None:
            axes = (self._finger_axes.min(axis=0) + self._finger_axes.max(axis=0)) / 2
            wider = np.linalg.norm(self._finger_axes - axes, axis=3).max(axis=(0, 2))
        else:
            axes, wider = self._fingers.at(self._finger_axes, position), np.zeros(1)
        self.segments[self.on_fingers], self.radii[self.on_fingers] = axes, self._finger_radii + wider

    def touching(self, surface: mount.Surface, world_from_last: Array, margin: float) -> "Body":
        """The body of an arm whose gripper works on a level `surface`. It shares its capsules with this one.

        Only the gripper is then `at_tool`. Its capsules are checked against the surface too. There and at
        the floor, they read `margin` at least where the last body is at `world_from_last`, however near they
        then are.
        """
        body, ends = copy.copy(self), np.argwhere(np.repeat(self.at_gripper[:, None], 2, axis=1))
        body.at_tool = self.at_gripper
        body.grounded = np.vstack([self.grounded, ends])
        body.planes = np.vstack([self.planes, np.tile(surface.plane, (len(ends), 1))])
        body.surface_names = [*self.surface_names, *[surface.name] * len(ends)]
        capsules, sides = body.grounded.T
        gaps = self.lowest(world_from_last)[capsules, sides] + body.planes[:, 3]
        eased = self.at_gripper[capsules] & (body.planes[:, 2] > mount.LEVEL)
        body.planes[:, 3] += eased * np.maximum(margin - gaps, 0.0)
        return body

    def lowest(self, world_from_last: Array) -> Array:
        """The least height (m, 2) of each end of a capsule of the last body, at any opening."""
        up, height = world_from_last[2, :3], world_from_last[2, 3]
        lowest = self.segments @ up - self.radii[:, None]
        if self._fingers:
            lowest[self.on_fingers] = (self._finger_axes @ up).min(axis=0) - self._finger_radii[:, None]
        return np.asarray(lowest + height)

    def _lie_along(self, chain: Chain, settings: RobotSettings) -> Array:
        """Which `pairs` are a held shape that lies along a link, and would push that away for ever.

        Those are within the margin at home, and in most poses of the joints between the two.
        """
        home = np.array(settings.configurations["home"])
        low, high = np.maximum(chain.lower, home - np.pi), np.minimum(chain.upper, home + np.pi)
        q = np.vstack([home, np.random.default_rng(0).uniform(low, high, (SAMPLED_POSES, len(home)))])
        placings = chain_kernels.segments_of_many(
            q, chain.parent_from_joint, chain.axes, chain.prismatic, self.bodies, self.segments
        )
        near = self.own_gaps(placings)[:, : len(self.pairs)] <= settings.safety.self_margin
        return (self.pairs[:, 1] >= len(settings.capsules)) & near[0] & (near.mean(axis=0) > 0.5)

    def own_gaps(self, segments: Array) -> Array:
        """The robot's gaps to itself and to the floor, for placings (k, m, 2, 3).

        Returns (k, p + g): the gaps of `pairs` and then of `grounded`.
        """
        return capsule_kernels.own_gaps(segments, self.radii, self.pairs, self.grounded, self.planes)

    def own_names(self) -> list[tuple[str, str]]:
        """The link and what it faces, for each of `own_gaps`."""
        links = self.links
        return [(links[a], links[b]) for a, b in self.pairs] + [
            (links[c], name) for c, name in zip(self.grounded[:, 0], self.surface_names, strict=True)
        ]

    def place(self, world_from_body: Array) -> Array:
        """The ends of each capsule's axis (m, 2, 3) in the world frame, for those poses of the bodies."""
        return chain_kernels.place_segments(world_from_body, self.bodies, self.segments)
