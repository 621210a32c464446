"""Meshes made of slabs, and scenes that hold them."""

import numpy as np
import trimesh
import yaml

from leeway_model.scene import load_scene

#: Each slab's lowest and highest corner. The bin is open at the top, and has its origin under its middle.
BIN = [
    ((-0.22, -0.25, 0), (0.22, 0.25, 0.01)),
    ((-0.22, -0.25, 0), (-0.21, 0.25, 0.2)),
    ((0.21, -0.25, 0), (0.22, 0.25, 0.2)),
    ((-0.22, -0.25, 0), (0.22, -0.24, 0.2)),
    ((-0.22, 0.24, 0), (0.22, 0.25, 0.2)),
]


def slabs(bounds):
    return np.concatenate([trimesh.creation.box(bounds=each).triangles for each in bounds])


def write_mesh(file, corners):
    faces = np.arange(3 * len(corners)).reshape(-1, 3)
    trimesh.Trimesh(np.reshape(corners, (-1, 3)), faces, process=False).export(file)
    return file


def scene_with(folder, robot, obstacle, **more):
    """A scene whose one obstacle is the mesh "bin", from bin.stl unless `obstacle` names another file."""
    obstacles = [{"name": "bin", "shape": "mesh", "file": "bin.stl", "xyz": [0.5, 0, 0]} | obstacle]
    (file := folder / "scene.yaml").write_text(yaml.safe_dump({"version": 1, "obstacles": obstacles, **more}))
    return load_scene(file, robot)
