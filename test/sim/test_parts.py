"""The loose parts, under a gripper that is moved with no controller."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_sim.simulator import Simulator
from support.arms import shipped
from support.picking import CUBE, robot_with_gripper


def moved_to(simulator, robot, height, seconds=1.0):
    """Take the tool straight to that height above the cube's place."""
    q, start = simulator.world.data.qpos.copy(), robot.world_from_tool(simulator.world.data.qpos)[:3, 3]
    for share in np.linspace(0, 1, round(seconds / simulator.period)):
        wanted = start + share**2 * (3 - 2 * share) * ((*CUBE.xyz[:2], height) - start)
        nudged = [
            robot.world_from_tool(q + step) - robot.world_from_tool(q) for step in 1e-6 * np.eye(len(q))
        ]
        jacobian = np.array([each[:3].ravel() for each in nudged]).T / 1e-6
        goal = robot.world_from_tool(robot.configuration("home"))
        goal[:3, 3] = wanted
        q += np.linalg.lstsq(jacobian, (goal - robot.world_from_tool(q))[:3].ravel(), rcond=1e-4)[0]
        simulator.actuators.command_position(q)
        simulator.step()


def gripped(simulator, position, effort=40.0):
    replies = []
    simulator.gripper.command(position, effort, replies.append)
    for _ in range(300):
        simulator.step()
    return replies


def at_the_cube(height=0.02, **changes):
    robot = robot_with_gripper()
    simulator = Simulator(
        robot, fit_scene(SceneSettings(parts=(replace(CUBE, yaw=0, **changes),), skin=False), robot)
    )
    moved_to(simulator, robot, 0.15)
    moved_to(simulator, robot, height)
    return simulator, robot


def height_of_part(simulator):
    return simulator.world.position(simulator.world.loose[0])[2]


def test_a_part_rises_with_pads_that_have_closed_on_it_and_falls_when_they_open():
    simulator, robot = at_the_cube()
    assert gripped(simulator, 0.0) == [False] and simulator.gripper.position == pytest.approx(0.02, abs=5e-4)
    moved_to(simulator, robot, 0.2)
    assert simulator.loose.judge.carried == 0 and height_of_part(simulator) == pytest.approx(0.2, abs=0.002)
    assert not simulator.loose.judge.truth()[0].fell and simulator.world.data.xfrc_applied[
        :, 2
    ].sum() == pytest.approx(-0.981, abs=0.05)
    assert gripped(simulator, 0.039) == [True]
    assert simulator.loose.judge.truth()[0].fell and height_of_part(simulator) == pytest.approx(
        0.02, abs=0.002
    )
    assert not simulator.contact_monitor.contacts


@pytest.mark.parametrize(
    ("height", "position", "mass"), [(0.06, 0.0, 0.1), (0.02, 0.022, 0.1), (0.02, 0.0, 10.0)]
)
def test_a_part_stays_if_the_pads_miss_it_stop_short_of_it_or_are_too_weak(height, position, mass):
    simulator, robot = at_the_cube(height, mass=mass)
    gripped(simulator, position)
    moved_to(simulator, robot, 0.2)
    assert simulator.loose.judge.carried is None and height_of_part(simulator) == pytest.approx(
        0.02, abs=0.002
    )


def test_fingers_that_run_into_a_part_make_a_contact():
    simulator, _ = at_the_cube(size=(0.04, 0.09, 0.05))
    assert (
        simulator.contact_monitor.contacts[0].obstacle == "cube"
        and simulator.contact_monitor.truth.at_fault_contacts
    )


def test_the_sensors_see_the_fingers_where_they_are():
    simulator, robot = at_the_cube(0.2)
    tool = robot.world_from_tool(simulator.world.data.qpos)
    ray = (tool[:3, 3] + 0.2 * tool[:3, 1])[None], -tool[None, None, :3, 1].copy()
    wide = simulator.world.cast(*ray, 1.0)[0, 0]
    gripped(simulator, 0.01)
    assert simulator.world.cast(*ray, 1.0)[0, 0] - wide == pytest.approx(0.029, abs=0.001)


def test_parts_that_cannot_be_moved_or_told_apart_are_refused():
    with pytest.raises(InputError, match="panda has no gripper; try the robot panda_hand"):
        fit_scene(SceneSettings(parts=(CUBE,)), shipped("panda"))
    with pytest.raises(InputError, match="repeated: cube"):
        SceneSettings(parts=(CUBE, CUBE))
    with pytest.raises(InputError, match="51 is over the limit of 50"):
        SceneSettings(parts=(CUBE,) * 51)
