"""What a pick or a place keeps clear of, and how each fails."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_controller.handling.grip import Reply
from leeway_model.errors import InputError
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.goal import Outcome
from leeway_model.handling import Pick, Place
from leeway_model.scene.settings import Camera
from leeway_model.scene.solids import Obstacle, Region
from support.arms import shipped
from support.picking import CUBE, PICK, PLACE, Table, robot_with_gripper

CAMERA = Camera(xyz=(0.75, -0.6, 0.45), look_at=(0.45, -0.1, 0.1), width=160, height=120, rate=15)
AWAY = (0.85, -0.1, 0.065)
#: A hand and its forearm. At `OVER` it lies just above the cube.
HAND, OVER = Obstacle(name="hand", shape="box", xyz=AWAY, size=(0.3, 0.08, 0.03)), (0.56, -0.1, 0.065)


def test_a_hand_that_comes_between_keeps_its_margin_even_in_a_region_and_the_pick_then_goes_on():
    region = Region(name="work", xyz=(0.45, -0.1, 0.05), size=(0.3, 0.3, 0.1))
    table = Table(obstacles=(HAND,), regions=(region,), camera=CAMERA)
    mission = table.until(table.controller.handle(replace(PICK, approach_speed=0.03)), "approaching")
    table.simulator.drag("hand", np.array(OVER))
    table.wait(4.0)
    assert mission.result is None and table.simulator.contact_monitor.truth.min_clearance > 0.04
    table.simulator.drag("hand", np.array(AWAY))
    assert table.finish(mission).outcome == Outcome.REACHED and not table.contacts


def test_a_hand_that_lies_still_over_the_part_is_no_way_in():
    table = Table(obstacles=(replace(HAND, xyz=OVER),), camera=CAMERA)
    result = table.handle(PICK)
    assert result.outcome == Outcome.NO_WAY_IN and "camera/points" in result.message
    assert (
        table.simulator.contact_monitor.truth.min_clearance > 0.04 and table.controller.handler.stroke is None
    )


def test_it_backs_out_while_something_moves_beside_it():
    beside = Obstacle(name="ball", shape="sphere", xyz=(0.9, -0.1, 0.1), radius=0.05)
    table = Table(obstacles=(beside,), camera=CAMERA)
    mission = table.until(table.controller.handle(replace(PICK, approach_speed=0.05)), "approaching", 1.0)
    table.simulator.drag("ball", np.array([0.68, -0.1, 0.1]))
    heights, statuses = [], set()
    for _ in range(300):
        table.step()
        heights.append(table.tool[2])
        statuses.add(table.controller.status().split(", avoiding")[0])
    assert "approaching, making way" in statuses and max(heights) > heights[0] + 0.03
    assert table.finish(mission).outcome == Outcome.REACHED


def waving(table, seconds, x):
    """Move the ball to and fro at 0.2 m/s, from `x` metres out. Returns that part of the table's trail."""
    start = len(table.trail)
    while len(table.trail) < start + seconds / table.controller.dt:
        table.simulator.drag("ball", np.array([x + 0.2 * abs((table.time + 1) % 2 - 1), -0.1, 0.2]))
        table.step()
    return table.trail[start:]


BALL = Obstacle(name="ball", shape="sphere", xyz=(0.8, -0.1, 0.2), radius=0.05)
OVERHEAD = replace(CAMERA, xyz=(0.9, -0.9, 0.9), look_at=(0.6, -0.1, 0.2), width=320, height=240)


@pytest.mark.parametrize("swing", [0.6, 0.0])
def test_it_stays_out_of_the_swing_of_what_keeps_moving_and_goes_on_once_that_is_still(swing):
    """The ball is too slow and far to count by its speed, so with no `swing` the arm goes in."""
    table = Table(
        robot_with_gripper(swing=swing), obstacles=(replace(BALL, xyz=(1.0, -0.1, 0.2)),), camera=OVERHEAD
    )
    waving(table, 1.0, 1.0)
    mission = table.controller.handle(PICK)
    steps = {step for step, _ in waving(table, 6.0, 1.0)}
    assert ("grasping" in steps) == (not swing)
    assert table.finish(mission).outcome == Outcome.REACHED and not table.contacts


def test_it_withdraws_while_it_waits_and_a_timeout_says_why():
    table = Table(obstacles=(BALL,), camera=OVERHEAD)
    mission = table.until(table.controller.handle(replace(PICK, timeout=6.0)), "approaching", 0.3)
    _, tool = waving(table, 3.5, 0.7)[-1]
    assert table.controller.status().startswith("travelling, making way")
    assert np.linalg.norm(tool - (0.7, -0.1, 0.2)) > 0.4 and tool[2] > 0.15
    waving(table, 2.0, 0.7)
    assert mission.result.outcome == Outcome.TIMED_OUT and "s of it making way" in mission.result.message


def test_only_the_gripper_may_approach_the_surface():
    """With the hand level, the wrist would lie on the table."""
    sideways = from_xyz_rpy((0, 0, 0), (0, np.pi / 2, 0))
    result = Table().handle(replace(PICK, grasps=[sideways]))
    assert result.outcome == Outcome.NO_WAY_IN and "would hit the surface under the part" in result.message


def test_a_known_neighbour_keeps_its_margin():
    tin = Obstacle(name="tin", shape="box", xyz=(0.51, -0.1, 0.01), size=(0.02, 0.3, 0.02), known=True)
    result = Table(obstacles=(tin,)).handle(PICK)
    assert result.outcome == Outcome.NO_WAY_IN and "tin would be" in result.message


def test_closing_on_nothing_opens_again_and_comes_out():
    table = Table(parts=())
    result = table.handle(PICK)
    assert (result.outcome, result.step) == (Outcome.NOTHING_GRASPED, "grasping")
    assert table.controller.handler.grip.is_open and not table.robot.held and table.tool[2] > 0.15


@pytest.mark.parametrize("step", ["lifting", "travelling"])
def test_a_part_that_slips_out_is_lost(step):
    table = Table(parts=(replace(CUBE, mass=20.0 if step == "lifting" else 0.1),))
    result = table.handle(PICK)
    if step == "travelling":
        mission = table.until(table.controller.handle(PLACE), step)
        table.simulator.gripper.command(table.robot.gripper.settings.open, 0.0, lambda _: None)
        result = table.finish(mission)
    assert (result.outcome, result.step) == (Outcome.PART_LOST, step) and not table.robot.held
    assert "cube was lost" in table.controller.status()


@pytest.mark.parametrize("known", [True, False])
def test_a_place_that_is_taken_keeps_the_part_in_the_gripper(known):
    tin = Obstacle(name="tin", shape="box", xyz=(0.45, 0.1, 0.035), size=(0.05, 0.05, 0.07), known=known)
    table = Table(obstacles=(tin,), camera=None if known else replace(CAMERA, xyz=(0.9, 0.2, 0.45)))
    result = table.move(PICK, PLACE)
    assert (
        result.outcome == Outcome.PLACE_TAKEN
        and ("tin is there" if known else "is sensed there") in result.message
    )
    assert table.simulator.loose.judge.carried == 0 and not table.contacts


def test_a_driver_that_refuses_or_a_joint_that_is_not_heard_is_a_fault():
    table = Table()
    table.controller.handler.grip.send = lambda _position, _effort, tell: tell(
        Reply(problem="refused the command")
    )
    result = table.handle(PICK)
    assert (
        result.outcome == Outcome.FAULT
        and "did not close: franka_gripper/gripper_action refused" in result.message
    )
    table.simulator.step = lambda step=table.simulator.step: step()._replace(fingers=None)
    table.robot.move_fingers(None)
    result = table.handle(PICK)
    assert result.outcome == Outcome.FAULT and "no recent position of panda_finger_joint1" in result.message


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (replace(PICK, size=(0.1, 0.1, 0.04)), "0.100 m wide there, and the pads open to 0.078"),
        (replace(PICK, size=(0.04, 0.0, 0.04)), "expected three edges above 0"),
        (replace(PICK, shape="cone"), "unknown shape 'cone'"),
        (replace(PICK, grasps=[from_xyz_rpy((0, 0, 0.1), (np.pi, 0, 0))]), "would not reach it"),
        (replace(PICK, approach_speed=5.0), "above controller.tool_speed"),
        (Pick(name="ghost"), "unknown known obstacle 'ghost'"),
        (PLACE, "holds no part"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause_and_replaces_nothing(request_, words):
    table = Table()
    mission = table.controller.handle(PICK)
    with pytest.raises(InputError, match=words):
        table.controller.handle(request_)
    assert table.controller.mission is mission


def test_other_bad_requests():
    with pytest.raises(InputError, match="panda has no gripper block"):
        Table(shipped("panda"), parts=()).controller.handle(PICK)
    with pytest.raises(InputError, match="65 poses is over the limit of 64"):
        Place(poses=[np.eye(4)] * 65)
    with pytest.raises(InputError, match="pose 1 must be a finite"):
        Place(poses=[np.full((4, 4), np.nan)])
    with pytest.raises(InputError, match="both a shape and a pose"):
        Pick(name="cube", shape="box")
