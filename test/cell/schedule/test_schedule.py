"""Plans, their validator, and tables of tasks."""

import csv
import itertools

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from leeway_cell.schedule.problem import ROBOT

pytest.importorskip("ortools")

import openpyxl

from leeway_bench.cell.schedules import problem_of
from leeway_cell.schedule.dispatch import greedy, random_search
from leeway_cell.schedule.problem import Plan, Problem, Rules, Step, Task
from leeway_cell.schedule.solver import solve, tighten
from leeway_cell.schedule.task_file import read_tasks
from leeway_cell.schedule.validator import violations
from leeway_cli.arguments import grammar as arguments
from leeway_cli.commands.plan import schedule
from leeway_model.errors import InputError
from leeway_model.files.paths import share_dir
from support.processes import NeverStop

RULES = Rules(person_speed=1, robot_speed=0.5, person_change=2, robot_change=4, shared=0.5, slow_down=2)


@pytest.mark.parametrize(
    ("tasks", "seconds"),
    [
        ([Task("a", (None, 5), "x"), Task("b", (None, 5), "y", (1, 0))], 5 + 2 + 4 + 5),
        ([Task("a", (10, None)), Task("b", (None, 6), position=(1, 0))], 10),
        ([Task("a", (10, None)), Task("b", (None, 6))], 12),
        ([Task("a", (2, None)), Task("b", (None, 6))], 8),
        ([Task("a", (10, 4)), Task("b", (3, 9), predecessors=("a",))], 7),
    ],
    ids=["travel and tools", "apart", "slowed", "waiting is quicker", "in order"],
)
def test_worked_examples(tasks, seconds):
    plan = solve(Problem(tasks, RULES), 5, repeatable=True)
    assert plan.length == plan.bound == 10 * seconds and not violations(tasks, RULES, plan)


def shortest_by_trying_all(problem):
    """Every order and every choice of agent. It holds only where there is no slow-down."""
    best, count = float("inf"), len(problem.tasks)
    for order, agents in itertools.product(
        itertools.permutations(range(count)), itertools.product((0, 1), repeat=count)
    ):
        ends, last = {}, {}
        for task, agent in zip(order, agents, strict=True):
            if not problem.able[agent, task] or not ends.keys() >= {*problem.before[task]}:
                break
            free = ends[last[agent]] + problem.setups[agent, last[agent], task] if agent in last else 0
            ends[task] = max([free, *map(ends.get, problem.before[task])]) + problem.durations[agent, task]
            last[agent] = task
        else:
            best = min(best, max(ends.values()))
    return best


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_what_trying_everything_finds(seed):
    problem = Problem(problem_of(5, seed).tasks, Rules(slow_down=1))
    plan = solve(problem, 5, repeatable=True)
    assert plan.length == plan.bound == shortest_by_trying_all(problem)


@pytest.mark.parametrize("count", [10, 30, 200])
def test_it_is_valid_and_no_worse_than_the_baseline(count):
    problem = problem_of(count, 700)
    plan = solve(problem, 0.2, repeatable=True)
    assert not violations(problem.tasks, problem.rules, plan)
    assert 0.6 * plan.length < plan.bound <= plan.length <= random_search(problem).length


@settings(max_examples=40)
@given(st.integers(1, 25), st.integers(0, 99), st.floats(0, 3), st.floats(1, 4))
@example(2, 0, 1.0, 1.0000000000000002)  # Slowed or not, the robot takes the same number of ticks.
def test_every_planner_passes_the_validator(count, seed, shared, slow_down):
    problem = Problem(problem_of(count, seed).tasks, Rules(shared=shared, slow_down=slow_down))
    for plan in (random_search(problem, seed, 1), greedy(problem, 1)):
        tight = tighten(problem, list(plan.steps))
        assert (
            violations(problem.tasks, problem.rules, plan)
            == violations(problem.tasks, problem.rules, tight)
            == []
        )
        assert tight.length <= plan.length


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([(0, 0, 0, 100), (1, 1, 0, 120)], "exactly once"),
        ([(0, 1, 0, 100), (1, 1, 100, 160), (2, 0, 200, 210)], "the robot cannot do a"),
        ([(0, 0, 0, 100), (1, 1, 0, 60), (2, 0, 200, 210)], "b has too little time for a shared area"),
        ([(0, 0, 0, 100), (1, 1, 100, 160), (2, 0, 150, 160)], "c starts before b ends"),
        ([(0, 0, 0, 100), (1, 1, 0, 120), (2, 0, 129, 139)], "the person cannot get from a to c"),
    ],
)
def test_the_validator_finds_each_kind_of_violation(steps, words):
    tasks = [Task("a", (10, None)), Task("b", (None, 6)), Task("c", (1, None), "x", (1, 0), ("b",))]
    (violation,) = violations(tasks, RULES, Plan(tuple(Step(*step) for step in steps)))
    assert words in violation


EXPECTED = [
    Task("Lift lid, gently", (90.0, None), "", (0.5, 1.2)),
    Task("2", (30.0, 45.0), "nut runner", (0.25, 0.0), ("Lift lid, gently",)),
    Task("3", (None, 30.0), "nut runner", (1.0, 0.1), ("Lift lid, gently", "2")),
]


@pytest.mark.parametrize(
    "text",
    [
        'task,who,person,robot,tool,x,y,after\n"Lift lid, gently",person,90,,,0.5,1.2,\n'
        '2,either,30,45,Nut Runner,0.25,0,"Lift lid, gently"\n'
        '3,robot,-,30,nut runner,1,0.1,"Lift lid, gently;2"',
        "Battery;;;\r\n\r\nStep;Notes;Human time (min);Robot time [s];Tool;X (mm);Y (mm);Depends on\r\n"
        "Lift lid, gently;a, b, c;1,5;;;500;1200;\r\n2;;0,5;45;nut runner;250;0;Lift lid, gently\r\n"
        "3;;n/a;0,5 min;nut runner;1000;100;Lift lid, gently | 2\r\nTotal;;2\r\n",
        "Task\tWho can do it\tDuration\tRobot\tTool\tPosition\tPredecessors\n"
        "Lift lid, gently\tH\t1:30\t\t\t0.5, 1.2\n"
        "2\thuman or robot\t30 s\t00:00:45\tnut runner\t(0.25; 0)\tLift lid, gently\n"
        "3\tRobot only\t30\t\tnut runner\t1 0.1\tLift lid, gently; 2\n",
    ],
    ids=["commas", "semicolons", "tabs"],
)
def test_tables_as_people_save_them(tmp_path, text):
    (tmp_path / "tasks.csv").write_text(text, "utf-16", newline="")
    assert read_tasks(tmp_path / "tasks.csv") == EXPECTED


def test_the_ten_scores_decide_where_nobody_is_named(tmp_path):
    book, criteria = openpyxl.Workbook(), [f"{kind} {k}" for kind in ("NA", "TAA") for k in range(1, 6)]
    book.active.append(["id", "who", "duration", "after", *criteria])
    for row in (
        [1, None, 5, None, *[2] * 5, *[1] * 5],
        [2, None, 5, 1, *[-1] * 10],
        [3, "robot", 5, "1, 2", *[0] * 10],
    ):
        book.active.append(row)
    book.save(tmp_path / "tasks.xlsx")
    tasks = read_tasks(tmp_path / "tasks.xlsx")
    assert [(task.durations, task.scores) for task in tasks] == [
        ((5, 5), (100, 50)),
        ((5, None), (-50, -50)),
        ((None, 5), (0, 0)),
    ]
    assert tasks[2].predecessors == ("1", "2")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,,5,c\nb,,5,a\nc,,5,b", "a cycle: a -> b -> c -> a"),
        ("a,,5,a", "a cycle: a -> a"),
        ("a,,5,\nb,,5,a; z", "b: unknown predecessor 'z'"),
        ("a,,5,\na,,5,", "line 3: a is on line 2 too"),
        ("a,cat,5,", "line 2: unknown who 'cat'"),
        ("a,robot,,", "has no duration"),
        ('a,,"1,300",', "may be thousands or a fraction"),
        ("a,,0,", "a duration above 0"),
        ("a,,soon,", "line 2: duration: 'soon' is not a number"),
        ("a,,5 days,", "unknown unit 'days'"),
        ("", "expected 1 to 1000 tasks"),
    ],
)
def test_a_bad_table_is_explained(tmp_path, rows, words):
    (tmp_path / "tasks.csv").write_text("task,who,duration,predecessors\n" + rows)
    with pytest.raises(InputError, match=words):
        Problem(read_tasks(tmp_path / "tasks.csv"), RULES)


def test_the_battery_example_has_the_tables_steps():
    tasks = read_tasks(share_dir() / "config" / "cell" / "battery.csv")
    assert len(tasks) == 46 and (tasks[0].scores, tasks[9].durations[ROBOT]) == ((40, 90), None)
    assert Problem(tasks, Rules()).follows[-1, :-1].all()


def test_the_command_writes_users_text_as_text(tmp_path, capsys):
    (tmp_path / "tasks.csv").write_text("task,person,robot,after\n=1+1,4,9,\n$\\bad{$ <b>,9,2,=1+1\n")
    files = [str(tmp_path / name) for name in ("tasks.csv", "plan.csv", "plan.svg")]
    assert (
        schedule.run(
            arguments.parse(["schedule", files[0], "--out", files[1], "--chart", files[2]]), NeverStop()
        )
        == 0
    )
    assert "6.0 s; the shortest possible" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [(row["task"], row["who"], row["idle"]) for row in rows] == [
        ("'=1+1", "person", "0.0"),
        ("$\\bad{$ <b>", "robot", "4.0"),
    ]
    assert "<b>" not in (tmp_path / "plan.svg").read_text()
