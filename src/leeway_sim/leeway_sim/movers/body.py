"""A whole body that moves as a body can, from a recording with gaps, glitches and missing joints."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton

#: An adult of 1.75 m, in metres.
THIGH, SHIN, ANKLE, SPINE, NECK, UPPER_ARM, FOREARM = 0.43, 0.42, 0.08, 0.52, 0.17, 0.3, 0.26
SHOULDERS, HIPS = 0.19, 0.09
#: A step faster than this, in m/s, is a glitch.
JUMP_SPEED = 3.5
#: In seconds: what lies between two glitches this close is left out, and so is this much beside each.
GLITCH_TIME, EDGE_TIME = 1.0, 0.1
#: So are the frames in which a forearm's length is off by more than this share.
STRETCH = 0.3
#: What remains is smoothed over this many frames, as a standard deviation, to take the noise out.
SMOOTHING = 2.0
UP = np.array([0.0, 0.0, 1.0])
SIGNS = (("left", 1), ("right", -1))


class Motion(NamedTuple):
    """A person's recorded motion.

    `positions` (frames, 15, 3) of `skeleton.JOINTS` in metres with z up, `period` seconds apart.
    """

    positions: Array
    period: float


def whole_body(motion: Motion) -> Array:
    """All the joints (frames, 15, 3) of an upper body's recording. The legs hang straight down."""
    tracks = dict(zip(skeleton.JOINTS, motion.positions.transpose(1, 0, 2).copy(), strict=True))
    for side in skeleton.SIDES:
        elbow, wrist = tracks[f"{side}_elbow"], tracks[f"{side}_wrist"]
        lengths = np.linalg.norm(wrist - elbow, axis=1)
        if np.isfinite(lengths).any():
            usual = np.nanpercentile(lengths, 50, method="lower")
            stretched = np.abs(lengths - usual) > STRETCH * usual
            elbow[stretched] = wrist[stretched] = np.nan
    joints = {
        name: gaussian_filter1d(_bridged(track, motion.period), SMOOTHING, axis=0, mode="nearest")
        for name, track in tracks.items()
        if np.isfinite(track).all(axis=1).any()
    }
    return completed(joints)


def completed(recorded: dict[str, Array]) -> Array:
    """All the joints (frames, 15, 3), from some that include a shoulder or a hip.

    The rest are an adult's. The trunk is upright, and a limb goes straight on, or else hangs down.
    """
    joints, left = dict(recorded), _leftwards(recorded)
    for middle, pair, half in (("neck", "shoulder", SHOULDERS), ("pelvis", "hip", HIPS)):
        inwards = [
            joints[f"{side}_{pair}"] - sign * half * left
            for side, sign in SIGNS
            if f"{side}_{pair}" in joints
        ]
        if inwards:
            joints.setdefault(middle, np.mean(inwards, axis=0))
    neck = joints["neck"] if "neck" in joints else joints.setdefault("neck", joints["pelvis"] + SPINE * UP)
    joints.setdefault("head", neck + NECK * UP)
    pelvis = joints.setdefault("pelvis", neck - SPINE * UP)
    for side, sign in SIGNS:
        shoulder, elbow, wrist, hip, knee, ankle = (f"{side}_{joint}" for joint in skeleton.LIMBS)
        joints.setdefault(shoulder, neck + sign * SHOULDERS * left)
        joints.setdefault(hip, pelvis + sign * HIPS * left)
        for top, middle, end, upper, lower in (
            (shoulder, elbow, wrist, UPPER_ARM, FOREARM),
            (hip, knee, ankle, THIGH, SHIN),
        ):
            if end in joints:
                joints.setdefault(middle, joints[top] + (joints[end] - joints[top]) * upper / (upper + lower))
            else:
                joints.setdefault(middle, joints[top] - upper * UP)
                joints[end] = joints[middle] + lower * _unit(joints[middle] - joints[top])
    return np.stack([joints[name] for name in skeleton.JOINTS], axis=1)


def _leftwards(joints: dict[str, Array]) -> Array:
    """The direction of the person's left, by the first pair of joints that shows it."""
    pairs = [(f"left_{joint}", f"right_{joint}") for joint in ("shoulder", "hip")]
    for left, right in (*pairs, ("left_shoulder", "neck"), ("neck", "right_shoulder")):
        if left in joints and right in joints:
            return _unit(joints[left] - joints[right])
    return np.array([0.0, 1.0, 0.0])


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9)


def _bridged(track: Array, period: float) -> Array:
    """One joint's positions (frames, 3), with straight lines across its gaps and glitches."""
    frames = np.flatnonzero(np.isfinite(track).all(axis=1))
    times = frames * period
    speeds = np.linalg.norm(np.diff(track[frames], axis=0), axis=1) / np.diff(times)
    jumps = np.concatenate([[-np.inf], (times[1:] - period / 2)[speeds > JUMP_SPEED], [np.inf]])
    after = np.searchsorted(jumps, times)
    since, until = times - jumps[after - 1], jumps[after] - times
    sound = (since + until > GLITCH_TIME) & (np.minimum(since, until) > EDGE_TIME)
    kept = frames[sound] if sound.any() else frames
    return np.column_stack([np.interp(np.arange(len(track)), kept, axis) for axis in track[kept].T])
