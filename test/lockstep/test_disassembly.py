"""The whole cell, in lockstep."""

import math

import pytest

pytest.importorskip("cv2")
pytest.importorskip("ortools")

from leeway_cell.execution import Execution
from leeway_cell.schedule.solver import solve
from leeway_lockstep.cell import LockstepCellRobot
from leeway_lockstep.mobile import MobileLockstep
from leeway_model.goal import Outcome
from leeway_model.scene import load_scene
from support.arms import shipped


def test_it_drives_finds_the_screws_yields_and_finishes_with_no_contact():
    robot = shipped("mir250_ur5e")
    pipeline = MobileLockstep(robot, scene := load_scene("disassembly", robot))
    cell_robot, records, errors = LockstepCellRobot(pipeline, scene), {}, []
    tasks = {task.name: task for task in cell_robot.cell.problem.tasks}

    def tell(done):
        records[done.task] = done
        if done.result and done.task.startswith("screw"):
            errors.append(math.dist(cell_robot.true_tool(), (*tasks[done.task].position, 0.12)))

    Execution(
        cell_robot.cell, solve(cell_robot.cell.problem, 5, repeatable=True), scene.journeys, cell_robot
    ).run(tell)
    assert records.keys() == tasks.keys() and pipeline.simulator.contact_monitor.truth.contacts == 0
    assert all(done.result.outcome == Outcome.REACHED for done in records.values() if done.result)
    assert len(errors) >= 3 and max(errors) < 0.005 and sum(done.yields for done in records.values()) > 0
    for name, done in records.items():
        assert all(records[before].actual[1] <= done.actual[0] for before in tasks[name].predecessors)


def test_with_a_gripper_it_takes_each_screw_to_the_bin():
    robot = shipped("mir250_ur5e_2f85").with_settings()
    pipeline = MobileLockstep(robot, scene := load_scene("disassembly", robot))
    cell_robot, records = LockstepCellRobot(pipeline, scene), []
    plan = solve(cell_robot.cell.problem, 5, repeatable=True)
    Execution(cell_robot.cell, plan, scene.journeys, cell_robot).run(records.append)
    taken = {done.task for done in records if done.result and done.result.message == f"placed {done.task}"}
    assert len(taken) >= 3 and not pipeline.simulator.contact_monitor.contacts
    assert taken == {
        part.name for part in pipeline.simulator.loose.judge.truth() if part.placed and part.fell
    }
