"""The web view: a viser server on the loopback interface that shows pictures of one robot."""

import contextlib
import io
import itertools
import logging
from typing import Any, NamedTuple

import numpy as np
import viser
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot import Robot, mount
from leeway_viewer import painting, picture
from leeway_viewer.panel import status_html
from leeway_viewer.picture import Drawing, Key, Mesh, Picture, Solid
from leeway_viewer.robot_shapes import finger_links, robot_solids

HOST = "127.0.0.1"
#: viser tries up to 1000 ports from the one asked for.
HIGHEST_PORT = 64_535
#: A mobile robot's floor is this many times as wide.
MOBILE_FLOOR_SCALE = 5.0
#: In pixels.
PANEL_WIDTH = 280
#: The checkboxes of the panel, by topic. Any other cloud goes with the camera's.
LAYERS = {
    picture.SKIN_MARKERS: "Beams",
    picture.SKIN_POINTS: "Skin points",
    picture.CAMERA_POINTS: "Clouds",
    picture.OBSTACLE_POINTS: "Obstacle points",
    picture.MEMORY_POINTS: "Remembered, out of sight",
    picture.REMOVED_POINTS: "Removed as the robot",
    picture.DISTANCE_MARKERS: "Clearances",
    picture.CONTROLLER_MARKERS: "Goal",
    picture.TOOLPATH_MARKERS: "Toolpath",
    picture.BASE_MARKERS: "Field",
    picture.SIM_MARKERS: "Obstacles",
}

# Browsers open spare connections and drop them unused, which websockets would report with a traceback.
logging.getLogger("websockets.server").setLevel(logging.CRITICAL)


class LocalServer(viser.ViserServer):
    """A viser server that never opens a public tunnel.

    Hiding the share button is not enough, because a page can still ask for one.
    """

    def request_share_url(self, verbose: bool = True) -> None:
        return None


class _Shown(NamedTuple):
    """A drawing, and the scene node that shows it."""

    drawing: Drawing
    node: Any


class View:
    """Serves a web page that shows pictures of one robot.

    It listens on `port` or the next free one, and 0 takes any. `url` says where.
    """

    def __init__(self, robot: Robot, port: int, skin: bool = True) -> None:
        if not 0 <= port <= HIGHEST_PORT:
            raise InputError(f"port must be from 0 to {HIGHEST_PORT}, got {port}")
        self.robot, self._skin = robot, skin
        with contextlib.redirect_stdout(io.StringIO()):  # viser prints a banner even when told to be quiet.
            self.server = LocalServer(host=HOST, port=port, label=f"Leeway: {robot.name}", verbose=False)
        self.url = f"http://{HOST}:{self.server.get_port()}"
        self._shown: dict[Key, _Shown] = {}
        self._paths = (f"/drawings/{number}" for number in itertools.count())
        self._set_up_scene()
        self._bodies = self._add_robot()

        gui = self.server.gui
        gui.configure_theme(
            dark_mode=True, show_logo=False, show_share_button=False, brand_color=(70, 170, 220)
        )
        # A docked panel takes its width from the scene's, where a floating one would lie over the scene.
        gui.main_panel.dock_right()
        gui.main_panel.set_width(PANEL_WIDTH)
        self._panel = gui.add_html("")
        with gui.add_folder("Show", expand_by_default=False):
            self._checkboxes = {
                topic: gui.add_checkbox(label, True)
                for topic, label in LAYERS.items()
                if topic != picture.BASE_MARKERS or robot.settings.mobile
            }
        self.show(Picture())

    @property
    def has_clients(self) -> bool:
        """Whether any page is open."""
        return bool(self.server.get_clients())

    def show(self, now: Picture) -> None:
        """Show a picture, sending only what has changed.

        Without joint positions the robot is hidden, because its pose would be a guess.
        """
        drawings = {
            key: drawing
            for key, drawing in now.drawings.items()
            if self._checkboxes.get(key.topic, self._checkboxes[picture.CAMERA_POINTS]).value
        }
        with self.server.atomic():
            for body in self._bodies[1:]:
                body.visible = now.q is not None
            if now.q is not None:
                root_from_bodies, _ = self.robot.chain.forward(now.q)
                mounts = (self.robot.link_mount(link, now.fingers) for link in finger_links(self.robot))
                fingers = [root_from_bodies[body] @ pose for body, pose in mounts]
                for body, root_from_body in zip(self._bodies, [*root_from_bodies, *fingers], strict=True):
                    painting.place(body, now.fixed_from_root @ root_from_body)
            for key, old in list(self._shown.items()):
                if key not in drawings or not painting.can_reuse(old.drawing, drawings[key]):
                    self._shown.pop(key).node.remove()
            for key, drawing in drawings.items():
                shown, node = self._shown.get(key, (None, None))
                if drawing is not shown:
                    path = node.name if node else next(self._paths)
                    node = painting.paint(
                        self.server.scene, path, drawing, node, topic=key.topic, reach=self.robot.size
                    )
                    self._shown[key] = _Shown(drawing, node)
            self._panel.content = status_html(now.statuses)

    def solids(self, topic: str) -> dict[str, Any]:
        """Find the scene nodes of one topic's solids whose marker id is 0, by their namespaces."""
        return {
            key.namespace: node
            for key, (drawing, node) in self._shown.items()
            if key.topic == topic and key.id == 0 and isinstance(drawing, Solid | Mesh)
        }

    def close(self) -> None:
        """Stop the server."""
        with contextlib.redirect_stdout(io.StringIO()):
            self.server.stop()

    def _set_up_scene(self) -> None:
        scene, reach = self.server.scene, self.robot.size
        scene.set_background_image(np.tile(painting.to_bytes(painting.BACKGROUND), (2, 2, 1)), format="png")
        # Plain lights, with no shadows or environment map, stay usable without a graphics card.
        scene.configure_environment_map(None)
        scene.configure_default_lights(enabled=False, cast_shadow=False)
        scene.add_light_ambient("/lights/fill", intensity=0.9)
        scene.add_light_directional("/lights/key", intensity=2.0, position=(2.0, -1.0, 3.0))
        scene.add_light_directional("/lights/rim", color=(170, 200, 255), intensity=0.8, position=(-2, 2, 1))
        reach *= MOBILE_FLOOR_SCALE if self.robot.settings.mobile else 1.0
        cell = 0.1 if reach < 2 else 0.5
        ground = [mount.Surface(mount.FLOOR, poses.from_xyz_rpy((0, 0, self.robot.settings.floor or 0.0)))]
        foot = self.robot.world_from_mount[:3, 3]
        for name, pose in [*ground, *(each for each in self.robot.surfaces if each.name == mount.MOUNT)]:
            width = 6 * reach if name == mount.FLOOR else 2 * reach
            scene.add_grid(
                f"/{name.split()[-1]}",
                width=width,
                height=width,
                cell_size=cell,
                section_size=5 * cell,
                cell_color=(62, 69, 84),
                section_color=(84, 94, 114),
                fade_from="origin",
                fade_distance=2.5 * reach + float(np.linalg.norm(foot)),
                shadow_opacity=0.0,
                position=(*foot[:2], pose[2, 3]),
                wxyz=Rotation.from_matrix(pose[:3, :3]).as_quat()[[3, 0, 1, 2]],
            )

        # The frame holds the base, the tool at home, the status text one reach above the base, and a
        # person who stands in front. It looks from the side, so that they do not hide the arm.
        mount_from_world = poses.inverse(self.robot.world_from_mount)
        tool_x, tool_y, _, _ = (
            mount_from_world @ self.robot.world_from_tool(self.robot.configuration("home"))[:, 3]
        )
        ahead = (
            0.6 if abs(self.robot.world_from_mount[2, 2]) < 0.7 else 1.7
        )  # On a wall, the arm works below.
        middle = poses.apply(
            self.robot.world_from_mount, np.array([ahead * tool_x, ahead * tool_y, 0.45 * reach])
        )
        side = -self.robot.world_from_mount[:3, 1] * np.sign(self.robot.world_from_mount[2, 2] + 0.5)
        camera = self.server.initial_camera
        camera.look_at = middle
        camera.position = middle + reach * (1.95 * side + (0.1, 0.0, 0.45))
        camera.fov = 0.72
        if self.robot.settings.mobile:  # From above, with room ahead of it.
            camera.look_at, camera.position = (4.6, 0.0, 0.3), (3.8, -7.5, 5.5)

    def _add_robot(self) -> list[viser.FrameHandle]:
        scene, robot = self.server.scene, self.robot
        count = len(robot.joint_names) + 1 + len(finger_links(robot))
        bodies = [scene.add_frame(f"/robot/{n}", show_axes=False) for n in range(count)]
        for number, (body, solid) in enumerate(robot_solids(robot)):
            painting.add_solid(scene, f"/robot/{body}/{number}", solid)
        mounts = [robot.chain.link(sensor) for sensor in robot.sensors if self._skin]
        for body in {body for body, _ in mounts}:
            scene.add_point_cloud(
                f"/robot/{body}/sensors",
                np.array([pose[:3, 3] for parent, pose in mounts if parent == body]),
                colors=(20, 110, 150),
                point_size=0.004 * robot.size**0.7,
                point_shape="circle",
                point_shading="flat",
                precision="float32",
            )
        return bodies
