"""MoveIt's collision objects as Leeway's solids. It needs no moveit_msgs: it only reads their fields."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.held import Held
from leeway_model.scene import meshes
from leeway_model.scene.cover import cover
from leeway_model.scene.solids import Obstacle, known_solid
from leeway_model.settings import within
from leeway_ros.messages import convert

#: By shape_msgs/SolidPrimitive's type: the shape that encloses it, and which of its dimensions each edge of
#: that is, times what. A cone gets its cylinder.
PRIMITIVES = {
    1: ("box", (0, 1, 2), (1, 1, 1)),
    2: ("sphere", (0, 0, 0), (2, 2, 2)),
    3: ("cylinder", (1, 1, 0), (2, 2, 1)),
    4: ("cylinder", (1, 1, 0), (2, 2, 1)),
}
#: A mesh's boxes may stand off it by this much, in metres.
MESH_TOLERANCE = 0.01


def solids_of(thing: Any, most_boxes: int = meshes.MOST_BOXES) -> list[Obstacle]:
    """A CollisionObject's solids, in its header's frame. Raises `InputError` for a bad one."""
    with within(thing.id):
        frame_from_thing = convert.pose_from_msg(thing.pose)
        found = list(_shapes(thing, most_boxes))
    return [known_solid(thing.id, shape, size, frame_from_thing @ pose) for shape, size, pose in found]


def held_of(attached: Any) -> list[Held]:
    """An AttachedCollisionObject's shapes, which MoveIt gives in its link's frame. A mesh gets one box."""
    solids = solids_of(attached.object, 1)
    with within(attached.object.id):
        return [
            Held(
                name=solid.name + (f" {number}" if number > 1 else ""),
                link=attached.link_name,
                shape=solid.shape,  # type: ignore[arg-type]
                size=tuple(2 * solid.half_extents),
                xyz=solid.xyz,
                rpy=solid.rpy,
            )
            for number, solid in enumerate(solids, 1)
        ]


def _shapes(thing: Any, most_boxes: int) -> Iterator[tuple[str, list[float], Array]]:
    for primitive, pose in _posed(thing.primitives, thing.primitive_poses):
        if primitive.type not in PRIMITIVES or len(primitive.dimensions) <= max(
            PRIMITIVES[primitive.type][1]
        ):
            raise InputError("a primitive must be a box, a sphere, a cylinder or a cone, with its dimensions")
        shape, which, factors = PRIMITIVES[primitive.type]
        yield (
            shape,
            [primitive.dimensions[i] * factor for i, factor in zip(which, factors, strict=True)],
            pose,
        )
    for plane, pose in _posed(thing.planes, thing.plane_poses):
        normal, length = np.array(plane.coef[:3]), np.linalg.norm(plane.coef[:3])
        if not 0 < length < np.inf:
            raise InputError("a plane has no normal")
        turn = poses.turning_z_onto(normal[None])[0]
        yield "plane", [], pose @ poses.from_xyz_quaternion(-plane.coef[3] * normal / length**2, turn)
    for mesh, pose in _posed(thing.meshes, thing.mesh_poses):
        for box in cover(_triangles(mesh), MESH_TOLERANCE, most_boxes):
            yield "box", box.size.tolist(), pose @ box.mesh_from_box


def _posed(shapes: Any, their_poses: Any) -> Iterator[tuple[Any, Array]]:
    if len(shapes) != len(their_poses):
        raise InputError("each shape needs a pose")
    return zip(shapes, map(convert.pose_from_msg, their_poses), strict=True)


def _triangles(mesh: Any) -> Array:
    if not 0 < len(mesh.triangles) <= meshes.MAX_TRIANGLES:
        raise InputError(f"a mesh needs from 1 to {meshes.MAX_TRIANGLES:,} triangles")
    corners = np.array([convert.xyz(vertex) for vertex in mesh.vertices]).reshape(-1, 3)
    faces = np.array([triangle.vertex_indices for triangle in mesh.triangles])
    if faces.max() >= len(corners) or not np.abs(corners).max() < meshes.FARTHEST:
        raise InputError("a mesh's triangle names a corner that is not there, or is far out")
    return np.asarray(corners[faces])
