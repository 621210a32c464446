"""A mesh obstacle and its boxes, from markers to drawings."""

import numpy as np
import pytest

pytest.importorskip("rclpy")

from leeway_ros.messages import markers
from leeway_viewer import drawings_ros, painting
from support.meshes import BIN, scene_with, slabs, write_mesh

WHITE = (1.0, 1.0, 1.0, 1.0)


def test_a_mesh_is_drawn_from_its_file_and_each_of_its_boxes_has_an_id(tmp_path, panda):
    write_mesh(tmp_path / "bin #1.stl", 1000 * slabs(BIN))
    scene = scene_with(tmp_path, panda, {"file": "bin #1.stl", "scale": 0.001, "known": True})
    mesh, *boxes = (
        markers.solid(each, each.world_from_obstacle, WHITE, 1.0) for each in (*scene.obstacles, *scene.known)
    )
    first, second = (drawings_ros.from_marker(mesh, np.eye(4)) for _ in range(2))
    np.testing.assert_allclose(first.vertices[first.faces], slabs(BIN), atol=1e-6)
    assert first.pose[0, 3] == 0.5 and painting.can_reuse(first, second)
    assert [(each.ns, each.id) for each in markers.in_frame("world", boxes)] == [("bin", n) for n in range(5)]
