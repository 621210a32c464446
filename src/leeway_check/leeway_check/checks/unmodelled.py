"""Whether the capsules enclose all that moves with the arm."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from leeway_check.findings import Finding, Level
from leeway_check.fit.rig import Guess, Rig, Shot
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.range_image import SIGMAS, Samples
from leeway_model.sensing.self_filter import SelfFilter
from leeway_setup import capsules

#: This many frames are looked at, for things within this share of the arm's size of a link.
FRAMES, WITHIN = 24, 0.4
#: Points are pooled in cubes of this size, in metres. A thing has at least this many, each near another.
CELL, FEWEST_CELLS = 0.015, 6
#: A point moves with a link if it is measured on that in this many poses, which lie this many metres apart,
#: and rays go through it in no more than this share of the poses.
FEWEST_POSES, TRAVEL, MOST_THROUGH = 3, 0.1, 0.2
#: A proposed capsule stands this far off the points, in metres: a camera sees only the near side.
ALLOWANCE = 0.015
#: It must be measured in this share of the poses too.
LEAST_SEEN = 0.25
#: A body explains a thing about as well as the best one does with this share of its support.
ALIKE = 0.6
MOST_THINGS = 3


class Thing(NamedTuple):
    """Points (n, 3) that move with a body, in its frame."""

    body: int
    points: Array
    #: How often they were measured there, all together, and their least gap to the body's capsules.
    support: int
    gap: float


class _Frames:
    """Asks each of some frames about points on a body."""

    def __init__(self, rig: Rig, shots: Sequence[Shot], guess: Guess) -> None:
        self._rig, self._shots = rig, shots
        self.joints = [rig.joints(shot, guess) for shot in shots]
        #: (frames, 4, 4) and (frames, bodies, 4, 4)
        self.world_from_sensor = np.array([rig.world_from_sensor(shot, guess) for shot in shots])
        self.world_from_body = np.array([rig.robot.chain.forward(q)[0] for q in self.joints])

    def on_body(self, body: int, points: Sequence[Array]) -> list[Array]:
        """Each frame's (n, 3) world points, in a body's frame."""
        placed = zip(self.world_from_body[:, body], points, strict=True)
        return [poses.apply(poses.inverse(pose), each) for pose, each in placed]

    def ask(self, body: int, points: Array) -> tuple[Array, Array]:
        """(frames, n) twice: whether each frame measures each point, and whether its ray goes through."""
        measured, through = np.zeros((2, len(self._shots), len(points)), bool)
        for row, shot in enumerate(self._shots):
            seen = poses.apply(
                poses.inverse(self.world_from_sensor[row]) @ self.world_from_body[row, body], points
            )
            beyond = shot.view.beyond(seen)
            tolerance = 2 * CELL + SIGMAS * self._rig.settings.noise * (seen * seen).sum(axis=1)
            measured[row], through[row] = np.abs(beyond) < tolerance, beyond > 2 * tolerance
        return measured, through


def find_things(rig: Rig, shots: Sequence[Shot], guess: Guess) -> list[Thing]:
    """What Leeway would take for obstacles, and moves with a link."""
    robot, numbers = rig.robot, rig.pose_numbers(shots)
    shots = rig.most_varied([shots[number] for number in np.unique(numbers)], FRAMES)
    frames, self_filter = _Frames(rig, shots, guess), SelfFilter(robot, rig.settings)
    loose = []
    for shot, q, pose in zip(shots, frames.joints, frames.world_from_sensor, strict=True):
        robot.move_fingers(rig.motion.fingers(shot.stamp))
        points = self_filter.obstacles(Samples.of(Cloud.of(shot.view.points)), q, pose)
        points = _pooled(np.empty((0, 3)) if points is None else points)
        points = points[
            capsule_kernels.least_point_gaps(robot.segments(q), robot.body.radii, points)
            < WITHIN * robot.size
        ]
        # A table would seem to move with any link that slides over it, but no ray ever goes through it.
        measured, through = (each.sum(axis=0) for each in frames.ask(0, points))
        loose.append(points[through >= np.maximum(measured, FEWEST_POSES - 1)])
    things: list[Thing] = []
    while len(things) < MOST_THINGS and (thing := _likeliest(rig, frames, loose)):
        things.append(thing)
        tree = cKDTree(thing.points)
        on_body = frames.on_body(thing.body, loose)
        loose = [points[tree.query(own)[0] > 5 * CELL] for points, own in zip(loose, on_body, strict=True)]
    return things


def check_model(topic: str, rig: Rig, things: Sequence[Thing], poses_seen: int) -> Iterator[Finding]:
    """Name each thing's link, and the capsule that would hold it."""
    robot, needed = rig.robot, "capsules round all that moves with the arm"
    for body, points, _, _ in things:
        own = np.flatnonzero(robot.body.bodies[: len(robot.settings.capsules)] == body)
        gaps = capsule_kernels.point_gaps(robot.body.segments[own], robot.body.radii[own], points)
        capsule, point = np.unravel_index(gaps.argmin(), gaps.shape)
        # The self-filter hides where it joins the link, so the capsule goes back to that link's surface.
        start, end = robot.body.segments[own[capsule]]
        offset, _ = capsules.from_axis(start, end, points[point])
        root = points[point] - offset / np.linalg.norm(offset) * gaps.min()
        link = robot.body.links[own[capsule]]
        found = capsules.around(
            poses.apply(poses.inverse(robot.chain.link(link).body_from_link), np.vstack([points, root]))
        )
        a, b = (", ".join(f"{value:.3f}" for value in end) for end in (found.a, found.b))
        entry = f"{{link: {link}, a: [{a}], b: [{b}], radius: {found.radius + ALLOWANCE:.3f}}}"
        mend = f"add to capsules in robot.yaml: {entry}"
        measured = (
            f"something moves with {link}, up to {1000 * gaps.min(axis=0).max():.0f} mm outside its capsules"
        )
        yield Finding(Level.FAULT, "model.capsules", topic, measured, needed, mend)
    if poses_seen < FEWEST_POSES:
        yield Finding(
            Level.NOTE,
            "model.capsules",
            topic,
            f"not measured: that takes {FEWEST_POSES} poses of the arm",
            needed,
            "record while the arm moves",
        )
    elif not things:
        yield Finding(
            Level.OK,
            "model.capsules",
            topic,
            "it sees nothing that moves with a link, beyond the self-filter's band",
            needed,
        )


def _pooled(points: Array) -> Array:
    """One of the points in each cube."""
    return np.ascontiguousarray(
        points[np.unique(np.floor(points / CELL), axis=0, return_index=True)[1]], float
    )


def _likeliest(rig: Rig, frames: _Frames, loose: Sequence[Array]) -> Thing | None:
    """The best supported thing. Of bodies that hardly turn against each other, the nearest has it."""
    bodies = np.unique(rig.robot.body.bodies[: len(rig.robot.settings.capsules)])
    found = [each for body in bodies[bodies > 0].tolist() if (each := _riding_on(body, rig, frames, loose))]
    most = max((each.support for each in found), default=0)
    return min(
        (each for each in found if each.support > ALIKE * most), key=lambda each: each.gap, default=None
    )


def _riding_on(body: int, rig: Rig, frames: _Frames, loose: Sequence[Array]) -> Thing | None:
    """The largest cluster of the `loose` points that keeps its place on a body."""
    shape, placed = rig.robot.body, frames.world_from_body[:, body]
    own = shape.segments[shape.bodies == body], shape.radii[shape.bodies == body]
    on_body = frames.on_body(body, loose)
    points = _pooled(np.concatenate(on_body))
    points = points[capsule_kernels.least_point_gaps(*own, points) < WITHIN * rig.robot.size]
    there = np.array(
        [cKDTree(each).query(points, distance_upper_bound=2 * CELL)[0] < np.inf for each in on_body]
    )
    places = np.where(there[..., None], np.array([poses.apply(pose, points) for pose in placed]), np.nan)
    travel = np.linalg.norm(np.fmax.reduce(places) - np.fmin.reduce(places), axis=1)
    hits, misses = there.sum(axis=0), frames.ask(body, points)[1].sum(axis=0)
    often = hits >= max(FEWEST_POSES, LEAST_SEEN * len(placed))
    rides = np.flatnonzero(often & (misses <= MOST_THROUGH * (hits + misses)) & (travel > TRAVEL))
    members = rides[_largest_cluster(points[rides])]
    if len(members) < FEWEST_CELLS:
        return None
    gap = capsule_kernels.least_point_gaps(*own, points[members]).min()
    return Thing(body, points[members], int(hits[members].sum()), float(gap))


def _largest_cluster(points: Array) -> Array:
    if not len(points):
        return np.empty(0, int)
    tree = cKDTree(points)
    _, labels = connected_components(tree.sparse_distance_matrix(tree, 2.5 * CELL), directed=False)
    return np.flatnonzero(labels == np.bincount(labels).argmax())
