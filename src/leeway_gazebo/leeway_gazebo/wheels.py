"""A mobile base in Gazebo: two driven wheels and four casters, under Gazebo's own differential drive.

They are in Gazebo's model alone, so the description's links and tf stay as they are.
"""

import itertools
import xml.etree.ElementTree as ET

from leeway_gazebo import places, sdf
from leeway_gazebo.simulation import Wheels
from leeway_model.robot import Robot
from leeway_model.sensing import odometry
from leeway_sim.platform import ODOMETRY_RATE

COMMANDS, TF = "cmd_vel", "/gazebo/tf"
#: Of each wheel, and of the casters together, in kg.
MASS = 2.0
#: A caster is a ball that slides freely. It is this far off the floor, in metres, so that the wheels carry
#: the base: on six rigid points they might carry nothing.
CASTER_LIFT = 0.0002


def add_to(urdf: ET.Element, robot: Robot, wheels: Wheels) -> None:
    """Put wheels under the root link, which is on the floor between them."""
    model, root, radius = sdf.add(urdf, "gazebo"), robot.world_frame, wheels.radius
    drive: dict[str, object] = {}
    for side, sign in (("left", 1), ("right", -1)):
        name = drive[f"{side}_joint"] = f"gazebo_{side}_wheel"
        _add_ball(_add_link(model, f"{name}_link", (0, sign * wheels.track / 2, radius), radius), radius)
        ends = {"parent": root, "child": f"{name}_link", "axis": {"xyz": (0, 1, 0)}}
        sdf.add(model, "joint", ends, name=name, type="revolute")
    small = radius / 4
    casters = _add_link(model, "gazebo_casters", (0, 0, small + CASTER_LIFT), radius)
    for x, y in itertools.product((-0.5, 0.5), repeat=2):
        ball = _add_ball(casters, small)
        sdf.add(ball, "pose", (x * wheels.caster_length, y * wheels.caster_width, 0, 0, 0, 0))
        sdf.add(ball, "surface", sdf.friction(0.0))
    sdf.add(model, "joint", {"parent": root, "child": "gazebo_casters"}, name="gazebo_weld", type="fixed")
    drive |= {
        "wheel_separation": wheels.track,
        "wheel_radius": radius,
        "topic": f"/{COMMANDS}",
        "odom_topic": f"/{odometry.TOPIC}",
        "tf_topic": TF,
        "frame_id": robot.fixed_frame,
        "child_frame_id": root,
        "odom_publish_frequency": ODOMETRY_RATE,
    }
    sdf.add_system(model, "DiffDrive", drive)
    places.add_publisher(model, places.BASE)


def _add_link(model: ET.Element, name: str, xyz: tuple[float, ...], radius: float) -> ET.Element:
    inertial = sdf.inertial(MASS, (0.4 * MASS * radius**2,) * 3)
    return sdf.add(model, "link", {"pose": (*xyz, 0, 0, 0), "inertial": inertial}, name=name)


def _add_ball(link: ET.Element, radius: float) -> ET.Element:
    """A ball touches the floor at one point, so the track is exact."""
    return sdf.add(link, "collision", {"geometry": {"sphere": {"radius": radius}}}, name=f"ball_{len(link)}")
