"""Skeletons, from trackers and recordings to clearances."""

import coal
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_distance.distance import Distance
from leeway_model.errors import InputError
from leeway_model.faults import describe, invalid
from leeway_model.robot.settings import PeopleSettings
from leeway_model.scene.settings import Person
from leeway_model.sensing import skeleton
from leeway_model.sensing.people import People
from leeway_model.sensing.skeleton import JOINTS, Detection, detection
from leeway_sim.movers.bvh import read_bvh
from leeway_sim.movers.person import Player, Reacher
from support.arms import Rig, outside, shipped
from support.truth import coal_capsule, coal_distance

STANDING = Reacher(Person(reach_to=(0.4, 0, 0.5), walk=0), np.zeros(3), 0.0).joints(2.0)
WRIST, HAND = JOINTS.index("right_wrist"), "person 1's right hand"


def seen(offset=(0, 0, 0), confidence=1.0, hidden=()):
    confidences = np.full(15, confidence)
    confidences[list(hidden)] = 0
    return Detection(STANDING + offset, confidences)


def hand(people, time):
    parts = people.parts(time)
    index = parts.names.index(HAND)
    return parts.segments[index, 0] - STANDING[WRIST], parts.velocities[index, 0], parts.radii[index]


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_each_links_clearance_equals_coals(seed):
    robot, offset = shipped("panda"), np.random.default_rng(seed).uniform((0.15, -0.3, -0.2), (0.4, 0.3, 0.2))
    distance, home = Distance(robot, []), robot.configuration("home")
    distance.joints.add(0.0, home)
    distance.observe_people("a", 0.0, [seen(offset)])
    found = distance.clearances(0.0)
    parts = list(map(coal_capsule, skeleton.segments(STANDING + offset), skeleton.RADII + 0.02))
    own = list(map(coal_capsule, robot.segments(home)[-2:], robot.body.radii[-2:]))
    assert isinstance(own[0][0], coal.Capsule) and found.sources[0].startswith("person 1's ")
    least = min(coal_distance(each, part) for each in own for part in parts)
    assert found.distances[found.links.index("panda_link7")] == pytest.approx(least, abs=1e-6)


def test_trackers_are_fused_by_confidence_and_their_offset_is_not_motion():
    people = People(PeopleSettings())
    for time in np.arange(10) / 30:
        people.observe("good", time, [seen((0.5 * time, 0, 0), 0.9), seen((0, 2, 0))])
        people.observe("poor", time + 0.01, [seen((0.5 * time + 0.005, 0.1, 0), 0.3)])
    offset, velocity, radius = hand(people, 0.32)
    assert offset == pytest.approx([0.16, 0.025, 0], abs=1e-3) and velocity == pytest.approx(
        [0.5, 0, 0], abs=0.01
    )
    assert radius == pytest.approx(0.075 + 0.0433, abs=1e-3) and len(people.parts(0.32).names) == 2 * 14


def test_a_hidden_joint_grows_until_another_tracker_sees_it_or_it_is_given_up():
    people = People(PeopleSettings())
    people.observe("a", 0.0, [seen()])
    people.observe("a", 0.2, [seen(hidden=[WRIST])])
    assert hand(people, 0.25)[2] == pytest.approx(0.075 + 0.8 * 0.25)
    people.observe("b", 0.3, [seen()])
    assert hand(people, 0.3)[2] == pytest.approx(0.075)
    for time, count in ((0.7, 14), (0.9, 0)):
        people.observe("a", time, [])
        people.observe("b", time, [])
        assert len(people.parts(time).names) == count


def test_a_silent_or_bad_tracker_is_a_fault(panda):
    distance = Distance(panda, [], expect_people=True)
    distance.joints.add(1.0, panda.configuration("home"))
    assert describe(distance.faults(1.0)) == "people: nothing received yet"
    distance.observe_people("left", 0.5, [])
    distance.observe_people("right", 1.0, [])
    assert describe(distance.faults(1.0)) == "people from left: no data newer than 0.2 s"
    distance.refuse("people", "bad", "left")
    distance.observe_people("right", 1.01, [])
    assert invalid("people", "bad") in distance.faults(1.0)
    distance.observe_people("left", 1.0, [])
    assert not distance.faults(1.0)


def test_trackers_names_and_missing_joints():
    names = ["nose", "ShoulderLeft", "RShoulder", "left_wrist", "RIGHT_WRIST", "toe"]
    points = np.array([(0, 0, 2), (0, 1, 1), (0, -1, 1), (1, 1, 1), (np.nan, 0, 0), (9, 9, 9.0)])
    found = detection(names, points, [])
    assert found.positions[1] == pytest.approx([0, 0, 1]) and np.flatnonzero(found.confidences).tolist() == [
        0,
        1,
        3,
        5,
        9,
    ]
    assert skeleton.segments(found.positions)[skeleton.NAMES.index("left hand")] == pytest.approx(
        np.ones((2, 3))
    )
    for bad, words in ((["j0"] * 6, "none of the joints"), (names[:2], "2 names, 6 positions")):
        with pytest.raises(InputError, match=words):
            detection(bad, points, [])


def test_the_generated_person_reaches_the_point_and_never_jumps_or_stretches():
    actor = Reacher(Person(reach_to=(0.5, 0.1, 0.3)), np.zeros(3), 0.0)
    frames = np.array([actor.joints(time) for time in np.arange(0, 9, 0.02)])
    axes = np.array(list(map(skeleton.segments, frames)))
    assert np.ptp(np.linalg.norm(np.diff(axes, axis=2), axis=3), axis=0).max() < 1e-6
    assert np.linalg.norm(np.diff(frames, axis=0), axis=2).max() / 0.02 < 3
    tips = axes[:, skeleton.NAMES.index("right hand"), 1]
    assert np.linalg.norm(tips - (0.5, 0.1, 0.3), axis=1).min() == pytest.approx(0.055)


def bvh_text(frames="0 9 0 0 0 0" + " 0" * 14 + "\n1 9 0 0 0 90" + " 0" * 14):
    def limb(side, x, y, names):
        steps = zip(names, (f"{x} {y} 0", "0 -4 0", "0 -4.5 0"), strict=True)
        return (
            "".join(f"JOINT rig:{side}{n}\n{{ OFFSET {o} CHANNELS 1 Xrotation\n" for n, o in steps)
            + "} } }\n"
        )

    sides = (("Left", 1), ("Right", -1))
    limbs = [
        limb(s, x, 0, ("UpLeg", "Leg", "Foot")) + limb(s, 2 * x, 5, ("Arm", "ForeArm", "Hand"))
        for s, x in sides
    ]
    head = (
        "JOINT Neck\n{ OFFSET 0 5 0 CHANNELS 1 Xrotation JOINT Head\n{ OFFSET 0 1 0 CHANNELS 1 Xrotation } }"
    )
    root = (
        "ROOT Hips\n{ OFFSET 0 0 0 CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n"
    )
    return f"HIERARCHY\n{root}{''.join(limbs)}{head} }}\nMOTION\nFrames: 2\nFrame Time: .5\n{frames}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_bvh_file(tmp_path, encoding):
    (file := tmp_path / "turn.bvh").write_text(bvh_text().replace("\n", "\r\n"), encoding=encoding)
    motion = read_bvh(file)
    assert motion.positions[:, JOINTS.index("left_shoulder")] == pytest.approx(
        np.array([(0, 0.2, 1.4), (-0.2, 0.1, 1.4)])
    )
    actor = Player(Person(bvh=str(file), xyz=(2, 0, 0)))
    assert actor.joints(0.25)[2] == pytest.approx([2, 0.05, 0.93]) and actor.joints(0.75) == pytest.approx(
        actor.joints(0.25)
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hello", "not a BVH"),
        (bvh_text("0 1 2"), "expected 2 frames of 20"),
        (bvh_text().replace(" 90", " nan"), "nan is not a finite"),
        (
            "ROOT Ball\n{ OFFSET 0 0 0 CHANNELS 1 Xposition }\nMOTION\nFrames: 1\nFrame Time: 1\n0",
            "found no arm or leg; it has Ball",
        ),
        (bvh_text().replace("MOTION", "} MOTION"), "braces"),
    ],
    ids=range(5),
)
def test_a_bad_bvh_file_is_named(tmp_path, text, words):
    (file := tmp_path / "bad.bvh").write_text(text)
    with pytest.raises(InputError, match=words):
        read_bvh(file)


def test_the_recorded_walk():
    positions, period = read_bvh(outside("cmu_walk.bvh"), 0.05644)
    assert len(positions) == 343 and 1.3 < positions[:, 0, 2].mean() < 1.8
    assert 0.8 < np.linalg.norm(positions[-1, 2] - positions[0, 2]) / (342 * period) < 1.6


def wrist_track(offsets):
    """Where the hand is taken to be and how fast, after each frame of a 30 Hz tracker."""
    people, found = People(PeopleSettings()), []
    for frame, offset in enumerate(offsets):
        detected = seen()
        detected.positions[WRIST, 0] += offset
        people.observe("a", frame / 30, [detected])
        found.append([each[0] for each in hand(people, frame / 30)[:2]])
    return np.array(found).T


@pytest.mark.parametrize("frames", [1, 2, 3])
def test_a_jump_that_no_limb_can_make_is_not_followed(frames):
    assert np.abs(wrist_track([0] * 5 + [0.4] * frames + [0] * 5)).max() < 1e-9


def test_a_joint_that_stays_where_it_jumped_to_is_believed_without_a_speed():
    places, speeds = wrist_track([0] * 5 + [0.4] * 6)
    assert places[8:] == pytest.approx(0.4) and np.abs(speeds).max() < 1e-9


@pytest.mark.parametrize("acceleration", [10, 25, 40])
def test_a_lunge_is_followed_without_delay(acceleration):
    speeds = np.minimum(acceleration * np.maximum(np.arange(12) - 4.5, 0) / 30, 4.0)
    offsets = np.cumsum(speeds) / 30
    places, found = wrist_track(offsets)
    assert places == pytest.approx(offsets) and found[-1] > 0.7 * speeds[-1]


@pytest.mark.parametrize("name", ["Task2_Human2_trial1.txt", "Task4_Human2_trial2.txt"])
def test_a_real_trackers_glitches_do_not_make_a_holding_arm_dart(panda, name):
    player = Player(Person(tracks=str(outside(f"people_openpose/{name}"))))
    tool = panda.world_from_tool(panda.configuration("home"))[:3, 3]
    wrists = player.frames[:, [JOINTS.index("left_wrist"), WRIST]].reshape(-1, 3)
    shift = tool + 0.4 * np.eye(3)[0] - np.median(wrists, axis=0)
    travels = []
    for joints_at in (player.joints, player.tracked_joints):
        rig, distance, path = Rig(panda), Distance(panda, []), []
        rig.clearances_on = False
        for time in np.arange(8, 18, 1 / 30):
            distance.joints.add(rig.time, rig.q.copy())
            distance.observe_people("a", rig.time, [detection(JOINTS, joints_at(time) + shift, [])])
            rig.controller.observe_clearances(distance.clearances(rig.time))
            rig.wait(1 / 30)
            path.append(rig.tool)
        travels.append(np.linalg.norm(np.diff(path, axis=0), axis=1).sum())
    assert travels[1] < 1.5 * travels[0] + 0.1, travels
