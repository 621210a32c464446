"""Adds to a robot's description what Gazebo needs: its control plugin, its sensors, and any wheels."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from leeway_gazebo import camera, lidars, sdf, wheels
from leeway_gazebo.simulation import Simulation
from leeway_model.errors import InputError
from leeway_model.robot import Robot, description, side_joints
from leeway_model.robot.placement import WORLD
from leeway_model.robot.skin_file import IMU_TOPIC

#: The robot's visuals have only the first of these bits and the lidars see only the second, so they see out.
ROBOT_FLAG, LIDAR_MASK = 1, 2
IMU_RATE = 125.0
NEAR = 0.01
#: The share of a position error that gz_ros2_control closes in a cycle. Its own 0.1 lags by ten.
POSITION_GAIN = 0.5
#: Gazebo's physics ignores a joint's drive for as long as a load holds it on a stop, or at its speed limit.
#: So its stops are this far beyond the limits, in radians or metres, and it may go this many times as fast.
OVERTRAVEL, OVERSPEED = 0.01, 100.0
#: Of a frame that has no mass of its own, in kg and kg m^2.
TOKEN_MASS, TOKEN_INERTIA = 1e-3, 1e-9


def equip(urdf: ET.Element, simulation: Simulation, parameter_files: Sequence[Path]) -> None:
    """Add the <gazebo> tags. Raises `InputError` for a robot that Gazebo could not simulate."""
    robot, scene = simulation.robot, simulation.scene
    carriers = _carriers(urdf, robot)
    if simulation.wheels:
        wheels.add_to(urdf, robot, simulation.wheels)
    else:
        _fix_base(urdf, robot)
    _widen_limits(urdf)
    _weigh_frames(urdf)
    plugin = sdf.add(
        sdf.add(urdf, "gazebo"),
        "plugin",
        {"ros": {"namespace": simulation.namespace}, "position_proportional_gain": POSITION_GAIN},
        filename="gz_ros2_control-system",
        name="gz_ros2_control::GazeboSimROS2ControlPlugin",
    )
    for file in parameter_files:
        sdf.add(plugin, "parameters", file)
    for link in urdf.findall("link[visual]"):
        sdf.add(urdf, "gazebo", {"visual": {"visibility_flags": ROBOT_FLAG}}, reference=link.attrib["name"])

    def mount(body: int, body_from_sensor: np.ndarray) -> tuple[ET.Element, np.ndarray]:
        if (link := carriers[body]) is None:
            raise InputError(f"Gazebo needs an <inertial> on the base of {robot.name}, which carries sensors")
        pose = np.linalg.inv(robot.chain.links[link][1]) @ body_from_sensor
        return sdf.add(urdf, "gazebo", reference=link), pose

    rate = min(robot.settings.skin.rate, lidars.MOST_RATE)
    for lidar in lidars.lidars(robot) if simulation.skin else ():
        tag, pose = mount(lidar.body, lidars.body_from_lidar(lidar))
        rays = _rays(robot.settings.skin.max_range + lidars.MOST_SPREAD, scene.noise)
        sdf.add_sensor(tag, "gpu_lidar", lidar.frame, f"/{lidars.TOPIC}", rate, pose=pose, lidar=rays)
    for name in scene.imus:
        tag, pose = mount(*(robot.calibrated.get(name) or robot.chain.links[name]))
        sdf.add_sensor(tag, "imu", name, f"/{IMU_TOPIC}", IMU_RATE, pose=pose)
    if scene.camera and camera.rides(robot, scene.camera):
        parent, parent_from_camera = camera.mount(robot, scene.camera)
        body, body_from_parent = robot.chain.links[parent]
        tag, pose = mount(body, body_from_parent @ parent_from_camera)
        camera.add_to(tag, scene.camera, pose)


def _fix_base(urdf: ET.Element, robot: Robot) -> None:
    """Hang the robot from the world. Its still links collide with nothing, as they stand on something."""
    for link in urdf.iterfind("link"):
        if robot.chain.links[link.attrib["name"]][0] == 0:
            link[:] = [part for part in link if part.tag != "collision"]
    if robot.world_frame != WORLD:  # Gazebo holds a robot still only by a link of that name.
        ET.SubElement(urdf, "link", name=WORLD)
        description.weld(urdf, WORLD, robot.world_frame, np.eye(4))


def _widen_limits(urdf: ET.Element) -> None:
    """Leave the joints' limits to the controller, which keeps inside them."""
    for joint in urdf.iterfind("joint[limit]"):
        limit = joint.findall("limit")[0]
        limit.set("velocity", f"{OVERSPEED * float(limit.get('velocity', 0)):.9g}")
        if joint.get("type") in ("revolute", "prismatic"):
            lower, upper = side_joints.position_range(joint)
            limit.attrib.update(lower=f"{lower - OVERTRAVEL:.9g}", upper=f"{upper + OVERTRAVEL:.9g}")


def _carriers(urdf: ET.Element, robot: Robot) -> list[str | None]:
    """For each body, a link with a mass. Gazebo drops a moving body that has none, and all beyond it."""
    carriers: list[str | None] = [None] * (len(robot.joint_names) + 1)
    for link in urdf.iterfind("link"):
        if _has_mass(link) and (name := link.attrib["name"]) != WORLD:
            body = robot.chain.links[name][0]
            carriers[body] = carriers[body] or name
    for joint, carrier in zip(robot.joint_names, carriers[1:], strict=True):
        if carrier is None:
            raise InputError(f"Gazebo needs an <inertial> with a mass on the link that {joint} moves")
    return carriers


def _has_mass(link: ET.Element) -> bool:
    return any(float(mass.get("value", 0)) > 0 for mass in link.iterfind("inertial/mass"))


def _weigh_frames(urdf: ET.Element) -> None:
    """Give a token mass to each massless link that a moving joint hangs from.

    Some releases of sdformat drop a moving joint, and all beyond it, if its parent has no mass.
    """
    moving = (joint for joint in urdf.iterfind("joint") if joint.get("type") != "fixed")
    parents = {parent.get("link") for joint in moving for parent in joint.iterfind("parent")} - {WORLD}
    for link in urdf.iterfind("link"):
        if link.get("name") in parents and not _has_mass(link):
            link[:] = [part for part in link if part.tag != "inertial"]
            inertial = sdf.add(link, "inertial")
            sdf.add(inertial, "mass", value=str(TOKEN_MASS))
            moments = dict.fromkeys(("ixx", "iyy", "izz"), str(TOKEN_INERTIA))
            sdf.add(inertial, "inertia", ixy="0", ixz="0", iyz="0", **moments)


def _rays(far: float, noise: float) -> dict[str, object]:
    def fan(count: int) -> dict[str, float]:
        edge = (count - 1) * lidars.STEP / 2
        return {"samples": count, "resolution": 1, "min_angle": -edge, "max_angle": edge}

    return {
        "scan": {"horizontal": fan(lidars.COLUMNS), "vertical": fan(lidars.ROWS)},
        "range": {"min": NEAR, "max": far},
        "noise": {"type": "gaussian", "mean": 0.0, "stddev": noise},
        "visibility_mask": LIDAR_MASK,
    }
