"""Turns drawings into viser's scene nodes, and changes those nodes in place where it can."""

from typing import Any, NamedTuple

import numpy as np
import viser

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_viewer import picture
from leeway_viewer.picture import Drawing, Label, Lines, Mesh, Points, Solid


class PointStyle(NamedTuple):
    """How a topic's points are drawn: their RGB from 0 to 1, and their size in metres for an arm of 1 m."""

    colour: Array
    size: float


BACKGROUND = np.array([0.14, 0.16, 0.2])
#: Any other topic's points are drawn as a camera's.
POINT_STYLES = {
    picture.SKIN_POINTS: PointStyle(np.array([1.0, 0.84, 0.35]), 0.009),
    picture.CAMERA_POINTS: PointStyle(np.array([0.59, 0.67, 0.92]), 0.004),
    picture.OBSTACLE_POINTS: PointStyle(np.array([0.95, 0.95, 0.95]), 0.007),
    picture.MEMORY_POINTS: PointStyle(np.array([0.8, 0.35, 0.95]), 0.012),
    picture.REMOVED_POINTS: PointStyle(np.array([0.3, 0.55, 0.45]), 0.004),
}
#: The length that the robot's reach takes in a modest window, in pixels.
REACH_PIXELS = 450
MAX_LABEL = 120


def place(node: Any, pose: Array) -> None:
    """Move a scene node to a pose in its parent."""
    node.position = pose[:3, 3]
    node.wxyz = np.roll(poses.quaternion_of(pose), 1)


def pose_of(node: Any) -> Array:
    """Read a scene node's pose in its parent."""
    return poses.from_xyz_quaternion(node.position, np.roll(node.wxyz, -1))


def to_bytes(rgb: Any) -> Array:
    """Convert colours from 0 to 1 to bytes."""
    return np.rint(255 * np.clip(np.nan_to_num(rgb), 0, 1)).astype(np.uint8)


def add_solid(scene: viser.SceneApi, path: str, solid: Solid | Mesh) -> Any:
    """Add a scene node for a solid or a mesh."""
    *rgb, opacity = solid.colour
    appearance: dict[str, Any] = {
        "color": tuple(to_bytes(rgb).tolist()),
        "opacity": opacity if opacity < 1 else None,
        "scale": 1.0 if isinstance(solid, Mesh) else solid.size,
        "receive_shadow": False,
    }
    node: Any
    if isinstance(solid, Mesh):
        node = scene.add_mesh_simple(
            path, solid.vertices, solid.faces, flat_shading=True, side="double", **appearance
        )
    elif solid.shape == "box":
        node = scene.add_box(path, **appearance)
    elif solid.shape == "cylinder":
        node = scene.add_cylinder(path, radius=0.5, **appearance)
    else:
        node = scene.add_icosphere(path, radius=0.5, **appearance)
    place(node, solid.pose)
    return node


def can_reuse(old: Drawing, new: Drawing) -> bool:
    """Whether the node made for `old` can show `new`."""
    if isinstance(old, Solid) and isinstance(new, Solid):
        return (old.shape, old.colour) == (new.shape, new.colour)
    if isinstance(old, Mesh) and isinstance(new, Mesh):
        return old.vertices is new.vertices and old.colour == new.colour
    return type(old) is type(new)


def paint(scene: viser.SceneApi, path: str, drawing: Drawing, node: Any, *, topic: str, reach: float) -> Any:
    """Show a drawing in `node`, or in a new one at `path` if that is None, and return the node.

    `topic` chooses the style of points. Points, lines and text are sized for an arm of `reach` metres.
    """
    if isinstance(drawing, Solid):
        node = node or add_solid(scene, path, drawing)
        node.scale = drawing.size
    elif isinstance(drawing, Mesh):
        node = node or add_solid(scene, path, drawing)
    elif isinstance(drawing, Label):
        node = node or scene.add_label(
            path, "", anchor="top-center", font_size_mode="scene", font_scene_height=0.033 * reach
        )
        node.text = drawing.text[:MAX_LABEL]
    elif isinstance(drawing, Lines):
        node = _lines(scene, path, drawing, node, reach)
    else:
        node = _points(scene, path, drawing, node, topic=topic, reach=reach)
    place(node, drawing.pose)
    return node


def _faded(rgb: Array, opacity: Array) -> Array:
    """Imitate transparency by mixing with the background, since viser's lines and points are opaque."""
    return to_bytes(BACKGROUND + np.clip(opacity, 0, 1) * (rgb - BACKGROUND))


def _lines(scene: viser.SceneApi, path: str, lines: Lines, node: Any, reach: float) -> Any:
    # Half of the faintness goes into the width, or faint lines would be dark stripes on a pale robot.
    share = np.sqrt(np.clip(lines.colours[..., 3:], 0, 1))
    colours = _faded(lines.colours[..., :3], share)
    node = node or scene.add_line_segments(path, lines.segments, colours, thickness_units="screen")
    node.points, node.colors = lines.segments, colours
    node.thickness = float(np.clip(REACH_PIXELS * lines.width / reach * share.max(), 0.7, 5))
    return node


def _points(scene: viser.SceneApi, path: str, points: Points, node: Any, *, topic: str, reach: float) -> Any:
    style = POINT_STYLES.get(topic, POINT_STYLES[picture.CAMERA_POINTS])
    colours = _faded(style.colour, 0.4 + 0.6 * points.intensities[:, None])
    node = node or scene.add_point_cloud(
        path,
        points.positions,
        colours,
        point_size=style.size * reach**0.7,
        point_shape="circle",
        point_shading="flat",
        precision="float32",
    )
    node.points, node.colors = points.positions, colours
    return node
