"""`leeway toolpath`, from its command line to its files."""

import numpy as np
import pytest

from leeway_cli.arguments import grammar as arguments
from leeway_cli.commands.plan import toolpath
from leeway_client.errors import JobError
from leeway_model.errors import InputError
from leeway_toolpath import spirals
from support.arms import shipped
from support.meshes import BIN, slabs, write_mesh
from support.processes import NeverStop
from support.toolpaths import tips


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(toolpath, "load_robot", shipped)
    (tmp_path / "path.csv").write_text(
        "x,y,z,i,j,k\n1.2,-0.1,0.8,0,0,-1\n1.2,0,0.8,0,0.1,-1\n1.2,0.1,0.8,0,0,-1\n"
    )
    return lambda words: toolpath.run(arguments.parse(f"toolpath --robot kr50 {words}".split()), NeverStop())


def test_it_writes_a_row_a_pose_a_plot_and_a_summary(run, tmp_path, capsys):
    options = "--work-xyz 0 -1e-1 0 --tool-xyz 0 0 0.1 --roll -1 1 --limit joint_1=-1,1 --weight joint_2=3"
    assert run(f"path.csv --out out.csv {options} --start 0,-1.5,1.5,0,1,0 --tool-speed 0.1") == 0
    assert (tmp_path / "out.csv").read_text().startswith("time,joint_1,joint_2,")
    table = np.loadtxt("out.csv", delimiter=",", skiprows=1)
    found = tips(shipped("kr50"), table[:, 1:], (0, 0, 0.1))[:, :3, 3]
    assert found == pytest.approx(np.array([(1.2, y, 0.8) for y in (-0.2, -0.1, 0)]), abs=1e-6)
    assert table[0, 0] == 0 and (np.diff(table[:, 0]) >= 1).all()
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    summary = capsys.readouterr().out
    assert all(word in summary for word in ("travel", "mean", "variance", "duration", "approach"))


def test_a_spiral_needs_no_file(run, capsys):
    assert run("--spiral planar --poses 30") == 0 and "poses: 30," in capsys.readouterr().out


def test_a_mesh_in_the_scene_is_kept_clear_of_and_its_hollow_is_free(run, tmp_path):
    write_mesh(tmp_path / "bin.stl", slabs(BIN))
    for name, y in (("round", 0), ("across", 0.5)):
        mesh = f"{{name: bin, shape: mesh, file: bin.stl, scale: 2, xyz: [1.2, {y}, 0.45]}}"
        (tmp_path / f"{name}.yaml").write_text(f"version: 1\nobstacles: [{mesh}]")
    assert run("path.csv --scene round.yaml") == 0
    with pytest.raises(JobError, match="bin"):
        run("path.csv --scene across.yaml")


def test_a_failure_leaves_the_old_output(run, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(JobError, match=r"pose 0 \(line 2\): out of reach.*--units"):
        run("path.csv --out out.csv --work-xyz 5 0 0")
    with pytest.raises(InputError, match="different files"):
        run("path.csv --out ./path.csv")
    assert (tmp_path / "out.csv").read_text() == "old"


def test_a_spiral_moves_to_where_the_arm_can_follow_it(run, capsys):
    assert run("--spiral conical --robot ur10e --limit shoulder_lift_joint=-2.4,-1.2") == 0
    assert "of its size" in capsys.readouterr().err


def test_a_spiral_tilts_if_it_must_and_is_given_up_if_nothing_works():
    robot = shipped("ur10e")
    place, _ = spirals.find_place("planar", 5, robot, lambda path: path.poses[0, 2, 2] > -0.9)
    assert place[2, 2] < 0.9 and np.linalg.det(place) == pytest.approx(1)
    assert spirals.find_place("planar", 5, robot, lambda _: False) is None
