"""An arm reaches into a concave mesh."""

from leeway_lockstep.pipeline import Lockstep
from leeway_lockstep.scene_run import run_scene
from leeway_model.goal import Outcome
from support.meshes import BIN, scene_with, slabs, write_mesh

#: Below the bin's rim: inside it, and then beyond its wall.
GOALS = [{"xyz": [0.5, 0, 0.12]}, {"xyz": [0.35, 0.48, 0.15]}]


def test_the_arm_reaches_into_a_bin_and_out_over_its_wall(tmp_path, panda):
    write_mesh(tmp_path / "bin.stl", slabs(BIN))
    run = run_scene(panda, scene_with(tmp_path, panda, {"known": True}, goals=GOALS, skin=False))
    assert [result.outcome for result in run.results] == [Outcome.REACHED] * 2
    assert run.truth.contacts == 0 and run.truth.obstacle == "bin" and run.truth.min_clearance > 0.02


def test_without_avoidance_it_hits_the_wall_but_not_the_hollow(tmp_path, panda):
    write_mesh(tmp_path / "bin.stl", slabs(BIN))
    scene = scene_with(tmp_path, panda, {"known": True}, goals=GOALS, skin=False)
    pipeline = Lockstep(panda, scene, avoidance=False)
    monitor = pipeline.simulator.contact_monitor
    pipeline.reach(scene.goals[0])
    assert not monitor.contacts
    pipeline.reach(scene.goals[1])
    assert monitor.contacts[0].obstacle == "bin" and monitor.contacts[0].at_fault
