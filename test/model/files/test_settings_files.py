import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_controller.hierarchy.solver import named_tasks
from leeway_model.errors import InputError
from leeway_model.files.writing import write_whole
from leeway_model.robot import load_robot
from leeway_model.scene import load_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.settings import build
from support.arms import DATA, shipped

GANTRY = (DATA / "gantry" / "robot.yaml").read_text()


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "gantry", tmp_path / "my arm")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version: 1", "version: 2", ["version is 2", "reads version 1"]),
        ("version: 1", "", ["version: 1"]),
        ("tool: tip", "tool: flange", ["'flange'", "wrist", "tip"]),
        ("tool: tip", "tool: boom", ["bend", "between base and boom"]),
        ("tool: tip", "tool: tip\ntool: boom", ["line 4", "'tool' appears twice"]),
        ("tool: tip", "tool: [tip", ["not valid YAML", "line"]),
        ("gantry.urdf", "lost.urdf", ["lost.urdf", "no such file"]),
        ("gantry.urdf", "robot.yaml", ["not a valid URDF"]),
        ("home:", "rest:", ["home"]),
        ("0.4, 0.9]", "0.4]", ["home", "expected 4", "got 3"]),
        ("0.4, 0.9]", "0.4, 51]", ["home", "bend is 51", "-2 to 2"]),
        ("0.4, 0.9]", "0.4, .nan]", ["home", "item 4", "finite"]),
        ("rail:", "track:", ["'track'", "rail, turn, lift, bend"]),
        ("  rail: {acceleration: 3}\n", "", ["rail is missing"]),
        ("acceleration: 3", "acceleration: 0", ["rail", "acceleration", "above 0"]),
        ("acceleration: 3", "acceleration: 3, velocity: 7", ["rail", "velocity (7)", "URDF"]),
        ("acceleration: 3", "acceleration: 3, upper: 0.9", ["rail", "-0.5 to 0.5"]),
        ("acceleration: 3", "acceleration: 3,5", ["rail", "unknown setting 5"]),
        ("link: boom", "link: jib", ["capsules", "'jib'", "boom"]),
        ("tool: tip", "tool: tip\nsafety: {margn: 0.1}", ["safety", "'margn'", "margin"]),
        ("tool: tip", "tool: tip\nsafety: {margin: 5 cm}", ["margin", "number", "5 cm"]),
        ("tool: tip", "tool: tip\nsafety: {margin: 0.01}", ["safety.margin", "distance.padding"]),
        (
            "tool: tip",
            "tool: tip\nskin: {rings: [{link: x, xyz: [0, 0, 0], radius: 1, count: 2}]}",
            ["'x'", "boom"],
        ),
        ("tool: tip", "tool: tip\ntasks: [tool_pose, dance]", ["'dance'", "obstacles", "posture"]),
        ("tool: tip", "tool: tip\ntasks: [posture]", ["tool_pose must be listed"]),
        ("tool: tip", "tool: tip\ntasks: [damping, tool_pose]", ["damping must come last"]),
        ("tool: tip", "tool: tip\ntasks: [tool_pose, obstacles: {kep: 1}]", ["obstacles", "'kep'", "keep"]),
        ("tool: tip", "tool: tip\ntasks: [tool_pose, posture: {configuration: up}]", ["'up'", "home"]),
    ],
)
def test_a_bad_setting_is_named_with_its_file_and_the_choices(folder, old, new, words):
    assert old in GANTRY
    (folder / "robot.yaml").write_text(GANTRY.replace(old, new))
    with pytest.raises(InputError) as caught:
        named_tasks(load_robot(folder))
    for word in [str(folder / "robot.yaml"), *words]:
        assert word in str(caught.value)


def test_a_broken_urdf_gives_the_parsers_reason(folder, capfd):
    urdf = folder / "gantry.urdf"
    urdf.write_text(urdf.read_text().replace('<link name="boom"/>', ""))
    with pytest.raises(InputError, match=r"not a valid URDF.*boom"):
        load_robot(folder)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_settings_load_as_windows_saves_them(folder, encoding):
    text = GANTRY.replace("radius: 0.05", "radius: 5e-2").replace("acceleration: 3", "acceleration: 010")
    (folder / "robot.yaml").write_bytes(f"# 90°\n{text}".replace("\n", "\r\n").encode(encoding))
    (folder / "gantry.urdf").write_text((DATA / "gantry" / "gantry.urdf").read_text(), "utf-16")
    robot = load_robot(folder)
    assert (robot.body.radii[0], robot.limits.acceleration[0]) == (0.05, 10)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"version: 1\n# 90\xb0", "line 2: not UTF-8"),
        (b"#" * (2 << 20), "limit of 1 MiB"),
        (b"[" * 600, "YAML"),
    ],
    ids=["code page", "huge", "deep"],
)
def test_unreadable_files_are_refused(folder, content, problem):
    (folder / "robot.yaml").write_bytes(content)
    with pytest.raises(InputError, match=problem):
        load_robot(folder)


def test_unknown_names_list_the_shipped_ones(panda):
    with pytest.raises(InputError, match=r"'pando'.*kr50, .*panda"):
        load_robot("pando")
    with pytest.raises(InputError, match=r"'gait'.*cylinder.*gate"):
        load_scene("gait", panda)


def test_scenes_scale_to_the_robot(panda):
    big = shipped("kr150_ur10e")
    small_scene, big_scene, scale = (
        load_scene("moving", panda),
        load_scene("moving", big),
        big.reach / panda.reach,
    )
    assert big_scene.obstacles[0].radius == pytest.approx(scale * small_scene.obstacles[0].radius)
    assert big_scene.obstacles[0].speed == pytest.approx(scale**0.5 * small_scene.obstacles[0].speed)
    places = [scene.goals[0].world_from_target[:3, 3] for scene in (small_scene, big_scene)]
    assert places[1] == pytest.approx(scale * places[0])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("obstacles: [{name: a, shape: cone, xyz: [0, 0, 0]}]", "'cone'.*box, cylinder, sphere, plane"),
        ("obstacles: [{name: a, shape: cylinder, xyz: [0, 0, 0], radius: 1}]", "takes radius and length"),
        ("obstacles: [&a {name: a, shape: plane, xyz: [0, 0, 0]}, *a]", "repeated: a"),
        ("goals: [{xyz: [0, 0]}]", "xyz: expected a list of 3"),
        ("goals: [{xyz: [0, 0, 0], start_configuration: up}]", "'up'.*home"),
        ("recording: {file: lost.pcd}", "no file .*lost.pcd"),
    ],
)
def test_a_bad_scene_names_the_cause(tmp_path, panda, text, problem):
    (tmp_path / "scene.yaml").write_text(f"version: 1\n{text}")
    with pytest.raises(InputError, match=problem):
        load_scene(tmp_path / "scene.yaml", panda)


keys = st.sampled_from(
    ["obstacles", "goals", "camera", "noise", "seed", "xyz", "name", "shape", "radius", "path"]
)
leaves = (
    st.none() | st.booleans() | st.floats() | st.integers(-(10**18), 10**18) | st.sampled_from(["sphere", ""])
)


@given(
    st.recursive(leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=4))
)
def test_any_data_gives_settings_or_an_input_error(data):
    try:
        assert 0 <= build(SceneSettings, data).noise <= 0.1
    except InputError as error:
        assert str(error)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "report", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(tmp_path / "report", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
