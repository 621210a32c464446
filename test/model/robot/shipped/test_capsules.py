"""The capsules against the shapes that they stand for."""

import itertools
import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin

from leeway_model.geometry import link_shapes
from support.arms import DATA
from support.truth import point_gaps


def distances_to_segment(points, a, b):
    along = np.clip((points - a) @ (b - a) / max((b - a) @ (b - a), 1e-12), 0, 1)
    return np.linalg.norm(points - a - along[:, None] * (b - a), axis=1)


def test_the_drawing_lies_in_the_capsules_of_its_links(shipped):
    robot = shipped.robot
    for link in ET.fromstring(robot.urdf).iterfind("link"):
        own = [each for each in robot.settings.capsules if each.link == link.get("name")]
        for shape in (*link_shapes.shapes(link, "collision"), *link_shapes.shapes(link, "visual")):
            points = (
                np.random.default_rng(0).dirichlet([0.2] * 3, 20) @ link_shapes.triangles(shape, DATA, {})
            ).reshape(-1, 3)
            gaps = point_gaps(np.array([(c.a, c.b) for c in own]), np.array([c.radius for c in own]), points)
            assert gaps.min(axis=0).max() < 5e-4, link.get("name")


def test_capsules_end_near_the_flange(machine):
    robot = machine.robot
    home = robot.configuration("home")
    tool = robot.world_from_tool(home)
    ahead = (robot.segments(home)[-1] - tool[:3, 3]) @ tool[:3, 2]
    assert 0 < ahead.max() + robot.body.radii[-1] < 0.02 * max(robot.reach, 1)


def test_named_configurations_keep_checked_pairs_4_cm_apart(machine):
    robot = machine.robot
    for name in robot.settings.configurations:
        segments = robot.segments(robot.configuration(name))
        for i, j in robot.body.pairs:
            axis = np.linspace(*segments[i], 2000)
            gap = distances_to_segment(axis, *segments[j]).min() - robot.body.radii[[i, j]].sum()
            assert gap >= 0.04, (name, robot.body.links[i], robot.body.links[j])


def test_ignored_pairs_hardly_ever_touch(machine):
    model, rng = machine.model, np.random.default_rng(0)
    samples = rng.uniform(model.lowerPositionLimit, model.upperPositionLimit, (500, model.nq))
    links = [machine.link_of(shape) for shape in machine.collisions.geometryObjects]
    for pair in machine.robot.settings.ignored_pairs:
        shapes = machine.collisions.copy()
        for i, j in itertools.combinations(range(len(links)), 2):
            if {links[i], links[j]} == set(pair):
                shapes.addCollisionPair(pin.CollisionPair(i, j))
        assert len(shapes.collisionPairs) > 0, pair
        data, shape_data = model.createData(), shapes.createData()
        touching = [pin.computeCollisions(model, data, shapes, shape_data, q, True) for q in samples]
        assert np.mean(touching) < 0.02, pair
