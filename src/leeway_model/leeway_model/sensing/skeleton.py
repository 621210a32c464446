"""A person as fifteen joints, and as capsules between them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array

TOPIC = "people"
SIDES, LIMBS = ("left", "right"), ("shoulder", "elbow", "wrist", "hip", "knee", "ankle")
JOINTS = ("head", "neck", "pelvis", *(f"{side}_{joint}" for side in SIDES for joint in LIMBS))
HEAD, NECK, PELVIS = (JOINTS.index(name) for name in ("head", "neck", "pelvis"))
#: Each part's name, its two joints, and its radius in metres: generous for a clothed adult.
PARTS = (
    ("head", "neck", "head", 0.13),
    ("torso", "pelvis", "neck", 0.17),
    ("shoulders", "left_shoulder", "right_shoulder", 0.08),
    ("hips", "left_hip", "right_hip", 0.12),
    *(
        (f"{side} {name}", f"{side}_{first}", f"{side}_{second}", radius)
        for side in SIDES
        for name, first, second, radius in (
            ("upper arm", "shoulder", "elbow", 0.06),
            ("forearm", "elbow", "wrist", 0.05),
            ("hand", "wrist", "wrist", 0.055),
            ("thigh", "hip", "knee", 0.09),
            ("shin", "knee", "ankle", 0.075),
        )
    ),
)
NAMES = tuple(name for name, *_ in PARTS)
ENDS = np.array([(JOINTS.index(first), JOINTS.index(second)) for _, first, second, _ in PARTS])
RADII = np.array([radius for *_, radius in PARTS])
#: A hand goes on from the wrist in the forearm's direction, for this many metres and its radius.
HAND = 0.14
_HANDS = [NAMES.index(f"{side} hand") for side in SIDES]
_ELBOWS = [JOINTS.index(f"{side}_elbow") for side in SIDES]
#: Trackers' names, once case and punctuation are gone.
_KNOWN = {name.replace("_", ""): index for index, name in enumerate(JOINTS)}
_KNOWN |= {"midhip": PELVIS, "spinebase": PELVIS}
_KNOWN |= {
    spelling: JOINTS.index(f"{side}_{joint}")
    for side in SIDES
    for joint in LIMBS
    for spelling in (side[0] + joint, joint + side)
}
MAX_JOINTS_SENT = 600


class Detection(NamedTuple):
    """One person's `JOINTS`: positions (15, 3), NaN where not seen, and confidences (15,) from 0 to 1."""

    positions: Array
    confidences: Array


def detection(names: Sequence[str], positions: Array, confidences: Sequence[float]) -> Detection:
    """Make a `Detection` from a tracker's own joints.

    A missing neck, pelvis or head is taken from its neighbours.
    """
    if (
        len(names) != len(positions)
        or len(confidences) not in (0, len(names))
        or len(names) > MAX_JOINTS_SENT
    ):
        raise InputError(
            f"a skeleton has {len(names)} names, {len(positions)} positions "
            f"and {len(confidences)} confidences; "
            f"expected as many of each, up to {MAX_JOINTS_SENT}"
        )
    found, trust = np.full((len(JOINTS), 3), np.nan), np.zeros(len(JOINTS))
    plain = [re.sub(r"[\W_]", "", name.lower()) for name in names]
    known = _KNOWN if "head" in plain else _KNOWN | {"nose": HEAD}
    if names and known.keys().isdisjoint(plain):
        raise InputError(
            f"a skeleton has none of the joints {', '.join(JOINTS)}; it begins with {names[0][:40]!r}"
        )
    for name, position, confidence in zip(plain, positions, confidences or [1.0] * len(names), strict=True):
        if name in known and confidence > 0 and np.abs(position).max() < 1e3:
            found[known[name]], trust[known[name]] = position, min(confidence, 1.0)
    for middle, joint in ((NECK, "shoulder"), (PELVIS, "hip")):
        if not trust[middle]:
            pair = [JOINTS.index(f"{side}_{joint}") for side in SIDES]
            found[middle], trust[middle] = found[pair].mean(axis=0), trust[pair].min()
    return Detection(found, trust)


def part_ends(positions: Array) -> Array:
    """The two joints of each part, as indices (parts, 2).

    With one unknown, both are the other, which makes a ball. With both unknown, their positions stay NaN.
    """
    unknown = np.isnan(positions[ENDS, 0])
    return np.where(unknown, ENDS[:, ::-1], ENDS)


def segments(positions: Array) -> Array:
    """The axis of each part's capsule, as (parts, 2, 3)."""
    axes = positions[part_ends(positions)]
    forearms = np.nan_to_num(axes[_HANDS, 0] - positions[_ELBOWS])
    axes[_HANDS, 1] += HAND * forearms / np.maximum(np.linalg.norm(forearms, axis=1, keepdims=True), 1e-9)
    return axes
