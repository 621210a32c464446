"""The parts of the view that need neither ROS nor a browser."""

import io
import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin
import pytest
from PIL import Image

from leeway_model.errors import InputError
from leeway_model.robot import Robot, load_robot
from leeway_viewer import animation
from leeway_viewer.handles import Throttle
from leeway_viewer.picture import MAX_POINTS_SHOWN, subsample
from leeway_viewer.robot_shapes import robot_solids


@pytest.fixture(scope="module")
def robot():
    return load_robot("panda")


def test_the_throttle_skips_values_but_keeps_the_last():
    throttle = Throttle(0.2)
    assert throttle.take(0.0) is None
    throttle.put("first")
    assert throttle.take(0.0) == "first"
    throttle.put("skipped")
    throttle.put("last")
    assert [throttle.take(time) for time in (0.1, 0.2, 9.0)] == [None, "last", None]


def test_subsampling_drops_holes_and_spreads_over_the_rest():
    points = np.ones((300_000, 3))
    points[::2, 1] = np.nan
    points[1] = np.inf
    kept = subsample(points)
    assert len(set(kept)) == MAX_POINTS_SHOWN
    assert np.isfinite(points[kept]).all()
    assert (kept[0], kept[-1], np.diff(kept).max()) == (3, 299_999, 22)
    assert subsample(points[:6]).tolist() == [3, 5]


def test_solids_are_the_visuals_as_pinocchio_reads_them(robot):
    model = pin.buildModelFromXML(robot.urdf)
    visuals = pin.buildGeomFromUrdfString(model, robot.urdf, pin.GeometryType.VISUAL).geometryObjects
    for (body, solid), visual in zip(robot_solids(robot), visuals, strict=True):
        visual.geometry.computeLocalAABB()
        box = visual.geometry.aabb_local
        assert (body, solid.shape) == (visual.parentJoint, type(visual.geometry).__name__.lower())
        assert solid.pose == pytest.approx(visual.placement.homogeneous, abs=1e-9)
        assert solid.size == pytest.approx(box.max_ - box.min_)
        assert solid.colour == pytest.approx(visual.meshColor, abs=1e-6)


def test_a_link_with_a_missing_mesh_is_drawn_as_its_capsule(robot):
    urdf = ET.fromstring(robot.urdf)
    for geometry in urdf.iterfind("link[@name='panda_link3']/visual/geometry"):
        geometry[:] = [ET.Element("mesh", filename="package://arm/link3.dae")]
    meshed = Robot(robot.file, ET.tostring(urdf, encoding="unicode"), robot.settings)
    (capsule,) = (each for each in robot.settings.capsules if each.link == "panda_link3")

    *balls, tube = (solid for body, solid in robot_solids(meshed) if body == 3)
    assert {tuple(ball.pose[:3, 3]) for ball in balls} == {capsule.a, capsule.b}
    assert tube.size[0] == 2 * capsule.radius
    assert (tube.pose @ [0, 0, tube.size[2] / 2, 1])[:3] == pytest.approx(capsule.b)


def test_an_animation_shrinks_to_fit_or_says_that_it_cannot():
    noise = np.random.default_rng(0).integers(0, 256, (3, 60, 320, 3), np.uint8)
    frames = [Image.fromarray(each) for each in noise]
    gif = animation.encode_gif(frames, max_bytes=30_000)
    assert len(gif) <= 30_000
    with Image.open(io.BytesIO(gif)) as read:
        assert read.n_frames == 3
        assert animation.MIN_WIDTH <= read.width < 320
    with pytest.raises(InputError, match="record fewer seconds"):
        animation.encode_gif(frames, max_bytes=1000)
