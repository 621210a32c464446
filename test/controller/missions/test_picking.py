"""Picks and places that succeed, in lockstep, judged by the simulator."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.goal import Outcome
from leeway_model.handling import Pick, Place
from leeway_model.scene.settings import Camera
from leeway_model.scene.solids import Obstacle
from support.arms import shifted
from support.picking import CUBE, PICK, PLACE, Table, robot_with_gripper


@pytest.mark.parametrize("name", ["panda_hand", "ur5e_2f85", "suction"])
def test_a_cube_is_taken_off_the_arms_own_table_and_put_down_again(name):
    table = Table(robot_with_gripper(name), skin=name != "suction")
    picked = table.handle(PICK)
    assert (picked.outcome, picked.message, picked.step) == (Outcome.REACHED, "picked cube", "lifting")
    assert table.simulator.loose.judge.carried == 0 and [shape.name for shape in table.robot.held] == ["cube"]
    assert table.handle(PLACE).outcome == Outcome.REACHED
    assert table.part.placed and table.part.error < 0.002 and not table.part.fell and not table.contacts
    table.step()
    assert not table.robot.held and not table.controller.planner.known


def test_it_goes_in_and_out_on_straight_lines_at_the_speed_asked_for():
    table = Table()
    table.handle(replace(PICK, approach_distance=0.1, approach_speed=0.05))
    for step, sign in (("approaching", -1), ("lifting", 1)):
        line = np.array([tool for then, tool in table.trail if then == step])
        speeds = sign * np.diff(line[:, 2]) / table.controller.dt
        assert np.ptp(line[:, 2]) == pytest.approx(0.1, abs=0.012)
        assert np.abs(line[line[:, 2] < 0.08, :2] - CUBE.xyz[:2]).max() < 0.001
        assert np.median(speeds) == pytest.approx(0.05, rel=0.03)
        assert speeds[line[1:, 2] < 0.11].max() < 0.055


def test_a_known_part_is_picked_by_its_name_and_is_known_again_where_it_is_put():
    table = Table()
    table.controller.handler.change_obstacles([CUBE.solid], [])
    assert table.handle(Pick(name="cube")).outcome == Outcome.REACHED and not table.distance.known
    assert table.handle(PLACE).outcome == Outcome.REACHED
    table.wait(0.1)
    (known,) = table.distance.known
    assert known.name == "cube" and known.xyz == pytest.approx((0.45, 0.1, 0.02), abs=0.003)


def test_a_part_leaves_the_cameras_memory_when_picked_and_is_back_in_it_when_placed():
    tall = replace(CUBE, size=(0.04, 0.04, 0.08))
    table = Table(
        parts=(tall,), camera=Camera(xyz=(0.9, 0, 0.5), look_at=(0.45, 0, 0), width=160, height=120, rate=10)
    )

    def points_at(xyz):
        return np.count_nonzero(
            np.abs(table.distance.sensed(table.time) - xyz - (0, 0, 0.04)).max(axis=1) < 0.045
        )

    table.wait(0.5)
    assert points_at(tall.xyz) and not points_at(tall.to)
    assert table.move(*tall.requests(np.eye(4))).outcome == Outcome.REACHED
    table.wait(0.5)
    assert points_at(tall.to) and not points_at(tall.xyz)


def test_it_takes_the_one_grasp_of_a_choice_that_fits_the_pads():
    slab = replace(CUBE, size=(0.03, 0.12, 0.04))
    table, (pick, _) = Table(parts=(slab,)), slab.requests(np.eye(4))
    grasps = [from_xyz_rpy((0, 0, 0), (np.pi, 0, turn)) for turn in (0, np.pi / 2)]
    assert table.handle(replace(pick, grasps=grasps)).outcome == Outcome.REACHED
    assert table.robot.gripper.width(table.robot.finger_position) == pytest.approx(0.03, abs=0.001)


def test_a_free_turn_finds_the_way_past_a_wall_that_the_given_grasp_would_meet():
    wall = Obstacle(name="wall", shape="box", xyz=(0.45, -0.23, 0.05), size=(0.4, 0.02, 0.1), known=True)
    pick = replace(PICK, grasps=[from_xyz_rpy((0, 0, 0), (np.pi, 0, -0.3))])
    table = Table(obstacles=(wall,))
    refused = table.handle(pick)
    assert (refused.outcome, refused.step) == (Outcome.NO_WAY_IN, "choosing") and "wall" in refused.message
    assert table.handle(replace(pick, free_turn=True)).outcome == Outcome.REACHED and not table.contacts


def test_it_places_on_a_known_shelf_whose_frame_is_within_the_margin_and_at_the_free_one_of_two_poses():
    known = {"shape": "box", "known": True}
    obstacles = (
        Obstacle(name="shelf", xyz=(0.45, 0.3, 0.14), size=(0.5, 0.16, 0.02), **known),
        Obstacle(name="frame", xyz=(0.45, 0.3, 0.065), size=(0.5, 0.02, 0.13), **known),
        Obstacle(name="tin", xyz=(0.6, 0.3, 0.17), size=(0.04, 0.04, 0.04), **known),
    )
    table = Table(parts=(replace(CUBE, to=(0.35, 0.3, 0.15)),), obstacles=obstacles)
    place = Place(poses=[from_xyz_rpy((x, 0.3, 0.17)) for x in (0.6, 0.35)], free_turn=True)
    assert table.move(PICK, place).outcome == Outcome.REACHED and table.part.placed and not table.contacts


@pytest.mark.parametrize(
    "step",
    [
        "choosing",
        "travelling",
        "approaching",
        "grasping",
        "lifting",
        "travelling to place",
        "lowering",
        "releasing",
        "retreating",
    ],
)
def test_a_cancel_at_any_step_drops_nothing_and_the_job_can_be_finished(step):
    table = Table()
    placing = step in ("travelling to place", "lowering", "releasing", "retreating")
    if placing:
        table.handle(PICK)
    mission = table.controller.handle(PLACE if placing else PICK)
    step = {"travelling to place": "travelling", "lowering": "approaching"}.get(step, step)
    table.until(mission, step, 0.05 if step in ("choosing", "grasping", "releasing") else 0.4)
    table.controller.cancel()
    assert (mission.result.outcome, mission.result.step) == (Outcome.CANCELED, step)
    table.wait(1.0)
    stood = table.tool
    table.wait(0.3)
    assert np.abs(table.tool - stood).max() < 1e-3
    assert bool(table.robot.held) == (table.simulator.loose.judge.carried is not None)
    if not (placing or table.robot.held):
        table.handle(PICK)
    assert (
        table.handle(PLACE) if table.robot.held else table.reach(shifted(table.robot, 0))
    ).outcome == Outcome.REACHED
    assert table.part.placed and not table.part.fell and not table.contacts
