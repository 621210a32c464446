"""Contacts of the arm with itself, of what it holds, and with people."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_model.robot.held import Held
from leeway_model.scene import load_scene
from leeway_model.scene.settings import Person
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing import skeleton
from leeway_sim.ground_truth import impact
from leeway_sim.simulator import Simulator

ROD = Held(name="rod", link="tool0", shape="cylinder", size=(0.02, 0.02, 0.4), xyz=(0, 0, 0.2))


def driven(robot, end, held=(), **scene):
    """The monitor of an arm whose drives take it straight from home to `end`, in two seconds."""
    simulator, home = (
        Simulator(robot, replace(load_scene("empty", robot), skin=False, **scene)),
        robot.configuration("home"),
    )
    simulator.contact_monitor.hold(held)
    for share in np.linspace(0, 1, 500):
        simulator.actuators.command_position(home + share * (end - home))
        simulator.step()
    return simulator.contact_monitor


def test_an_arm_that_folds_into_its_base_is_at_fault(panda):
    assert not driven(panda, panda.configuration("left")).contacts
    monitor = driven(panda, np.array([0, 0.3, 0, -3.05, 0, 0.7, 0.8]))
    first = monitor.contacts[0]
    assert first.at_fault and first.obstacle in ("panda_link0", "panda_link1", "panda_link2")
    assert monitor.truth.contacts == len(monitor.contacts) and monitor.truth.min_clearance == np.inf


def test_a_held_part_is_judged_against_the_floor_a_solid_and_the_arm(panda):
    left = panda.configuration("left")
    assert [(each.link, each.obstacle) for each in driven(panda, left, [ROD]).contacts] == [
        ("rod", "the floor")
    ]
    ball = Obstacle(name="ball", shape="sphere", xyz=(0.27, 0.15, 0.3), radius=0.03)
    turned = panda.configuration("home") + np.eye(7)[0]
    assert not driven(panda, turned, obstacles=(ball,)).contacts
    (contact,) = driven(panda, turned, [ROD], obstacles=(ball,)).contacts
    assert contact.approach_speed == pytest.approx(0.5 * 0.307, abs=0.01) == contact.relative_speed
    inwards = driven(panda, panda.configuration("home") - 0.9 * np.eye(7)[5], [ROD]).contacts[0]
    assert inwards.link == "rod" and inwards.obstacle.startswith("panda_link") and inwards.at_fault


def test_what_a_part_lies_on_when_it_is_picked_up_is_no_contact(panda):
    table = Obstacle(name="table", shape="box", xyz=(0.3, 0, 0.15), size=(0.1, 0.1, 0.1))
    monitor = driven(panda, panda.configuration("home") - 0.3 * np.eye(7)[1], [ROD], obstacles=(table,))
    assert not monitor.contacts and monitor.truth.min_clearance > 0


def test_a_person_who_walks_into_a_standing_arm_brings_their_own_speed_and_energy(panda):
    person = Person(xyz=(1.5, 0, -0.75), walk_to=(-1, 0, -0.75), speed=1.0)
    first = driven(panda, panda.configuration("home"), people=(person,)).contacts[0]
    assert (
        not first.at_fault and first.arm_speed < 0.001 and first.relative_speed == pytest.approx(1.0, abs=0.1)
    )
    assert (first.part, first.energy_limit) == ("torso", 1.6)
    assert 0.5 * 6.0 * 0.8 < first.energy < 0.5 * 8.0 * 1.2  # Half of some 17 kg, against 40 kg.


def test_the_two_body_model():
    assert impact.transferred_energy("left hand", 1.2, 2.0) == pytest.approx(0.5 * 0.3 * 4)
    assert all(impact.region(name).energy_limit > 0 for name in skeleton.NAMES)
