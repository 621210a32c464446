"""Turns drawings into viser's scene nodes, and changes those nodes in place where it can."""

from typing import Any

import numpy as np
import viser

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_viewer import picture
from leeway_viewer.picture import Drawing, Key, Label, Lines, Mesh, Points, Solid

BACKGROUND = np.array([0.14, 0.16, 0.2])
#: Each topic's colour of points, and their size for an arm of 1 m. Any other topic's are a camera's.
POINT_STYLES = {
    picture.SKIN_POINTS: (np.array([1.0, 0.84, 0.35]), 0.009),
    picture.CAMERA_POINTS: (np.array([0.59, 0.67, 0.92]), 0.004),
    picture.OBSTACLE_POINTS: (np.array([0.95, 0.95, 0.95]), 0.007),
    picture.MEMORY_POINTS: (np.array([0.8, 0.35, 0.95]), 0.012),
    picture.REMOVED_POINTS: (np.array([0.3, 0.55, 0.45]), 0.004),
}
#: The length that the robot's reach takes in a modest window, in pixels.
REACH_PIXELS = 450
MAX_LABEL = 120


def place(node: Any, pose: Array) -> None:
    """Move a scene node to a pose in its parent."""
    node.position = pose[:3, 3]
    node.wxyz = np.roll(poses.quaternion_of(pose), 1)


def pose_of(node: Any) -> Array:
    """A scene node's pose in its parent."""
    return poses.from_xyz_quaternion(node.position, np.roll(node.wxyz, -1))


def to_bytes(rgb: Any) -> Array:
    """Colours from 0 to 1 as bytes."""
    return np.rint(255 * np.clip(np.nan_to_num(rgb), 0, 1)).astype(np.uint8)


def add_solid(scene: viser.SceneApi, path: str, solid: Solid | Mesh) -> Any:
    """A new node for a solid or a mesh."""
    opacity = solid.colour[3]
    look: dict[str, Any] = {
        "color": tuple(to_bytes(solid.colour[:3]).tolist()),
        "opacity": opacity if opacity < 1 else None,
        "scale": 1.0 if isinstance(solid, Mesh) else solid.size,
        "receive_shadow": False,
    }
    node: Any
    if isinstance(solid, Mesh):
        node = scene.add_mesh_simple(
            path, solid.vertices, solid.faces, flat_shading=True, side="double", **look
        )
    elif solid.shape == "box":
        node = scene.add_box(path, **look)
    elif solid.shape == "cylinder":
        node = scene.add_cylinder(path, radius=0.5, **look)
    else:
        node = scene.add_icosphere(path, radius=0.5, **look)
    place(node, solid.pose)
    return node


def fits(old: Drawing, new: Drawing) -> bool:
    """Whether the node made for `old` can show `new`."""
    if isinstance(old, Solid) and isinstance(new, Solid):
        return (old.shape, old.colour) == (new.shape, new.colour)
    return type(old) is type(new)


def paint(scene: viser.SceneApi, path: str, key: Key, drawing: Drawing, node: Any, reach: float) -> Any:
    """Show a drawing in `node`, or in a new one at `path` if that is None."""
    if isinstance(drawing, Solid):
        node = node or add_solid(scene, path, drawing)
        node.scale = drawing.size
    elif isinstance(drawing, Label):
        node = node or scene.add_label(
            path, "", anchor="top-center", font_size_mode="scene", font_scene_height=0.033 * reach
        )
        node.text = drawing.text[:MAX_LABEL]
    elif isinstance(drawing, Lines):
        node = _lines(scene, path, drawing, node, reach)
    else:
        node = _points(scene, path, drawing, node, reach, key.topic)
    place(node, drawing.pose)
    return node


def _faded(rgb: Array, opacity: Array) -> Array:
    """viser's lines and points are opaque, so faint ones are mixed with the background."""
    return to_bytes(BACKGROUND + np.clip(opacity, 0, 1) * (rgb - BACKGROUND))


def _lines(scene: viser.SceneApi, path: str, lines: Lines, node: Any, reach: float) -> Any:
    # Half of the faintness goes into the width, or faint lines would be dark stripes on a pale robot.
    share = np.sqrt(np.clip(lines.colours[..., 3:], 0, 1))
    colours = _faded(lines.colours[..., :3], share)
    node = node or scene.add_line_segments(path, lines.ends, colours, thickness_units="screen")
    node.points, node.colors = lines.ends, colours
    node.thickness = float(np.clip(REACH_PIXELS * lines.width / reach * share.max(), 0.7, 5))
    return node


def _points(scene: viser.SceneApi, path: str, points: Points, node: Any, reach: float, topic: str) -> Any:
    colour, size = POINT_STYLES.get(topic, POINT_STYLES[picture.CAMERA_POINTS])
    colours = _faded(colour, 0.4 + 0.6 * points.strengths[:, None])
    node = node or scene.add_point_cloud(
        path,
        points.places,
        colours,
        point_size=size * reach**0.7,
        point_shape="circle",
        point_shading="flat",
        precision="float32",
    )
    node.points, node.colors = points.places, colours
    return node
