"""A scene's tasks: scheduled, carried out and reported."""

from collections.abc import Callable

from leeway_cell.execution import CellRobot, Done, Execution, describe
from leeway_cell.scene import Cell
from leeway_cell.schedule.problem import ROBOT, TICK
from leeway_cell.schedule.solver import solve
from leeway_client.demo.report import Report
from leeway_client.errors import JobError
from leeway_model.robot import Robot
from leeway_model.scene import Scene

SEARCH_TIME = 5.0


def prepare(robot: Robot, scene: Scene, report: Report) -> Callable[[CellRobot], None]:
    """Make the plan now, while nothing moves. The function returned carries it out."""
    if (cell := Cell(scene, robot)).problem is None:
        raise JobError("the scene's cell has no tasks")
    plan = solve(cell.problem, SEARCH_TIME, repeatable=True)
    print(f"planned {len(plan.steps)} tasks, to take {TICK * plan.length:.1f} s", flush=True)

    names = (cell.problem.tasks[step.task].name for step in plan.steps if step.agent == ROBOT)
    report.to_move += [name for name in names if name in cell.parts]

    def tell(done: Done) -> None:
        report.tasks.append({key: value for key, value in done._asdict().items() if key != "result"})
        if done.result:
            report.goals_sent += 1
            report.add(done.result, done.actual.end - done.actual.start)
        print(describe(done), flush=True)

    def carry_out(cell_robot: CellRobot) -> None:
        Execution(cell, plan, scene.journeys, cell_robot).run(tell)
        actual = max(task["actual"].end for task in report.tasks)
        print(f"planned {TICK * plan.length:.1f} s, actual {actual:.1f} s", flush=True)

    return carry_out
