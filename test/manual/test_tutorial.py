"""Runs the commands of docs/tutorial.md, and compares what they print with what the page shows.

Each test unpacks all the blocks of its step, so a block that is added to the page must be added here too.
To make the page's pictures again: `cd test && ../leeway run python -m manual.tutorial_pictures`.
"""

import contextlib
import dataclasses
import re

import pytest

pytest.importorskip("rclpy", reason="the tutorial starts ROS nodes")

from leeway_bringup.graph import plan
from leeway_bringup.options import GraphOptions
from leeway_bringup.ros_launch.arguments import ARGUMENTS, options_from
from leeway_cli.arguments import grammar
from manual.tutorial import PAGE, blocks_of, make_clone, shows, terminal, wait_until_holding
from support.processes import ROOT, is_alive

pytestmark = pytest.mark.xdist_group("ros")

EXAMPLES = ROOT / "examples" / "tutorial"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    return make_clone(tmp_path_factory.mktemp("tutorial"))


@pytest.fixture(scope="module")
def add_robot_output(clone):
    """Makes `my_arm`, on which the later steps build."""
    add_robot, _ = blocks_of(2)
    with terminal(add_robot, clone) as adding:
        assert adding.wait() == 0, adding.output
        return adding.output


@pytest.fixture
def with_arm(clone, add_robot_output):
    return clone


def check_demo(command, shown, folder):
    with terminal(command, folder) as demo:
        demo.wait_for("... goals reached...")
        assert "contacts: 0 " in demo.output, demo.output
        demo.expect(shown)
        assert demo.interrupt() == 0, demo.output


def test_1_the_demo(clone):
    demo, shown = blocks_of(1)
    check_demo(demo, shown, clone)


def test_2_an_arm_from_its_urdf(clone, add_robot_output):
    _, shown = blocks_of(2)
    assert shows(add_robot_output, shown.text), add_robot_output
    assert (clone / "my_arm" / "fit.png").is_file() and (clone / "my_arm" / "robot.yaml").is_file()


def test_3_a_depth_camera(with_arm):
    scene, demo, shown = blocks_of(3)
    assert (EXAMPLES / "camera.yaml").read_text().partition("\n")[2] == scene.text
    check_demo(demo, shown, with_arm)


def test_4_goals_from_python(with_arm):
    up, ready, script, start_script, results = blocks_of(4)
    assert (EXAMPLES / "goals.py").read_text().partition("\n\n")[2] == script.text
    with terminal(up, with_arm) as nodes:
        nodes.expect(ready)
        wait_until_holding()
        with terminal(start_script, with_arm) as goals:
            assert goals.wait() == 0, goals.output
            goals.expect(results)
        assert nodes.interrupt() == 0, nodes.output


def test_5_the_rehearsal(with_arm):
    simulator, started, check, findings, up, ready, first_goal, reached, second_goal, fault, _ = blocks_of(5)
    with terminal(simulator, with_arm) as driver:
        driver.expect(started)
        with terminal(check, with_arm) as checking:
            assert checking.wait() == 0, checking.output
            checking.expect(findings)
        with terminal(up, with_arm) as nodes:
            nodes.expect(ready)
            wait_until_holding()
            with terminal(first_goal, with_arm) as goal:
                assert goal.wait() == 0, goal.output
                goal.expect(reached)
            assert driver.interrupt() == 0, driver.output
            with terminal(second_goal, with_arm) as goal:
                assert goal.wait() == 1, goal.output
                goal.expect(fault)
            assert nodes.interrupt() == 0, nodes.output
            assert not any(is_alive(int(pid)) for pid in re.findall(r"pid (\d+)", nodes.output))


def test_5_the_launch_plans_the_nodes_that_were_rehearsed(with_arm):
    _, _, _, _, up, *_, launch = blocks_of(5)
    ros2, verb, package, file, *arguments = launch.words
    assert (ros2, verb, package) == ("ros2", "launch", "leeway_bringup")
    assert (ROOT / "launch" / file).is_file()
    given = dict(argument.split(":=") for argument in arguments)
    for name, value in given.items():
        _, _, choices = ARGUMENTS[name]
        assert choices is None or value in choices, name
    launched = options_from({name: default for name, (default, _, _) in ARGUMENTS.items()} | given)

    rehearsed = GraphOptions.of(
        vars(grammar.parse(up.words[1:])) | {"toolpath": True, "rviz": True, "origin": ""}
    )
    assert f"| `{given['depth_images']}` |" in (ROOT / "docs" / "sensing.md").read_text()
    rehearsed = dataclasses.replace(rehearsed, use_sim_time=False, depth_images=launched.depth_images)
    with contextlib.chdir(with_arm):
        nodes = plan(launched).nodes
        assert nodes == plan(rehearsed).nodes
    assert [node.name for node in nodes] == ["distance", "controller", "toolpath", "goal_marker"]


def test_every_block_belongs_to_a_step():
    assert 2 * sum(len(blocks_of(step)) for step in range(1, 6)) == PAGE.read_text().count("```")


def test_the_pictures_are_small_and_all_used():
    pages = "".join(page.read_text() for page in PAGE.parent.glob("*.md"))
    used = {PAGE.parent / path for path in re.findall(r"\]\((pictures/.*?)\)", pages)}
    assert used == set(PAGE.parent.glob("pictures/*"))
    assert all(path.stat().st_size < 150_000 for path in used)


@pytest.mark.parametrize(
    ("output", "matches"),
    [
        ("started a, b\nnoise\n2 of 2 reached, clearance: 87 mm", True),
        ("started a\n1 of 2 reached, clearance: 90 mm", False),
        ("started a\n2 of 2 reached, clearance: 90 m", False),
        ("2 of 2 reached, clearance: 90 mm\nstarted a", False),
    ],
)
def test_only_measurements_and_omissions_may_differ(output, matches):
    assert shows(output, "started ...\n...\n2 of 2 reached, clearance: 90 mm\n") == matches
