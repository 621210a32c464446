"""Known obstacles may have a smaller margin. Nothing else gets it."""

import numpy as np
import pytest

from leeway_controller.controller import Controller
from leeway_controller.guidance.planner import Planner
from leeway_controller.missions.streaming import TwistStream
from leeway_model.geometry.capsule_kernels import point_gaps
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing.clearances import Clearances
from support.arms import NO_POINTS, tuned

TOP = 0.35
SHELF = Obstacle(name="shelf", shape="box", xyz=(0.4, 0, TOP - 0.01), size=(0.3, 0.4, 0.02), known=True)
ON_IT = np.array(
    [(x, y, TOP + 0.003) for x in np.arange(0.26, 0.4, 0.02) for y in np.arange(-0.08, 0.08, 0.02)]
)


def press_down(panda, known_margin, rows=NO_POINTS, cloud=NO_POINTS, speed=0.0):
    """The capsules of an arm with no task to avoid anything, once it has been driven down at the shelf."""
    robot = tuned(panda, safety={"known_margin": known_margin}, tasks=["tool_pose"])
    controller, q = Controller(robot, planner=Planner(robot, [SHELF])), robot.configuration("home")
    for now in np.arange(0, 1.6, controller.dt):
        controller.observe_joints(now, q)
        still = Clearances.of_still_points(now, rows)
        moving = {"obstacle_velocities": 0 * rows + (speed, 0, 0), "cloud": cloud}
        controller.observe_clearances(Clearances(**{**vars(still), **moving}))
        q = controller.tick(now).q
        controller.stream(TwistStream, np.array([0, 0, -0.4, 0, 0, 0]))
    return robot.segments(q), robot.body.radii


@pytest.mark.parametrize("sensed", ["nothing", "rows", "cloud"])
@pytest.mark.parametrize(("known_margin", "kept"), [(None, 0.05), (0.01, 0.01), (0.2, 0.05)])
def test_a_known_shape_gets_its_margin_whether_or_not_it_is_sensed(panda, known_margin, kept, sensed):
    segments, radii = press_down(panda, known_margin, **({} if sensed == "nothing" else {sensed: ON_IT}))
    gap = (segments[-2:, :, 2].min(axis=1) - radii[-2:]).min() - TOP
    assert kept - 0.001 < gap < kept + 0.006


@pytest.mark.parametrize("sensed", ["rows", "cloud"])
def test_a_thing_that_lies_on_the_shape_keeps_the_whole_margin(panda, sensed):
    hand = np.array([[0.307, 0.0, TOP + 0.025]])
    points = {"rows": ON_IT, "cloud": NO_POINTS}
    points[sensed] = np.vstack([points[sensed], hand])
    assert point_gaps(*press_down(panda, 0.005, **points), hand).min() > 0.049


def test_a_point_that_moves_is_never_taken_for_the_shape(panda):
    assert point_gaps(*press_down(panda, 0.005, ON_IT, speed=0.2), ON_IT).min() > 0.049
