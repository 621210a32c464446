"""BVH skeletons that name their joints otherwise, or lack some."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_model.errors import InputError
from leeway_model.sensing.skeleton import JOINTS
from leeway_sim.movers.bvh import read_bvh

ARM, LEG = ("Shoulder", "Arm", "ForeArm", "Hand"), ("UpLeg", "Leg", "Foot", "Toe")
#: Each joint's parent and its offset in centimetres, in a T-pose with y up. The legs are an adult's.
BONES = {
    "Hips": (None, (0, 0, 0)),
    "Spine": ("Hips", (0, 40, 0)),
    "Neck": ("Spine", (0, 12, 0)),
    "Head": ("Neck", (0, 9, 0)),
}
for side, x in (("Left", 1), ("Right", -1)):
    for root, limb, offsets in (
        ("Spine", ARM, [(4 * x, 12, 0), (15 * x, 0, 0), (30 * x, 0, 0), (26 * x, 0, 0)]),
        ("Hips", LEG, [(9 * x, 0, 0), (0, -43, 0), (0, -42, 0), (0, -6, 12)]),
    ):
        names = [side + bone for bone in limb]
        BONES |= dict(zip(names, zip([root, *names], offsets, strict=False), strict=True))


def bvh(folder, rename=lambda name: name, without=(), swing=20.0):
    """Write and read a skeleton. The children of a joint that is left out hang from its parent."""
    random, angles = np.random.default_rng(0), []
    turns = {name: random.uniform(-swing, swing, 3) for name in BONES}

    def text(name, inherited):
        offset = np.add(BONES[name][1], inherited)
        children = [child for child, (parent, _) in BONES.items() if parent == name]
        if name in without:
            return "".join(text(child, offset) for child in children)
        angles.extend(turns[name])
        inside = "".join(text(child, 0) for child in children)
        if not children:
            inside = "End Site\n{{ OFFSET {} {} {} }}\n".format(*16 * offset / np.linalg.norm(offset))
        head = "JOINT {}\n{{ OFFSET {} {} {}\n".format(rename(name), *offset)
        return f"{head}CHANNELS 3 Zrotation Xrotation Yrotation\n{inside}}}\n"

    hierarchy = text("Hips", 0).replace("JOINT", "ROOT", 1)
    frame = " ".join(map(str, angles))
    (file := folder / "person.bvh").write_text(
        f"HIERARCHY\n{hierarchy}MOTION\nFrames: 1\nFrame Time: 1\n{frame}\n"
    )
    return dict(zip(JOINTS, read_bvh(file).positions[0], strict=True))


def convention(pattern, trunk, limbs):
    """Renames joints as one family of rigs does."""
    bones = dict(zip(ARM + LEG, limbs.split(), strict=True))

    def rename(name):
        side = next((side for side in ("Left", "Right") if name.startswith(side)), "")
        if not side:
            return trunk.format(name)
        return pattern.format(bone=bones[name.removeprefix(side)], side=side, s=side[0])

    return rename


def same(found, expected, joints=JOINTS):
    return np.array([found[j] for j in joints]) == pytest.approx(np.array([expected[j] for j in joints]))


@pytest.mark.parametrize(
    "rename",
    [
        convention("Bip01 {s} {bone}", "Bip01 {}", "Clavicle UpperArm Forearm Hand Thigh Calf Foot Toe0"),
        convention("{bone}_{s}", "{}_01", "clavicle upperarm lowerarm hand thigh calf foot ball"),
        convention("DEF-{bone}.{s}", "DEF-{}", "shoulder upper_arm forearm hand thigh shin foot toe"),
        convention("{s}{bone}", "{}", "clavicle humerus radius hand femur tibia foot toes"),
        convention("{side}_{bone}", "{}", "collar shoulder elbow wrist hip knee ankle foot"),
        convention("{side}{bone}", "{}", "Shoulder Arm ForeArm Hand Leg Shin Foot Toe"),
        convention("{bone}{side}", "{}", "Schulter Oberarm Unterarm Hand Schenkel Wade Fuss Zeh"),
    ],
    ids=["Biped", "Unreal", "Rigify", "Acclaim", "SMPL", "leg for thigh", "German"],
)
def test_other_names_give_the_same_body(tmp_path, rename):
    assert same(bvh(tmp_path, rename), bvh(tmp_path))


@settings(max_examples=40)
@given(st.one_of(st.just(set(BONES)), st.sets(st.sampled_from(list(BONES)))))
def test_joints_with_no_telling_names_are_found_by_their_places(tmp_path_factory, unnamed):
    folder = tmp_path_factory.getbasetemp()
    found = bvh(folder, lambda name: f"j{list(BONES).index(name)}" if name in unnamed else name)
    assert same(found, bvh(folder), [joint for joint in JOINTS if joint not in ("neck", "pelvis")])


@pytest.mark.parametrize(
    ("without", "assumed"),
    [
        (["Neck"], "neck"),
        (["Neck", "Head"], "head, neck"),
        (["LeftForeArm"], "left_elbow"),
        (["RightHand"], "right_wrist"),
        (["Left" + bone for bone in LEG], "left_hip, left_knee, left_ankle"),
        (
            [side + bone for side in ("Left", "Right") for bone in LEG],
            "left_hip, left_knee, left_ankle, right",
        ),
    ],
    ids=range(6),
)
def test_a_missing_joint_is_assumed_and_named(tmp_path, capsys, without, assumed):
    expected = bvh(tmp_path, swing=0)
    assert not capsys.readouterr().err
    found = bvh(tmp_path, without=without, swing=0)
    assert same(found, expected)
    assert f"it has no {assumed}" in capsys.readouterr().err


@settings(max_examples=100)
@given(st.sets(st.sampled_from(list(BONES)[1:])), st.sets(st.sampled_from(list(BONES))))
def test_any_part_of_a_skeleton_gives_a_whole_body_or_is_refused(tmp_path_factory, without, unnamed):
    def rename(name):
        return f"j{list(BONES).index(name)}" if name in unnamed else name

    try:
        found = bvh(tmp_path_factory.getbasetemp(), rename, without)
    except InputError as error:
        assert "found no arm or leg" in str(error)
        assert not (without | unnamed).isdisjoint(["LeftUpLeg", "LeftLeg"])
    else:
        assert np.abs(list(found.values())).max() < 10


def test_what_was_taken_for_a_joint_is_printed(tmp_path, capsys):
    bvh(tmp_path, lambda name: {"LeftHand": "Claw", "RightLeg": "calf.R"}.get(name, name))
    by_name, by_place = capsys.readouterr().err.splitlines()
    assert by_name.endswith("calf.R for right_knee") and by_place.endswith("Claw for left_wrist")
