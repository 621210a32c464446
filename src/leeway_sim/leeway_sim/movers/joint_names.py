"""Tells which of a person's joints a recording means by a name."""

from collections.abc import Sequence

from leeway_model.files.headings import words_of
from leeway_model.sensing import skeleton

#: BVH names a joint after the bone that starts at it. Each of ours is the first of these that a file has.
TRUNK = {"head": ("head",), "neck": ("neck1", "neck"), "pelvis": ("hips", "hip", "pelvis")}
LIMBS = {
    "shoulder": ("arm", "uparm", "upperarm", "shldr", "armupper", "humerus", "shoulder"),
    "elbow": ("forearm", "lowarm", "lowerarm", "elbow", "armlower", "radius"),
    "wrist": ("hand", "wrist"),
    "hip": ("upleg", "thigh", "upperleg", "hip", "legupper", "femur"),
    "knee": ("leg", "lowleg", "lowerleg", "shin", "knee", "leglower", "calf", "shank", "tibia"),
    "ankle": ("foot", "ankle"),
}
_SIDES = {spelling: side for side in skeleton.SIDES for spelling in (side, side[0])}
_BONES = {bone for bones in LIMBS.values() for bone in bones}
#: Each spelling, without case or punctuation, as its side and its bone.
_SPELLINGS = {bone: bone for bones in TRUNK.values() for bone in bones}
_SPELLINGS |= {
    spelling: f"{side} {bone}"
    for prefix, side in _SIDES.items()
    for bone in _BONES
    for spelling in (prefix + bone, bone + side)
}
#: Rigs add these to a bone's name.
_SUFFIXES = ("joint", "jnt", "bone", "bend", "bind")


def side_of(name: str) -> str:
    """Left or right, if a name has that as a word or an initial. Otherwise nothing."""
    return next((_SIDES[word] for word in _words(name) if word in _SIDES), "")


def is_usual(name: str) -> bool:
    """Whether a name is a known spelling, with nothing round it but a namespace."""
    return "".join(_words(name)) in _SPELLINGS


def find_joints(names: Sequence[str]) -> dict[str, int]:
    """Which of `names` is each of `skeleton.JOINTS`, for those that one is."""
    bones = [_bone(name) for name in names]
    at: dict[str, int] = {}
    for index, bone in enumerate(bones):
        if bone in _SPELLINGS or bones.count(bone) == 1:  # LeftLeg1 and LeftLeg2 tell nothing.
            at.setdefault(bone, index)
    at |= {bones[index]: index for index, name in enumerate(names) if is_usual(name)}
    choices = dict(TRUNK)
    for side in skeleton.SIDES:
        own = dict(LIMBS)
        # Where joints have their own names, a hand or a foot is a joint beyond the wrist or the ankle.
        if f"{side} elbow" in at:
            own["wrist"] = own["wrist"][::-1]
        if f"{side} knee" in at:
            own["ankle"] = own["ankle"][::-1]
        has_thigh, has_shin = (
            any(f"{side} {b}" in at for b in each) for each in (own["hip"], own["knee"][1:])
        )
        if has_shin and not has_thigh:  # Then the leg is the thigh.
            own["hip"], own["knee"] = own["knee"][:1], own["knee"][1:]
        choices |= {f"{side}_{joint}": tuple(f"{side} {bone}" for bone in own[joint]) for joint in own}
    found = {joint: [at[bone] for bone in each if bone in at] for joint, each in choices.items()}
    return {joint: indices[0] for joint, indices in found.items() if indices}


def _words(name: str) -> tuple[str, ...]:
    return words_of(name.rpartition(":")[2])


def _bone(name: str) -> str:
    """The side and the bone that a name ends with, as `left upperarm` for `Bip01 L UpperArm`, or nothing."""
    words = list(_words(name))
    if is_usual(name):
        return _SPELLINGS["".join(words)]
    side = side_of(name)
    words = [word for word in words if word not in _SIDES]
    while words and (words[-1].isdecimal() or words[-1] in _SUFFIXES):
        words.pop()
    endings = (side + "".join(words[start:]) for start in range(len(words)))
    return next((_SPELLINGS[ending] for ending in endings if ending in _SPELLINGS), "")
