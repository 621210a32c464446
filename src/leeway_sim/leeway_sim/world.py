"""The MuJoCo model of a robot's URDF in a scene."""

import dataclasses
import math
import xml.etree.ElementTree as ET
from collections.abc import Container
from typing import Any

import mujoco
import numpy as np
from scipy.spatial import ConvexHull

from leeway_model.errors import InputError
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import MAX_HELD
from leeway_model.scene import Scene, meshes
from leeway_model.scene.solids import Obstacle, planes_of
from leeway_model.sensing import skeleton
from leeway_model.settings import within
from leeway_sim import ray_kernels
from leeway_sim.fingers import FingerGeoms

GEOM = mujoco.mjtGeom
SHAPES = {
    "box": GEOM.mjGEOM_BOX,
    "cylinder": GEOM.mjGEOM_CYLINDER,
    "sphere": GEOM.mjGEOM_SPHERE,
    "plane": GEOM.mjGEOM_PLANE,
}
#: Mesh obstacles are alone in this one of MuJoCo's six groups of geoms, so that rays can be cast at only
#: them.
MESH_GROUP = 5
#: How the solids are drawn, here and in Gazebo.
OBSTACLE_COLOUR = (0.93, 0.55, 0.2, 1.0)
PART_COLOUR = (0.3, 0.75, 0.4, 1.0)


class World:
    """The MuJoCo model of the robot and the scene, and its state.

    Obstacles are sensed and measured, but push nothing.

    The model is in the arm's world frame. Solids and people are given in the scene's, which is the same until
    a mobile base moves.
    """

    def __init__(self, robot: Robot, scene: Scene, timestep: float) -> None:
        try:
            spec, names, proxies = _robot_spec(robot)
            for sensor in robot.sensors:
                spec.body(sensor).add_site(name=sensor)
            self.solids = [
                *scene.obstacles,
                *(part.solid for part in scene.parts),
                *planes_of(robot.surfaces),
            ]
            for index, solid in enumerate(self.solids):
                _add_solid(spec, f"solid {index}", solid)
            for name in scene.imus:
                for kind in (mujoco.mjtSensor.mjSENS_ACCELEROMETER, mujoco.mjtSensor.mjSENS_GYRO):
                    spec.add_sensor(type=kind, objtype=mujoco.mjtObj.mjOBJ_SITE, objname=name)
            for index, radius in enumerate(np.tile(skeleton.RADII, len(scene.people))):
                body = spec.worldbody.add_body(name=f"part {index}", mocap=True)
                body.add_geom(name=f"part {index}", type=GEOM.mjGEOM_CAPSULE, size=(radius, 0.1, 0.0))
            for index in range(MAX_HELD):
                spec.worldbody.add_geom(name=f"spare {index}", size=(0.1, 0.1, 0.1), rgba=(0, 0, 0, 0))
            spec.compiler.fusestatic = True
            spec.compiler.discardvisual = False  # A mesh obstacle would count as one.
            spec.option.timestep = timestep
            spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
            self.model = spec.compile()
        except ValueError as error:
            raise InputError(f"the simulator cannot load {robot.name}: {error}") from None
        model = self.model
        model.dof_armature[:] = [robot.settings.joints[name].armature for name in robot.joint_names]
        model.dof_damping[:] = 0.0
        self.data = mujoco.MjData(model)
        #: The link of each of the robot's geoms.
        self.links = {model.geom(f"link {index}").id: name for index, name in enumerate(names)}
        self._proxies = {model.geom(f"capsule {index}").id: name for index, name in enumerate(proxies)}
        self.solid_geoms = [model.geom(f"solid {index}").id for index in range(len(self.solids))]
        #: For the ground truth to shape and place as what the robot holds. No sensor sees them.
        self.spare_geoms = [model.geom(f"spare {index}").id for index in range(MAX_HELD)]
        parts = [model.geom(f"part {index}").id for index in range(len(scene.people) * len(skeleton.PARTS))]
        #: The geoms of each person's parts.
        self.people = dict(
            zip(
                (each.name for each in scene.people),
                np.reshape(parts, (-1, len(skeleton.PARTS))),
                strict=True,
            )
        )
        #: Which of `solids` are loose parts.
        self.loose = range(len(scene.obstacles), len(scene.obstacles) + len(scene.parts))
        self.imus = scene.imus
        self.mobile = bool(robot.settings.mobile)
        self.root_from_scene, self.base_twist = np.eye(4), np.zeros(3)
        #: The position and the quaternion of each solid and each part of a person, in the scene.
        self._places, self._turns = self.data.mocap_pos, self.data.mocap_quat
        if self.mobile:
            self._places, self._turns = self._places.copy(), self._turns.copy()
        self.sensor_sites = np.array([model.site(sensor).id for sensor in robot.sensors], int)
        self._seen_as = np.where(model.geom_type == GEOM.mjGEOM_MESH, ray_kernels.UNSEEN, model.geom_type)
        self._seen_as[self.spare_geoms] = ray_kernels.UNSEEN
        self._has_meshes = any(solid.shape == "mesh" for solid in self.solids)
        self.pose_arm(scene.start)
        #: Of the gripper's joint, and the geoms that it moves.
        self.finger_position = robot.gripper.settings.open if robot.gripper else 0.0
        self._fingers = FingerGeoms(model, robot, self.links | self._proxies) if robot.fingers else None

    def pose_arm(self, q: Array) -> None:
        """Put the joints there at once."""
        self.data.qpos[:] = q
        mujoco.mj_forward(self.model, self.data)

    def scale_masses(self, factor: float) -> None:
        """Make every link that many times as heavy as its description says."""
        self.model.body_mass[:] *= factor
        self.model.body_inertia[:] *= factor
        mujoco.mj_setConst(self.model, mujoco.MjData(self.model))
        mujoco.mj_forward(self.model, self.data)

    def push(self, point: Array, wrench: Array) -> None:
        """From now on, apply a force and a torque (6,), in world axes, to the last body at `point`."""
        body = self.model.jnt_bodyid[-1]
        self.data.xfrc_applied[body] = wrench + np.append(
            np.zeros(3), np.cross(point - self.data.xipos[body], wrench[:3])
        )

    def stand_at(self, scene_from_root: Array, twist: Array) -> None:
        """Put a mobile base there, moving with that twist."""
        self.root_from_scene, self.base_twist = poses.inverse(scene_from_root), twist
        self._arrange()

    def _arrange(self) -> None:
        if self.mobile:
            half = math.atan2(self.root_from_scene[1, 0], self.root_from_scene[0, 0]) / 2
            self.data.mocap_pos[:] = poses.apply(self.root_from_scene, self._places)
            crossed = self._turns[:, ::-1] * (-1, -1, 1, 1)
            self.data.mocap_quat[:] = math.cos(half) * self._turns + math.sin(half) * crossed
        mujoco.mj_kinematics(self.model, self.data)

    def position(self, solid: int) -> Array:
        """A solid's centre, which may be written to."""
        return self._places[solid]

    def place_person(self, name: str, joints: Array) -> None:
        """Lay a person's parts between their joints (15, 3)."""
        model = self.model
        geoms = self.people[name]
        axes = skeleton.segments(joints)
        spans = axes[:, 1] - axes[:, 0]
        slots = model.body_mocapid[model.geom_bodyid[geoms]]
        lengths = np.linalg.norm(spans, axis=1) + 1e-9
        self._places[slots] = axes.mean(axis=1)
        self._turns[slots] = np.roll(poses.turning_z_onto(spans), 1, axis=1)
        model.geom_size[geoms, 1] = lengths / 2
        model.geom_rbound[geoms] = lengths / 2 + skeleton.RADII
        model.geom_aabb[geoms, 5] = model.geom_rbound[geoms]
        self._arrange()

    def place_parts(self, places: Array) -> None:
        """Put the loose parts at those (parts, 7) positions and quaternions."""
        self._places[self.loose], self._turns[self.loose] = places[:, :3], places[:, 3:]
        self._arrange()

    def move_fingers(self, position: float) -> None:
        """Put the gripper's fingers at a position of their joint. It shows with the next step."""
        assert self._fingers is not None
        self.finger_position = position
        self._fingers.move(position)

    def pose(self, solid: int) -> Array:
        """A solid's pose, `scene_from_solid`."""
        return poses.from_xyz_quaternion(self.position(solid), np.roll(self._turns[solid], -1))

    def seen_without(self, links: Container[str]) -> Array:
        """What `cast` needs for rays to pass through those links."""
        seen_as = self._seen_as.copy()
        seen_as[[geom for geom, link in (self.links | self._proxies).items() if link in links]] = (
            ray_kernels.UNSEEN
        )
        return seen_as

    def cast(self, origins: Array, rays: Array, cutoff: float, seen_as: Array | None = None) -> Array:
        """Cast bundles of rays against the robot and the scene.

        Returns (b, k): how far each unit ray of (b, k, 3) runs from its bundle's origin; Inf beyond `cutoff`.
        """
        model, data = self.model, self.data
        kinds = self._seen_as if seen_as is None else seen_as
        geoms = ray_kernels.Geoms(kinds, model.geom_size, model.geom_rbound, data.geom_xpos, data.geom_xmat)
        lengths = ray_kernels.cast_bundles(origins, rays, cutoff, geoms)
        return (
            np.minimum(lengths, self._cast_at_meshes(origins, rays, cutoff)) if self._has_meshes else lengths
        )

    def _cast_at_meshes(self, origins: Array, rays: Array, cutoff: float) -> Array:
        """As `cast`, against the triangles of the mesh obstacles."""
        runs = 1 if (origins == origins[:1]).all() else len(origins)  # A camera's bundles need only one call.
        lengths = np.empty(rays.shape[:2]).reshape(runs, -1)
        groups, hit = (np.arange(6) == MESH_GROUP).astype(np.uint8), np.empty(lengths.shape[1], np.int32)
        for origin, ways, found in zip(origins, rays.reshape(runs, -1), lengths, strict=False):
            mujoco.mj_multiRay(
                self.model, self.data, origin, ways, groups, True, -1, hit, found, None, len(found), cutoff
            )
        return np.where((lengths < 0) | (lengths > cutoff), np.inf, lengths).reshape(rays.shape[:2])


def _robot_spec(robot: Robot) -> tuple[mujoco.MjSpec, list[str], list[str]]:
    """The robot, the link of each collision shape, and the link of each capsule that stands in for some.

    A mesh is judged as its convex hull. The sensors see the link's capsules in its place, since a hull may
    reach beyond those, and would then pass for an obstacle.
    """
    urdf = ET.fromstring(robot.urdf)
    names = list[str]()
    shapes = {}
    for element in urdf.iterfind("link"):
        with within(f"link {element.get('name')}"):
            shapes[element.attrib["name"]] = link_shapes.shapes(element, "collision")
        element[:] = element.findall("inertial")
    urdf[:] = [element for element in urdf if element.tag in ("link", "joint")]
    spec = mujoco.MjSpec.from_string(ET.tostring(urdf, encoding="unicode"))
    spec.compiler.boundmass, spec.compiler.boundinertia, spec.compiler.balanceinertia = 1e-6, 1e-9, True
    for link, own in shapes.items():
        for shape in own:
            name, body = f"link {len(names)}", spec.body(link)
            if shape.kind == "mesh":
                corners = link_shapes.triangles(shape, robot.file.parent, {}).reshape(-1, 3)
                hull = ConvexHull(corners + np.random.default_rng(0).normal(0, 1e-6, corners.shape))
                spec.add_mesh(name=name, uservert=hull.points[hull.vertices].ravel())
                body.add_geom(name=name, type=GEOM.mjGEOM_MESH, meshname=name, mass=0.0)
            else:
                half = np.maximum(shape.size / 2, 1e-6)
                pose = shape.link_from_shape
                size = (half[0], half[2], 0.0) if shape.kind == "cylinder" else half
                place = {"pos": pose[:3, 3], "quat": np.roll(poses.quaternion_of(pose), 1)}
                body.add_geom(name=name, type=SHAPES[shape.kind], size=size, mass=0.0, **place)
            names.append(link)
    proxies = list[str]()
    for link, a, b, radius, _ in map(dataclasses.astuple, robot.settings.capsules):
        if any(shape.kind == "mesh" for shape in shapes[link]) or not shapes[link]:
            name = f"capsule {len(proxies)}"
            ends = (*a, *np.add(b, (0, 0, 1e-5)))
            spec.body(link).add_geom(
                name=name, type=GEOM.mjGEOM_CAPSULE, fromto=ends, size=(radius, 0, 0), mass=0.0
            )
            proxies.append(link)
    return spec, names, proxies


def geom_of(solid: Obstacle) -> dict[str, Any]:
    """The type and the size of a geom for any solid but a mesh."""
    half = solid.half_extents
    sizes = {"cylinder": (half[0], half[2], 0.0), "plane": (0.0, 0.0, 1.0)}
    return {"type": SHAPES[solid.shape], "size": sizes.get(solid.shape, half)}


def _add_solid(spec: mujoco.MjSpec, name: str, solid: Obstacle) -> None:
    x, y, z, w = poses.quaternion_of(solid.world_from_obstacle)
    body = spec.worldbody.add_body(name=name, mocap=True, pos=solid.xyz, quat=(w, x, y, z))
    if solid.shape != "mesh":
        body.add_geom(name=name, **geom_of(solid))
        return
    corners = meshes.triangles(solid)
    # MuJoCo wants four corners at least. As a shell that collides with nothing, a mesh needs no volume or
    # hull.
    corners = np.tile(corners, (2, 1, 1)) if len(corners) == 1 else corners
    mesh = spec.add_mesh(name=name, uservert=corners.ravel(), userface=np.arange(3 * len(corners)))
    mesh.inertia = mujoco.mjtMeshInertia.mjMESH_INERTIA_SHELL
    body.add_geom(name=name, type=GEOM.mjGEOM_MESH, meshname=name, group=MESH_GROUP, contype=0, conaffinity=0)
