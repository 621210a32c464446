"""Recordings of people's joints, from the file to a body and its tracker."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_model.errors import InputError
from leeway_model.scene import load_scene
from leeway_model.scene.settings import Person
from leeway_model.sensing import skeleton
from leeway_model.sensing.skeleton import JOINTS
from leeway_sim.movers.person import Player
from leeway_sim.movers.tracks import read_tracks
from leeway_sim.simulator import Simulator
from support.arms import outside

WRIST = JOINTS.index("left_wrist")
#: In millimetres, facing +x.
BODY = {"hip": (0, 0, 200), "collar": (0, 0, 700), "head": (0, 0, 1000)} | {
    f"{side}_{joint}": (x, sign * 200, z)
    for side, sign in (("left", 1), ("right", -1))
    for joint, x, z in (("shoulder", 0, 700), ("elbow", 0, 400), ("hand", 260, 400))
}
ARMS = "0.2 0.3 0.7 -0.2 0.3 0.7 0.2 0.3 0.96 -0.2 0.3 0.96 0.2 0 0.96 -0.2 0 0.96\n"


def vicon(frames=200, spoil=lambda frame, name, xyz: xyz):
    """A person who walks along x at 1 m/s."""
    lines = [
        "Objects",
        "100",
        "," + "".join(f",Global Angle {name}:{name},,,,," for name in BODY),
        "Frame,Sub Frame" + ",RX,RY,RZ,TX,TY,TZ" * len(BODY),
        "," + ",rad,rad,rad,mm,mm,mm" * len(BODY),
    ]
    for frame in range(frames):
        places = (spoil(frame, name, np.add(xyz, (10.0 * frame, 0, 0))) for name, xyz in BODY.items())
        lines.append(
            f"{frame + 7},0"
            + "".join(",,,,,," if xyz is None else ",0,0,0,{},{},{}".format(*xyz) for xyz in places)
        )
    return "\n".join(lines) + "\n\n"


def saved(folder, text, encoding="utf-8-sig"):
    (file := folder / "person.csv").write_text(text, encoding=encoding)
    return file


@pytest.mark.parametrize(
    "resave", [str, lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")]
)
def test_a_vicon_export(tmp_path, resave):
    positions, period = read_tracks(saved(tmp_path, resave(vicon())))
    assert period == 0.01 and positions[100, WRIST] == pytest.approx([1.26, 0.2, 0.4])
    assert np.isnan(positions[:, JOINTS.index("left_knee")]).all()


def test_an_object_that_is_missing_is_assumed_and_named(tmp_path, capsys):
    player = Player(Person(tracks=str(saved(tmp_path, vicon().replace("left_elbow", "table")))))
    shoulder, elbow, wrist = player.joints(0.5)[WRIST - 2 : WRIST + 1]
    assert elbow == pytest.approx((shoulder + wrist) / 2, abs=0.02)
    assert np.isnan(player.tracked_joints(0.5)[WRIST - 1]).all()
    assert "no position for left_elbow; assumed" in capsys.readouterr().err


def test_objects_may_have_other_names(tmp_path, capsys):
    text = vicon(3).replace("left_hand", "Wrist_L").replace("right_elbow", "RElbow")
    assert read_tracks(saved(tmp_path, text)).positions[0, WRIST] == pytest.approx([0.26, 0.2, 0.4])
    assert "Wrist_L for left_wrist" in capsys.readouterr().err


@settings(max_examples=20)
@given(st.permutations(range(18)), st.sampled_from(["{}_{}_{}", "{1} {0}.{2}"]))
def test_columns_of_arms_go_by_their_names_and_units(tmp_path_factory, order, spelling):
    folder = tmp_path_factory.mktemp("arms")
    expected = read_tracks(saved(folder, ARMS)).positions
    joints = [(side, joint) for joint in ("wrist", "elbow", "shoulder") for side in skeleton.SIDES]
    names = np.array([spelling.format(*joint, axis) for joint in joints for axis in "xyz"])
    numbers = (1000 * np.array(ARMS.split(), float)).astype(str)
    lines = [["", *names[order]], ["", *["mm"] * 18], ["0", *numbers[order]]]
    found = read_tracks(saved(folder, "\n".join(map(",".join, lines)))).positions
    assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("index", ["", "0 "])
def test_numbered_columns_are_no_frame(tmp_path, index):
    text = " ".join(map(str, range(18))) + "\n" + index + ARMS
    text = ("," if index else "") + text.replace(" ", ",")
    (frame,) = read_tracks(saved(tmp_path, text)).positions
    assert frame[WRIST] == pytest.approx([0.7, -0.2, -0.3])


def test_rows_of_arms_are_turned_upright(tmp_path):
    positions, period = read_tracks(saved(tmp_path, 2 * ARMS + ARMS.replace("0.2 0.3 0.7", "0 0 0", 1)))
    assert period == 1 / 30 and positions[0, WRIST] == pytest.approx([0.7, -0.2, -0.3])
    assert np.isnan(positions[2, WRIST]).all()


def test_the_body_passes_over_gaps_and_glitches_and_the_tracker_reports_them(tmp_path, panda):
    def spoil(frame, name, xyz):
        if name != "left_hand":
            return xyz
        return None if 40 <= frame < 60 else xyz + (0, 0, 300) * np.array(100 <= frame < 104)

    saved(tmp_path, vicon(spoil=spoil))
    player = Player(Person(tracks=str(tmp_path / "person.csv"), xyz=(1, 0, 0)))
    assert player.joints(0.0)[JOINTS.index("left_ankle")] == pytest.approx([1, 0.09, 0.08], abs=0.01)
    for time in (0.5, 1.02):
        assert player.joints(time)[WRIST] == pytest.approx([1.26 + time, 0.2, 1.13], abs=0.01)
    assert np.isnan(player.tracked_joints(0.5)[WRIST]).all()
    assert player.tracked_joints(1.02)[WRIST, 2] == pytest.approx(1.43, abs=0.01)

    (scene := tmp_path / "scene.yaml").write_text(
        "version: 1\npeople: [{tracks: person.csv, xyz: [1, 0, 0]}]\n"
    )
    assert Simulator(panda, load_scene(scene, panda)).people["person"] == pytest.approx(player.joints(0.0))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it has no frames"),
        (vicon(0), "it has no frames"),
        (vicon().replace("left_shoulder", "table"), "no position for left_shoulder"),
        (vicon().replace("mm", "in"), "the unit is 'in'"),
        (vicon().replace("mm", "m"), "the shoulders are 400 m apart"),
        (vicon().replace("\n100\n", "\n"), "expected the frame rate"),
        (vicon().replace("\n9,0,", "\n8,0,"), "count upwards"),
        (vicon().replace("\n206,0,", "\n900000,0,"), "at most 180,000"),
        (vicon().replace("\n9,0,0", "\n9,0,x"), "line 8: 'x' is not a number"),
        (ARMS + "1 2 3\n", "line 2: expected Vicon's export of objects, or 18 numbers"),
    ],
    ids=range(10),
)
def test_a_bad_recording_names_the_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_tracks(saved(tmp_path, text))


@settings(max_examples=60)
@given(
    st.sampled_from([vicon(4), 3 * ARMS]),
    st.floats(0, 1),
    st.integers(0, 40),
    st.text("0123456789,.-en \n", max_size=4),
)
def test_a_damaged_recording_is_refused_or_gives_a_finite_body(tmp_path_factory, text, where, lost, added):
    at = int(where * len(text))
    file = saved(tmp_path_factory.mktemp("tracks"), text[:at] + added + text[at + lost :])
    try:
        assert np.isfinite(Player(Person(tracks=str(file))).joints(0.01)).all()
    except InputError as error:
        assert str(file) in str(error)


@pytest.mark.parametrize(
    "name", ["people_vicon/PickPlaceCloseHuman_5.csv", "people_openpose/Task2_Human2_trial1.txt"]
)
def test_a_real_recording_gives_a_body_that_moves_as_a_person_can(name):
    player = Player(Person(tracks=str(outside(name))))
    axes = np.array([skeleton.segments(player.joints(time)) for time in np.arange(0, player.duration, 0.02)])
    assert 0.5 < np.linalg.norm(np.diff(axes, axis=0), axis=3).max() / 0.02 < 4
