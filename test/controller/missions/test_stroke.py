"""Each rule of the straight line to a part by itself, with a point shown to the controller directly."""

import numpy as np
import pytest

from leeway_model.geometry.capsule_kernels import point_gaps
from leeway_model.scene.solids import Region
from leeway_model.scene.state import Touch
from support.arms import seen, tuned
from support.picking import CUBE, PICK, Table

SKIN, CAMERA = "skin/points", "camera/points"


def on_the_way_in(height):
    """A pick whose tool has come down to that height above its contact."""
    table = Table()
    mission = table.until(table.controller.handle(PICK), "approaching", 0.0)
    while not table.controller.handler.stroke.height < height:
        table.step()
    return table, mission


def show(table, point, source, velocity=(0, 0, 0)):
    table.distance.clearances = lambda now: seen(point, now, velocity, [source])
    table.controller.observe_clearances(table.distance.clearances(table.time))


def along_the_pads(table, offset, height):
    """A point that far from the cube's centre line, the way that the fingers close."""
    closing = table.robot.world_from_tool(table.controller.setpoint.q)[:3, 1]
    return np.array([*CUBE.xyz[:2], height]) + offset * closing


@pytest.mark.parametrize(
    ("offset", "height", "speed", "kept"),
    [(0.0, 0.06, 0.0, False), (0.0, 0.06, 0.2, True), (0.09, 0.06, 0.0, True), (0.09, 0.02, 0.0, False)],
)
def test_only_a_still_point_at_the_part_or_the_surface_may_be_approached(offset, height, speed, kept):
    table, _ = on_the_way_in(0.14)
    point = along_the_pads(table, offset, height)
    show(table, point, SKIN, (speed, 0, 0))
    table.wait(1.4)
    gap = point_gaps(
        table.robot.segments(table.controller.setpoint.q), table.robot.body.radii, point[None]
    ).min()
    assert (gap > 0.049) == kept


def test_a_known_obstacle_in_a_zone_may_be_approached_only_if_it_is_named():
    touch = Touch((Region(name="zone", xyz=(0, 0, 0), size=(1, 1, 1)),), ("table",))
    assert touch.allows(np.zeros((3, 3)), ["table", "tin", CAMERA], {"table", "tin"}).tolist() == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize(("offset", "velocity"), [(0.22, (0, 0, 0.2)), (0.6, "closing")])
def test_it_comes_right_out_for_what_moves_near_or_will_soon_be(offset, velocity):
    table, mission = on_the_way_in(0.05)
    point = along_the_pads(table, offset, 0.15)
    show(table, point, CAMERA, 0.8 * (table.tool - point) if velocity == "closing" else velocity)
    table.trail.clear()
    table.wait(1.0)
    assert mission.result is None and "travelling" in {step for step, _ in table.trail}


def test_it_does_not_dodge_off_the_line_while_the_fingers_are_round_the_part():
    table, _ = on_the_way_in(0.01)
    point = along_the_pads(table, 0.19, 0.09)
    show(table, point, SKIN, 0.4 * (table.tool - point) / 0.19)
    start = len(table.trail)
    table.wait(0.6)
    assert max(np.abs(tool[:2] - CUBE.xyz[:2]).max() for _, tool in table.trail[start:]) < 0.002


def test_the_fingers_do_not_close_while_something_is_near_them():
    table, mission = on_the_way_in(0.005)
    show(table, along_the_pads(table, 0.09, 0.03), SKIN)
    near_enough = tuned(table.robot, controller={"position_tolerance": 0.04})
    table.controller.retune(near_enough.settings)
    table.wait(0.2)
    assert mission.step == "approaching" and table.controller.handler.grip.is_open
