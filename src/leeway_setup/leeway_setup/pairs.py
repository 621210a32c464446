"""Finds the links that need no check against each other, or against the floor."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import coal
import numpy as np

from leeway_model.errors import InputError
from leeway_model.files.reading import decode_xml, read_bytes
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.meshes import collision_model

SAMPLES = 20_000
#: Of the samples in which a pair's capsules come close, the meshes are tested in the closest and in others.
TESTED = 150
#: Capsules that are close in over this share of all samples would hold the arm still.
ALWAYS = 0.9
MAX_SRDF_BYTES = 10 << 20

Pair = tuple[str, str]


def read_srdf(file: Path, links: list[str]) -> tuple[list[Pair], list[str]]:
    """Read an SRDF's disabled pairs, and the names in them that fit no link.

    A name may lack the links' prefix.
    """
    try:
        root = ET.fromstring(decode_xml(read_bytes(file, MAX_SRDF_BYTES), file))
    except ET.ParseError as error:
        raise InputError(f"{file}: not a valid SRDF: {error}") from None
    if root.tag != "robot" or root.find("link") is not None:
        raise InputError(f"{file}: not an SRDF")

    def match(name: str) -> str:
        endings = [link for link in links if link.endswith((f"_{name}", f"/{name}"))]
        return name if name in links else endings[0] if len(endings) == 1 else ""

    def named(tag: str) -> list[Pair]:
        return [(each.get("link1", ""), each.get("link2", "")) for each in root.iterfind(tag)]

    disabled = [
        pair
        for pair in named("disable_collisions")
        if {pair, pair[::-1]}.isdisjoint(named("enable_collisions"))
    ]
    unknown_names = sorted({name for pair in disabled for name in pair if not match(name)})
    return [(match(a), match(b)) for a, b in disabled if match(a) and match(b)], unknown_names


def random_positions(robot: Robot, count: int) -> Array:
    """Seeded joint positions (count, n), spread over the joints' ranges with a tenth at each limit."""
    lower, upper = np.nan_to_num([robot.limits.lower, robot.limits.upper], neginf=-np.pi, posinf=np.pi)
    return lower + (upper - lower) * np.random.default_rng(0).uniform(-0.06, 1.06, (count, len(lower))).clip(
        0, 1
    )


def needless(robot: Robot, triangles: Mapping[str, Array], near: float) -> tuple[list[Pair], list[Pair]]:
    """Find the pairs of links to leave out of the self-collision check.

    Of the pairs whose capsules come within `near`, it returns those that never touch, and others that are
    always that near.

    "Never" means in none of the sampled joint positions, judged on the links' own triangles.
    """
    body, q = robot.body, random_positions(robot, SAMPLES)
    gaps = body.own_gaps(robot.segments_of_many(q))[:, : len(body.pairs)]
    least: dict[Pair, Array] = {}
    for (a, b), column in zip(body.pairs, gaps.T, strict=True):
        pair = (body.links[a], body.links[b])
        least[pair] = np.minimum(least.get(pair, np.inf), column)
    models = {link: collision_model(corners) for link, corners in triangles.items()}
    never, always = [], []
    for pair, column in least.items():
        if column.min() >= near:
            continue
        # The links that lie inside another's capsules count with it.
        sides = [[link for link in models if link == name or _covered(robot, link, name)] for name in pair]
        overlaps = np.flatnonzero(column <= 0)
        tried = {*overlaps[np.argsort(column[overlaps])[:TESTED]], *overlaps[:TESTED]}
        if not any(_touch(robot, q[row], models, *sides) for row in sorted(tried, key=column.__getitem__)):
            never.append(pair)
        elif (column < robot.settings.safety.self_margin).mean() > ALWAYS:
            always.append(pair)
    return never, always


def mounted_low(robot: Robot, triangles: Mapping[str, Array], near: float) -> dict[int, list[str]]:
    """Find the capsules' ends to leave out of the check against the floor.

    By capsule, they are the ends that never get `near` above the floor, while the link there never touches
    it.
    """
    body = robot.body
    q = random_positions(robot, SAMPLES // 20)
    heights = body.own_gaps(robot.segments_of_many(q))[:, len(body.pairs) :]
    low, found = heights.max(axis=0) < near, dict[int, list[str]]()
    usable = q[(heights[:, ~low] > 0).all(axis=1)][:TESTED]
    for (index, end), plane in zip(body.grounded[low].tolist(), body.planes[low], strict=True):
        capsule = robot.settings.capsules[index]
        corners = np.unique(triangles[capsule.link].reshape(-1, 3), axis=0)
        corners = corners[np.linalg.norm(corners - (capsule.a, capsule.b)[end], axis=1) <= capsule.radius]
        ups = [plane @ robot.chain.world_from_link(each, capsule.link) for each in usable]
        if all((corners @ up[:3] + up[3] > 0).all() for up in ups):
            found.setdefault(index, []).append("ab"[end])
    return found


def _covered(robot: Robot, link: str, by: str) -> bool:
    return link not in robot.body.links and robot.chain.link(link)[0] == robot.chain.link(by)[0]


def _touch(robot: Robot, q: Array, models: Mapping[str, Any], first: list[str], second: list[str]) -> bool:
    def placed(link: str) -> tuple[Any, Any]:
        pose = robot.chain.world_from_link(q, link)
        return models[link], coal.Transform3s(pose[:3, :3].copy(), pose[:3, 3].copy())

    request = coal.CollisionRequest()
    return any(
        coal.collide(*placed(a), *placed(b), request, coal.CollisionResult()) for a in first for b in second
    )
