"""MoveIt's objects, given with the fields of moveit_msgs' CollisionObject."""

from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("shape_msgs")

from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive

from leeway_bringup.nodes.moveit_objects import held_of, solids_of
from leeway_model.errors import InputError
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.scene.solids import shape_arrays
from leeway_ros.messages import convert

UP = convert.pose_to_msg(from_xyz_rpy((0, 0, 1)))
TETRAHEDRON = Mesh(
    vertices=convert.points(0.2 * np.vstack([np.zeros(3), np.eye(3)])),
    triangles=[MeshTriangle(vertex_indices=each) for each in ([0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3])],
)


def thing(primitives=(), planes=(), meshes=()):
    """Its shapes are 1 m above its own frame, which is 2 m along x."""
    shapes = {"primitives": primitives, "planes": planes, "meshes": meshes}
    poses = {
        f"{name}_poses": [UP] * len(each)
        for name, each in zip(("primitive", "plane", "mesh"), shapes.values(), strict=True)
    }
    return SimpleNamespace(id="thing", pose=convert.pose_to_msg(from_xyz_rpy((2, 0, 0))), **shapes, **poses)


@pytest.mark.parametrize(
    ("kind", "dimensions", "shape", "size"),
    [
        (SolidPrimitive.BOX, [0.1, 0.2, 0.3], "box", (0.1, 0.2, 0.3)),
        (SolidPrimitive.SPHERE, [0.1], "sphere", (0.2, 0.2, 0.2)),
        (SolidPrimitive.CYLINDER, [0.5, 0.1], "cylinder", (0.2, 0.2, 0.5)),
        (SolidPrimitive.CONE, [0.5, 0.1], "cylinder", (0.2, 0.2, 0.5)),
    ],
)
def test_a_primitive_keeps_its_size_and_both_its_poses(kind, dimensions, shape, size):
    (solid,) = solids_of(thing([SolidPrimitive(type=kind, dimensions=dimensions)]))
    assert solid.shape == shape and 2 * solid.half_extents == pytest.approx(size) and solid.xyz == (2, 0, 1)


def test_a_plane_is_solid_behind_its_normal_and_a_mesh_is_enclosed():
    wall = shape_arrays(solids_of(thing(planes=[Plane(coef=[-2.0, 0.0, 0.0, 1.0])])))
    assert shape_kernels.near_any(np.array([[2.49, 5, 5], [2.51, 5, 5]]), wall, 0.0).tolist() == [False, True]
    boxes = shape_arrays(solids_of(thing(meshes=[TETRAHEDRON])))
    points = np.array([[0.19, 0, 0], [0.05, 0.05, 0.05], [0.15, 0.15, 0.15]]) + np.array([2, 0, 1])
    assert shape_kernels.near_any(points, boxes, 1e-6).tolist() == [True, True, False]


def test_an_attached_objects_shapes_are_held_on_its_link():
    box = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.1, 0.1, 0.1])
    shapes = held_of(SimpleNamespace(link_name="tool0", object=thing([box], meshes=[TETRAHEDRON])))
    assert [(each.name, each.link, each.shape) for each in shapes] == [
        ("thing", "tool0", "box"),
        ("thing 2", "tool0", "box"),
    ]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (thing([SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.1])]), "with its dimensions"),
        (thing([SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[np.nan])]), "three edges above 0"),
        (thing(planes=[Plane()]), "no normal"),
        (thing(meshes=[Mesh()]), "from 1 to"),
        (thing(meshes=[Mesh(triangles=TETRAHEDRON.triangles)]), "not there"),
    ],
)
def test_a_bad_object_is_named(bad, words):
    with pytest.raises(InputError, match=f"thing: .*{words}"):
        solids_of(bad)
