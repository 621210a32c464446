"""A scene as a Gazebo world. As in Leeway's own simulator, obstacles are sensed but push nothing."""

import re
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np

from leeway_gazebo import sdf
from leeway_gazebo.people import People
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.settings import Camera
from leeway_model.scene.solids import Obstacle, planes_of

NAME, ROBOT = "leeway", "robot"
CAMERA_FRAME, CAMERA_IMAGE = "camera_link", "/camera/depth"
STEP = 0.001
#: An actor comes to rest at each waypoint, so a steady path needs one this often, in seconds. It gets at most
#: this many.
PATH_STEP, MOST_STEPS = 0.05, 5000
CAMERA_RANGE = (0.05, 20.0)
#: The edge of what is drawn of a plane, in metres.
PLANE = 40.0
OBSTACLE_COLOUR, FLOOR_COLOUR = (0.93, 0.55, 0.2, 1.0), (0.6, 0.6, 0.62, 1.0)
SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "sensors": "Sensors",
    "imu": "Imu",
}


def left_out(scene: Scene) -> list[str]:
    """The parts of the scene that Gazebo's world cannot have."""
    return ["recording"] if scene.recording else []


def describe(robot: Robot, scene: Scene, speed: float = 1.0) -> ET.Element:
    """The <sdf> element, with the floor, obstacles, people and camera. The robot is spawned into it.

    It runs at no more than `speed` times real time.
    """
    root = ET.Element("sdf", version="1.9")
    world = sdf.add(root, "world", name=NAME)
    sdf.add(
        world, "physics", {"max_step_size": STEP, "real_time_factor": speed}, name="steps", type="ignored"
    )
    for file, name in SYSTEMS.items():
        content = {"render_engine": "ogre2"} if name == "Sensors" else None
        sdf.add(world, "plugin", content, filename=f"gz-sim-{file}-system", name=f"gz::sim::systems::{name}")
    sun = {"direction": (-0.4, 0.2, -0.9), "diffuse": (0.9, 0.9, 0.9, 1), "cast_shadows": False}
    sdf.add(world, "light", sun, name="sun", type="directional")
    for plane in planes_of(robot.surfaces):
        name = plane.name.split()[-1]
        _add_solid(world, name, replace(plane, name=name), FLOOR_COLOUR)
    for index, obstacle in enumerate(scene.obstacles):  # Gazebo gives some characters and names a meaning.
        name = f"obstacle_{index}_" + re.sub(r"\W+", "_", obstacle.name, flags=re.ASCII)
        _add_solid(world, name, obstacle, OBSTACLE_COLOUR)
    People(robot, scene).add_to(world)
    if scene.camera:
        _add_camera(world, scene.camera)
    return root


def camera_pose(camera: Camera) -> Array:
    """The camera's pose in Gazebo, as `world_from_camera`.

    Gazebo's clouds have x forward and z up, unlike an optical frame.
    """
    x, y, z = np.subtract(camera.look_at, camera.xyz)
    return poses.from_xyz_rpy(camera.xyz, (0, -np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)))


def _add_solid(world: ET.Element, name: str, solid: Obstacle, colour: tuple[float, ...]) -> None:
    corners = np.array([solid.xyz, *solid.path, solid.xyz])
    legs = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    if legs.any():
        times, first = np.unique(np.append(0, legs.cumsum()) / solid.speed, return_index=True)
        steps = np.union1d(times, np.linspace(0, times[-1], min(int(times[-1] / PATH_STEP) + 1, MOST_STEPS)))
        steps = steps[np.append(np.diff(steps) > 0.002, True)]  # Gazebo counts in milliseconds.
        along = [np.interp(steps, times, column) for column in corners[first].T]
        holder = sdf.add_actor(
            world, name, steps, np.column_stack([*along, np.tile(solid.rpy, (len(steps), 1))])
        )
    else:
        holder = sdf.add(world, "model", {"static": True, "pose": (*solid.xyz, *solid.rpy)}, name=name)
    sizes = {key: value for key in ("size", "radius", "length") if (value := getattr(solid, key))}
    if solid.shape == "mesh":
        sizes = {"uri": solid.file, "scale": (solid.scale,) * 3}
    geometry: dict[str, object] = {solid.shape: sizes or {"normal": (0, 0, 1), "size": (PLANE, PLANE)}}
    sdf.add_visual(holder, geometry, colour)


def _add_camera(world: ET.Element, camera: Camera) -> None:
    model = sdf.add(world, "model", {"static": True, "pose": camera_pose(camera)}, name="camera")
    optics = {
        "horizontal_fov": camera.field_of_view,
        "image": {"width": camera.width, "height": camera.height, "format": "R_FLOAT32"},
        "clip": dict(zip(("near", "far"), CAMERA_RANGE, strict=True)),
    }
    link = sdf.add(model, "link", name="link")
    sdf.add_sensor(link, "depth_camera", CAMERA_FRAME, CAMERA_IMAGE, camera.rate, camera=optics)
