"""Echoes that a known shape explains are left out, and no others."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_lockstep.pipeline import Lockstep
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.scene.solids import Obstacle, shape_arrays
from leeway_skin.beams import Beams

WALL = Obstacle(name="wall", shape="box", xyz=(0.51, 0, 0), size=(0.02, 2, 2), known=True)
BESIDE = replace(WALL, xyz=(1, 0.06, 0), size=(2, 0.02, 2))


@pytest.mark.parametrize(
    ("shape", "length", "is_hit"),
    [
        (WALL, 0.5, False),
        (WALL, 0.48, True),  # A hand in front of it.
        (WALL, 0.7, True),  # It is only a bound, and the beam went through.
        (BESIDE, 0.05 / np.sin(0.235), False),  # The cone's edge grazes it.
        (BESIDE, 0.15, True),
        (BESIDE, 0.5, True),
    ],
)
def test_an_echo_is_dropped_only_where_the_shape_would_give_it(shape, length, is_hit):
    beams = Beams(np.zeros((1, 3)), np.eye(3)[:1], np.array([length]), np.ones(1, bool), 0.235)
    assert beams.without_echoes_from(shape_arrays([shape]), 0.01).hits.tolist() == [is_hit]


def test_the_skin_shows_a_ball_before_a_known_shelf_and_not_the_shelf(panda):
    shelf = Obstacle(name="shelf", shape="box", xyz=(0.6, 0, 0.4), size=(0.4, 0.8, 0.04), rpy=(0, 0, 0.3))
    ball = Obstacle(name="ball", shape="sphere", xyz=(0.45, 0.1, 0.5), radius=0.05)

    def cloud(*obstacles):
        pipeline = Lockstep(panda, fit_scene(SceneSettings(obstacles=obstacles), panda))
        pipeline.wait(0.1)
        return pipeline.skin.cloud()[1]

    assert len(cloud(shelf)) > 10 and not len(cloud(replace(shelf, known=True)))
    points = cloud(replace(shelf, known=True), ball)
    assert len(points) and np.linalg.norm(points - ball.xyz, axis=1).max() < 0.15
