"""Finds a person's joints in a tree of bones by its shape, where their names do not tell."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton
from leeway_sim.movers.joint_names import side_of

ARM, LEG = ("shoulder", "elbow", "wrist"), ("hip", "knee", "ankle")
#: A limb's two bones are measured against these, so that a long collar bone is not taken for the upper one.
PROPORTIONS = (1.25, 1.0)
#: Such a joint only turns the skin part of the way along a bone.
_TWIST = re.compile(r"twist|roll", re.IGNORECASE)


class Rig(NamedTuple):
    """A tree of joints. Each comes after its parent, which is -1 for a root. `rest` is (joints, 3)."""

    names: Sequence[str]
    parents: Sequence[int]
    rest: Array

    def path(self, joint: int) -> list[int]:
        """The joints from the root to this one."""
        joints = [joint]
        while self.parents[joints[-1]] >= 0:
            joints.append(self.parents[joints[-1]])
        return joints[::-1]

    def bones(self, joints: Sequence[int]) -> Array:
        """The distance from each of some joints to the next."""
        return np.linalg.norm(np.diff(self.rest[list(joints)], axis=0), axis=1)

    def fork(self, *joints: int) -> int:
        """The last joint that is on the way to all of these, or -1."""
        return max(set.intersection(*(set(self.path(joint)) for joint in joints)), default=-1)


def joints_by_shape(rig: Rig, named: dict[str, int]) -> dict[str, int]:
    """Those of `skeleton.JOINTS` that the tree shows, and that are not so `named` already."""
    tips = _named_tips(rig, named)
    if len(tips) < 4:
        tips = _with_unnamed_tips(rig, tips)
    trunk = {joint for tip in ("head", "neck", "pelvis") if tip in named for joint in rig.path(named[tip])}
    found: dict[str, int] = {}
    for (side, limb), tip in tips.items():
        shared = trunk.union(*(rig.path(other) for other in tips.values() if other != tip))
        chain = [joint for joint in rig.path(tip) if joint not in shared]
        ours = [f"{side}_{joint}" for joint in limb]
        known = [named.get(joint) for joint in ours]
        top, middle, _ = ("" if joint is None else rig.names[joint].lower() for joint in known)
        if "shoulder" in top and "elbow" not in middle:
            known[0] = None  # Among the names of bones, that is the collar bone's.
        found |= dict(zip(ours, _limb(rig, chain, known), strict=False))
    arms = [tip for (_, limb), tip in tips.items() if limb == ARM]
    if "head" not in named and len(arms) == 2:
        chest, used = rig.fork(*arms), {joint for tip in tips.values() for joint in rig.path(tip)}
        others = [
            j for j in range(len(rig.names)) if chest == max(used.intersection(rig.path(j)), default=-1)
        ]
        chain = [joint for joint in rig.path(_farthest(rig, others)) if joint not in used] if others else []
        if len(chain) > 1 and chain[-2] != named.get("neck"):
            found["head"] = chain[-2]
    return {joint: index for joint, index in found.items() if index != named.get(joint)}


_Tips = dict[tuple[str, tuple[str, ...]], int]


def _named_tips(rig: Rig, named: dict[str, int]) -> _Tips:
    """The far end of each limb that has a named joint."""
    tips: _Tips = {}
    for side, limb in itertools.product(skeleton.SIDES, (ARM, LEG)):
        if known := [named[f"{side}_{joint}"] for joint in limb if f"{side}_{joint}" in named]:
            tips[side, limb] = _farthest(rig, [j for j in range(len(rig.names)) if known[-1] in rig.path(j)])
    return tips


def _farthest(rig: Rig, joints: list[int]) -> int:
    return max(joints, key=lambda joint: (rig.bones(rig.path(joint)).sum(), joint))


def _with_unnamed_tips(rig: Rig, named: _Tips) -> _Tips:
    """The ends of the four longest branches, if they look like limbs and agree with those `named`.

    The arms are the two that part farthest from where all four do. Unless a name says, left is at +x.
    """
    paths = [rig.path(joint) for joint in range(len(rig.names))]
    bones = [rig.bones(path[-2:]).sum() for path in paths]
    tips = list(named.values())
    while len(tips) < 4:
        used = {joint for tip in tips for joint in paths[tip]}
        tips.append(int(np.argmax([sum(bones[j] for j in path if j not in used) for path in paths])))
    if len(set(tips)) < 4 or rig.fork(*tips) < 0:
        return named
    arms = max(
        itertools.combinations(tips, 2), key=lambda pair: sum(bones[j] for j in paths[rig.fork(*pair)])
    )
    found: _Tips = {}
    for limb, pair in ((ARM, arms), (LEG, tuple(tip for tip in tips if tip not in arms))):
        branches = [[joint for joint in paths[tip] if joint > rig.fork(*pair)] for tip in pair]
        shorter, longer = sorted(rig.bones(branch).sum() for branch in branches)
        if min(map(len, branches)) < 3 or shorter < 0.7 * longer:
            return named
        sides = [[side_of(rig.names[joint]) for joint in branch] for branch in branches]
        lefts = [each.count("left") - each.count("right") for each in sides]
        right, left = sorted(pair, key=lambda tip: (lefts[pair.index(tip)], rig.rest[tip, 0]))
        found |= {("left", limb): left, ("right", limb): right}
    return found if named.items() <= found.items() else named


def _limb(rig: Rig, chain: list[int], known: list[int | None]) -> Sequence[int]:
    """A limb's three joints: the ends of the two longest bones in a row that agree with those `known`.

    It is empty if the chain has no such three.
    """
    kept: list[int] = []
    for joint in chain:
        is_repeat = bool(kept) and not rig.bones([kept[-1], joint]).any()
        if joint in known or not (is_repeat or _TWIST.search(rig.names[joint])):
            kept.append(joint)
    triples = [
        triple
        for triple in zip(kept, kept[1:], kept[2:], strict=False)
        if all(wanted in (None, joint) for wanted, joint in zip(known, triple, strict=True))
    ]
    return max(triples, key=lambda triple: min(rig.bones(triple) / PROPORTIONS), default=())
