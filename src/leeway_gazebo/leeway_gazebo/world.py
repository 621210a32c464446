"""A scene as a Gazebo world. What stands still is solid, and what follows a script is only seen."""

import re
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np

from leeway_gazebo import camera, places, sdf, stepping
from leeway_gazebo.people import People
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.parts import Part
from leeway_model.scene.solids import Obstacle, planes_of
from leeway_sim.world import OBSTACLE_COLOUR, PART_COLOUR

NAME, ROBOT = "leeway", "robot"
#: An actor comes to rest at each waypoint, so a steady path needs one this often, in seconds. It gets at most
#: this many.
PATH_STEP, MOST_STEPS = 0.05, 5000
#: The edge of what is drawn of a plane, in metres.
PLANE = 40.0
FLOOR_COLOUR = (0.6, 0.6, 0.62, 1.0)
SYSTEMS = ("Physics", "UserCommands", "SceneBroadcaster", "Sensors", "Imu")


def left_out(scene: Scene) -> list[str]:
    """The parts of the scene that Gazebo's world cannot have."""
    given = {"recording": scene.recording, "cell": scene.cell, "odometry_error": any(scene.odometry_error)}
    return [name for name, value in given.items() if value]


def describe(robot: Robot, scene: Scene, speed: float = 1.0) -> ET.Element:
    """The <sdf> element, with the floor, obstacles, parts, people and camera. The robot is spawned into it.

    It runs at no more than `speed` times real time.
    """
    root = ET.Element("sdf", version="1.9")
    world = sdf.add(root, "world", name=NAME)
    sdf.add(
        world,
        "physics",
        {"max_step_size": stepping.STEP, "real_time_factor": speed},
        name="steps",
        type="ignored",
    )
    for name in SYSTEMS:
        sdf.add_system(world, name, {"render_engine": "ogre2"} if name == "Sensors" else None)
    stepping.add_to(world)
    sun = {"direction": (-0.4, 0.2, -0.9), "diffuse": (0.9, 0.9, 0.9, 1), "cast_shadows": False}
    sdf.add(world, "light", sun, name="sun", type="directional")
    for plane in planes_of(robot.surfaces):
        name = plane.name.split()[-1]
        _add_solid(world, name, replace(plane, name=name), FLOOR_COLOUR)
    for index, obstacle in enumerate(scene.obstacles):  # Gazebo gives some characters and names a meaning.
        name = f"obstacle_{index}_" + re.sub(r"\W+", "_", obstacle.name, flags=re.ASCII)
        _add_solid(world, name, obstacle, OBSTACLE_COLOUR)
    for index, part in enumerate(scene.parts):
        _add_part(world, places.part_name(index), part)
    People(robot, scene).add_to(world)
    if scene.camera and not camera.rides(robot, scene.camera):
        stand = sdf.add(world, "model", {"static": True}, name="camera")
        camera.add_to(sdf.add(stand, "link", name="link"), scene.camera, camera.mount(robot, scene.camera)[1])
    return root


def _add_solid(world: ET.Element, name: str, solid: Obstacle, colour: tuple[float, ...]) -> None:
    corners = np.array([solid.xyz, *solid.path, solid.xyz])
    legs = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    if not legs.any():
        model = sdf.add(world, "model", {"static": True, "pose": (*solid.xyz, *solid.rpy)}, name=name)
        _add_body(model, solid, colour)
        return
    times, first = np.unique(np.append(0, legs.cumsum()) / solid.speed, return_index=True)
    steps = np.union1d(times, np.linspace(0, times[-1], min(int(times[-1] / PATH_STEP) + 1, MOST_STEPS)))
    steps = steps[np.append(np.diff(steps) > 0.002, True)]  # Gazebo counts in milliseconds.
    along = [np.interp(steps, times, column) for column in corners[first].T]
    actor = sdf.add_actor(world, name, steps, np.column_stack([*along, np.tile(solid.rpy, (len(steps), 1))]))
    sdf.add_visual(actor, _geometry(solid), colour)


def _add_part(world: ET.Element, name: str, part: Part) -> None:
    solid, (x, y, z) = part.solid, np.square(part.size)
    model = sdf.add(world, "model", {"pose": (*solid.xyz, *solid.rpy)}, name=name)
    if part.shape == "cylinder":
        x = y = 0.75 * max(x, y)  # A box with such squares of its edges has the same moments.
    moments = tuple(part.mass / 12 * np.array([y + z, x + z, x + y]))
    sdf.add(_add_body(model, solid, PART_COLOUR), "inertial", sdf.inertial(part.mass, moments))
    places.add_publisher(model, name)


def _add_body(model: ET.Element, solid: Obstacle, colour: tuple[float, ...]) -> ET.Element:
    """Give a model one link that is seen and solid, and return the link."""
    link = sdf.add_visual(model, _geometry(solid), colour)
    sdf.add(link, "collision", {"geometry": _geometry(solid)}, name="collision")
    return link


def _geometry(solid: Obstacle) -> dict[str, object]:
    sizes = {key: value for key in ("size", "radius", "length") if (value := getattr(solid, key))}
    if solid.shape == "mesh":
        sizes = {"uri": solid.file, "scale": (solid.scale,) * 3}
    return {solid.shape: sizes or {"normal": (0, 0, 1), "size": (PLANE, PLANE)}}
