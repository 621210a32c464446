"""Reads BVH motion capture files."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.files.reading import decode_any, read_bytes
from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton
from leeway_model.settings import within

MAX_BYTES, MAX_JOINTS = 100 << 20, 500
#: BVH names a joint after the bone that starts at it. Each of ours is the first of these that a file has.
SPELLINGS = {"head": ("headend", "head"), "neck": ("neck1", "neck"), "pelvis": ("hips", "hip", "pelvis")}
SPELLINGS |= {
    f"{side}_{joint}": tuple(prefix + name for name in names for prefix in (side, side[0]))
    for side in skeleton.SIDES
    for joint, names in {
        "shoulder": ("arm", "uparm", "upperarm", "shldr", "shoulder"),
        "elbow": ("forearm", "lowarm", "lowerarm", "elbow"),
        "wrist": ("hand", "wrist"),
        "hip": ("upleg", "thigh", "upperleg", "hip"),
        "knee": ("leg", "lowleg", "lowerleg", "shin", "knee"),
        "ankle": ("foot", "ankle"),
    }.items()
}
#: The way from hip to knee to ankle of an adult, in metres. It gives the scale of a file, which states none.
LEG = 0.85
_LEFT_LEG = [skeleton.JOINTS.index(f"left_{joint}") for joint in ("hip", "knee", "ankle")]


class Motion(NamedTuple):
    """A person's recorded motion.

    `positions` (frames, 15, 3) of `skeleton.JOINTS` in metres with z up, `period` seconds apart.
    """

    positions: Array
    period: float


class _Joint(NamedTuple):
    """One joint of a BVH file's hierarchy. `parent` is an index, or -1 for a root."""

    name: str
    parent: int
    offset: list[float]
    channels: list[str]


def read_bvh(path: Path, scale: float | None = None) -> Motion:
    """Read a person's motion from a BVH file.

    With no `scale` in metres a unit, the person gets an adult's legs. A T-pose put first is left out.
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
        found = _positions(joints, values.reshape(count, width))
        missing = [ours for ours, names in SPELLINGS.items() if found.keys().isdisjoint(names)]
        if missing:
            raise InputError(f"found no joint for {', '.join(missing)}; it has {', '.join(list(found)[:40])}")
    places = np.stack(
        [found[next(filter(found.__contains__, SPELLINGS[n]))] for n in skeleton.JOINTS], axis=1
    )
    head = places[:, skeleton.HEAD]
    places[:, skeleton.HEAD] = (head + found.get("head", head)) / 2
    leg = np.linalg.norm(np.diff(places[0, _LEFT_LEG], axis=0), axis=1).sum()
    places *= scale or LEG / max(leg, 1e-9)
    spine = np.abs(places[:, skeleton.NECK] - places[:, skeleton.PELVIS]).mean(axis=0)
    if spine[1] > spine[2]:  # y is up, as in most files.
        places = places[..., [2, 0, 1]]
    steps = np.linalg.norm(np.diff(places[:3], axis=0), axis=2).max(axis=1, initial=0.0)
    if len(steps) == 2 and steps[0] > 0.1 + 5 * steps[1]:  # The first frame is a T-pose.
        places = places[1:]
    return Motion(places, float(period))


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
            plain = re.sub(r"[\W_]", "", name.rpartition(":")[2].lower()) or joints[stack[-1]].name + "end"
            joints.append(_Joint(plain, stack[-1], [0.0] * 3, []))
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


def _positions(joints: list[_Joint], frames: Array) -> dict[str, Array]:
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
    return {joint.name: place for joint, (place, _) in zip(joints, placed, strict=True)}
