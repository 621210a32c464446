"""The robot as a camera sees it, for the links that have meshes."""

import xml.etree.ElementTree as ET

import numpy as np

from leeway_model.geometry import link_shapes
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import within
from leeway_sim.sensors.stereo import mesh_kernels


class Meshes:
    """Draws the robot's meshes into depth images.

    It takes a link's visual shapes if a mesh is among them, or else its collision shapes if one is there.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        #: Each such link's corners (v, 3) and faces (t, 3).
        self.links: dict[str, tuple[Array, Array]] = {}
        for link in ET.fromstring(robot.urdf).iterfind("link"):
            name = link.attrib["name"]
            with within(f"link {name}"):
                for shapes in (link_shapes.shapes(link, "visual"), link_shapes.shapes(link, "collision")):
                    if name not in self.links and any(shape.kind == "mesh" for shape in shapes):
                        triangles = [link_shapes.triangles(shape, robot.file.parent, {}) for shape in shapes]
                        corners, faces = np.unique(
                            np.concatenate(triangles).reshape(-1, 3), axis=0, return_inverse=True
                        )
                        self.links[name] = (corners, faces.reshape(-1, 3))

    def draw(
        self, depths: Array, q: Array, camera_from_world: Array, focal: float, fingers: float | None = None
    ) -> None:
        """Draw the links into (h, w) depths, with the arm at `q` and a gripper's joint at `fingers`."""
        world_from_body = self._robot.chain.forward(q)[0]
        for name, mesh in self.links.items():
            body, body_from_link = self._robot.link_mount(name, fingers)
            mesh_kernels.draw(
                depths, *mesh, camera_from_world @ world_from_body[body] @ body_from_link, focal
            )
