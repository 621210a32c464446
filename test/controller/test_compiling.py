"""After `compile`, nothing waits for the compiler. It runs in a new process, where no kernel is warm."""

import sys

from support.processes import run

PROGRAM = """
import gc
from dataclasses import replace
from numba.core.dispatcher import Dispatcher
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import FreeAxes
from leeway_model.robot import load_robot
from leeway_model.scene import load_scene
from leeway_model.scene.settings import Person

def versions():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    return {f"{each} {types}" for each in kernels for types in each.signatures}

robot = load_robot("panda")
scene = load_scene("wall", robot)
pipeline = Lockstep(robot, scene)
pipeline.compile()
before = versions()
for goal, free in zip(scene.goals, FreeAxes):
    pipeline.reach(replace(goal, free_axes=free, start_configuration="home" if free == 2 else ""))
    pipeline.controller.status()
person = Person(xyz=(1.5, 0, -0.8), walk_to=(0.6, 0, -0.8))
for resting in (False, True):
    careful = robot.with_settings(separation=replace(robot.settings.separation, rest_before_contact=resting))
    Lockstep(careful, replace(scene, people=(person,))).wait(1.0)
others = [{"obstacles": {"planar": True}}, {"tool_pose": {"orient_within": 0.1}}, "mid_range"]
for tasks in (["tool_pose"], others):
    pipeline.controller.retune(replace(robot.settings, tasks=tasks))
    pipeline.controller.start(scene.goals[0])
    pipeline.wait(0.1)
gripping = load_robot("panda_hand")
scene = replace(load_scene("pick", gripping), camera=None, people=(), skin=True)
picking = Lockstep(gripping, scene)
found = versions() - before
picking.compile()
before = versions()
picking.goal_runners(scene)[0]()
print(any("braking_limits" in each for each in before), sorted(found | (versions() - before)))
"""


def test_no_kernel_compiles_during_a_run():
    assert run(sys.executable, "-c", PROGRAM).stdout == "True []\n"
