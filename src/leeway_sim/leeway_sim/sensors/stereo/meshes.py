"""The robot as a camera sees it, for the links that have meshes."""

import xml.etree.ElementTree as ET

import numpy as np

from leeway_model.geometry import link_shapes, mesh_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.shell import LinkMesh, has_mesh, seen_shapes
from leeway_model.settings import within


class Meshes:
    """Draws the links that have a mesh among their `seen_shapes` into depth images."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.links: dict[str, LinkMesh] = {}
        for link in ET.fromstring(robot.urdf).iterfind("link"):
            name = link.attrib["name"]
            with within(f"link {name}"):
                if has_mesh(shapes := seen_shapes(link)):
                    triangles = [link_shapes.triangles(shape, robot.file.parent, {}) for shape in shapes]
                    self.links[name] = LinkMesh.of(np.concatenate(triangles))

    def draw(
        self, depths: Array, q: Array, camera_from_world: Array, focal: float, fingers: float | None = None
    ) -> None:
        """Draw the links into (h, w) depths, with the arm at `q` and a gripper's joint at `fingers`."""
        world_from_body = self._robot.chain.forward(q)[0]
        faces, pinhole = (
            np.empty(depths.shape, np.int32),
            np.array([focal, focal, *(np.array(depths.shape[::-1]) - 1) / 2]),
        )
        for name, mesh in self.links.items():
            body, body_from_link = self._robot.link_mount(name, fingers)
            pose = camera_from_world @ world_from_body[body] @ body_from_link
            mesh_kernels.draw(depths, faces, *mesh, pose, pinhole, 0)
