"""Reads BVH motion capture files."""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.files.headings import words_of
from leeway_model.files.notes import note
from leeway_model.files.reading import decode_any, read_bytes
from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton
from leeway_model.settings import within
from leeway_sim.movers.body import FOREARM, SHIN, THIGH, UPPER_ARM, Motion, completed
from leeway_sim.movers.joint_names import find_joints, is_usual
from leeway_sim.movers.rig import ARM, LEG, Rig, joints_by_shape

MAX_BYTES, MAX_JOINTS = 100 << 20, 500
#: A file states no unit, so the first of these that it has is given an adult's length, in metres.
_LENGTHS = (
    (LEG, THIGH + SHIN),
    (ARM, UPPER_ARM + FOREARM),
    (LEG[:2], THIGH),
    (ARM[:2], UPPER_ARM),
    (LEG[::2], THIGH + SHIN),
    (ARM[::2], UPPER_ARM + FOREARM),
)
_END = " end"


class _Joint(NamedTuple):
    """One joint of a BVH file's hierarchy. `parent` is an index, or -1 for a root."""

    name: str
    parent: int
    offset: list[float]
    channels: list[str]


def read_bvh(path: Path, scale: float | None = None) -> Motion:
    """Read a person's motion from a BVH file.

    With no `scale` in metres a unit, the person gets an adult's legs. A T-pose put first is left out.
    A joint is found by its name, or else by its place in the hierarchy, or else it is made up. All but the
    usual names are printed.
    """
    text = decode_any(read_bytes(path, MAX_BYTES), path)
    with within(path):
        parts = re.split(r"(?i)\bMOTION\s+Frames\s*:\s*(\d+)\s+Frame\s+Time\s*:\s*(\S+)", text, maxsplit=1)
        if len(parts) != 4:
            raise InputError("not a BVH file: expected MOTION, Frames: and Frame Time: after the hierarchy")
        joints = _hierarchy(parts[0])
        count, width = int(parts[1]), sum(len(joint.channels) for joint in joints)
        (period,) = _numbers([parts[2]])
        values = _numbers(parts[3].rstrip("\x1a").split())
        if not count or len(values) != count * width or not 0 < period < 10:
            raise InputError(
                f"expected {count} frames of {width} numbers and a frame time in seconds; "
                f"found {len(values) / max(width, 1):g} frames, {period:g} apart"
            )
        positions = _positions(joints, values.reshape(count, width))
        at = _identified(path, joints, positions)
        found = {ours: positions[index] for ours, index in at.items()}
        own_scale = _adult_scale(found)
        if own_scale is None:
            names = [joint.name for joint in joints if not joint.name.endswith(_END)]
            raise InputError(f"found no arm or leg; it has {', '.join(names[:40])}")
    if "head" in at:  # Its middle is half way to its end.
        end = (*words_of(joints[at["head"]].name), "end")
        ends = [place for joint, place in zip(joints, positions, strict=True) if words_of(joint.name) == end]
        found["head"] = (found["head"] + (ends or [found["head"]])[-1]) / 2
    axes = [2, 0, 1] if _y_is_up(found) else [0, 1, 2]
    places = completed({ours: (scale or own_scale) * place[:, axes] for ours, place in found.items()})
    if missing := [ours for ours in skeleton.JOINTS if ours not in found]:
        note(path, f"it has no {', '.join(missing)}; assumed from the joints nearby, as for an adult")
    steps = np.linalg.norm(np.diff(places[:3], axis=0), axis=2).max(axis=1, initial=0.0)
    if len(steps) == 2 and steps[0] > 0.1 + 5 * steps[1]:  # The first frame is a T-pose.
        places = places[1:]
    return Motion(places, float(period))


def _identified(path: Path, joints: list[_Joint], positions: list[Array]) -> dict[str, int]:
    """Which of a file's joints is each of ours, for those that it has."""
    names = [joint.name for joint in joints]
    rest = np.zeros((len(joints) + 1, 3))  # The last is the roots' parent.
    for index, joint in enumerate(joints):
        # Some files leave the offsets at zero, and give the bones by channels of position.
        moved = positions[index][0] - positions[joint.parent][0] if joint.parent >= 0 else 0.0
        rest[index] = rest[joint.parent] + (joint.offset if any(joint.offset) else moved)
    named = find_joints(names)
    by_shape = joints_by_shape(Rig(names, [joint.parent for joint in joints], rest[:-1]), named)
    unusual = {ours: index for ours, index in named.items() if not is_usual(names[index])}
    for how, taken in (("names", unusual), ("places in the hierarchy", by_shape)):
        if taken:
            listed = ", ".join(f"{names[index]} for {ours}" for ours, index in taken.items())
            note(path, f"by their {how}, took {listed}")
    return named | by_shape


def _adult_scale(found: dict[str, Array]) -> float | None:
    """Metres to a unit of the file. None if it has no limb to tell by."""
    for (limb, adult), side in itertools.product(_LENGTHS, skeleton.SIDES):
        points = [found[f"{side}_{joint}"][0] for joint in limb if f"{side}_{joint}" in found]
        if len(points) == len(limb) and (length := np.linalg.norm(np.diff(points, axis=0), axis=1).sum()):
            return float(adult / max(length, 1e-9))
    return None


def _y_is_up(found: dict[str, Array]) -> bool:
    """Whether the trunk, or else a leg, lies more along y than z. That is so in most files."""
    pairs = [("neck", "pelvis"), ("head", "pelvis")]
    for upper, lower in (("shoulder", "hip"), ("hip", "ankle"), ("hip", "knee")):
        pairs += [(f"{side}_{upper}", f"{side}_{lower}") for side in skeleton.SIDES]
    for upper, lower in (*pairs, ("left_shoulder", "pelvis"), ("head", "neck")):
        if upper in found and lower in found:
            _, y, z = np.abs(found[upper] - found[lower]).mean(axis=0)
            return bool(y > z)
    return True


def _numbers(words: list[str]) -> Array:
    try:
        values = np.array([word.replace(",", ".") for word in words], float)
    except ValueError as error:
        raise InputError(str(error)[:100]) from None
    if not np.isfinite(values).all():
        raise InputError(f"{words[np.isfinite(values).argmin()]} is not a finite number")
    return values


def _hierarchy(text: str) -> list[_Joint]:
    joints: list[_Joint] = []
    stack = [-1]
    pattern = (
        r"(?i)\b(?:ROOT|JOINT)\s+([^{\r\n]+)|\b(End\s+Site)|\bOFFSET((?:\s+\S+){3})"
        r"|\b([XYZ](?:pos|rot)\w+)|(\})"
    )
    for name, end, offset, channel, close in re.findall(pattern, text):
        if name or (end and joints):
            joints.append(_Joint(name.strip() or joints[stack[-1]].name + _END, stack[-1], [0.0] * 3, []))
            stack.append(len(joints) - 1)
        elif len(stack) == 1 or len(joints) > MAX_JOINTS:
            raise InputError(f"the hierarchy's braces do not match, or it has over {MAX_JOINTS} joints")
        elif offset:
            joints[stack[-1]].offset[:] = _numbers(offset.split())
        elif channel:
            joints[stack[-1]].channels.append(channel.upper())
        elif close:
            stack.pop()
    return joints


def _positions(joints: list[_Joint], frames: Array) -> list[Array]:
    """Each joint's positions, (frames, 3)."""
    columns = iter(frames.T)
    placed = list[tuple[Array, Array]]()
    for joint in joints:
        offset, turn = np.tile(joint.offset, (len(frames), 1)), np.eye(3)
        for channel in joint.channels:
            axis = "XYZ".index(channel[0])
            if channel[1] == "P":
                offset[:, axis] = next(columns)
            else:
                turn = (
                    turn
                    @ Rotation.from_rotvec(np.outer(np.radians(next(columns)), np.eye(3)[axis])).as_matrix()
                )
        place, rotation = placed[joint.parent] if joint.parent >= 0 else (np.zeros(3), np.eye(3))
        placed.append((place + (rotation @ offset[:, :, None])[:, :, 0], rotation @ turn))
    return [place for place, _ in placed]
