"""The MuJoCo model of a robot's URDF in a scene."""

import mujoco
import numpy as np

from leeway_model import poses
from leeway_model.errors import InputError
from leeway_model.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Obstacle, Scene
from leeway_sim import ray_kernels

SHAPES = {
    "box": mujoco.mjtGeom.mjGEOM_BOX,
    "cylinder": mujoco.mjtGeom.mjGEOM_CYLINDER,
    "sphere": mujoco.mjtGeom.mjGEOM_SPHERE,
    "plane": mujoco.mjtGeom.mjGEOM_PLANE,
}
FLOOR = "the floor"
#: Rotor inertia as seen at each joint, in kg m^2. URDF has no place for it.
ARMATURE = 0.1


class World:
    """The model and its state. Obstacles are sensed and measured, but push nothing."""

    def __init__(self, robot: Robot, scene: Scene, timestep: float) -> None:
        try:
            spec = mujoco.MjSpec.from_string(robot.urdf)
            links = {geom: body.name for body in spec.bodies for geom in body.geoms if geom.contype}
            for index, geom in enumerate(links):
                geom.name = f"link {index}"
            names = list(links.values())
            for sensor in robot.sensors:
                spec.body(sensor).add_site(name=sensor)
            floor = robot.settings.floor
            ground = [] if floor is None else [Obstacle(name=FLOOR, shape="plane", xyz=(0.0, 0.0, floor))]
            self.solids = [*scene.obstacles, *ground]
            for index, solid in enumerate(self.solids):
                _add_solid(spec, f"solid {index}", solid)
            spec.compiler.fusestatic = True
            spec.option.timestep = timestep
            spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
            self.model = spec.compile()
        except ValueError as error:
            raise InputError(f"the simulator cannot load {robot.name}: {error}") from None
        model = self.model
        model.dof_armature[:] = ARMATURE
        self.data = mujoco.MjData(model)
        #: The link of each of the robot's geoms.
        self.links = {model.geom(f"link {index}").id: name for index, name in enumerate(names)}
        self.solid_geoms = [model.geom(f"solid {index}").id for index in range(len(self.solids))]
        self.sensor_sites = np.array([model.site(sensor).id for sensor in robot.sensors], int)
        self._primitives_only = set(model.geom_type.tolist()) <= set(map(int, SHAPES.values()))
        self.data.qpos[:] = scene.start
        mujoco.mj_forward(model, self.data)

    def position(self, solid: int) -> Array:
        """A solid's centre, which may be written to."""
        return self.data.mocap_pos[solid]

    def pose(self, solid: int) -> Array:
        """`world_from_solid`."""
        return poses.from_xyz_rpy(self.position(solid), self.solids[solid].rpy)

    def cast(self, origins: Array, rays: Array, cutoff: float) -> Array:
        """(b, k): how far each unit ray of (b, k, 3) runs from its bundle's origin; Inf beyond `cutoff`."""
        if not self._primitives_only:
            return self.cast_with_mujoco(origins, rays, cutoff)
        model, data = self.model, self.data
        geoms = (model.geom_type, model.geom_size, model.geom_rbound, data.geom_xpos, data.geom_xmat)
        return ray_kernels.cast_bundles(origins, rays, cutoff, *geoms)

    def cast_with_mujoco(self, origins: Array, rays: Array, cutoff: float) -> Array:
        """The same for any geoms, meshes included, and several times slower."""
        lengths, count = np.empty(rays.shape[:2]), rays.shape[1]
        hit = np.empty(count, np.int32)
        for origin, bundle, out in zip(origins, rays.reshape(len(rays), -1), lengths, strict=True):
            mujoco.mj_multiRay(
                self.model, self.data, origin, bundle, None, True, -1, hit, out, None, count, cutoff
            )
        return np.where((lengths < 0) | (lengths > cutoff), np.inf, lengths)


def _add_solid(spec: mujoco.MjSpec, name: str, solid: Obstacle) -> None:
    x, y, z, w = poses.quaternion_of(solid.world_from_obstacle)
    half = solid.half_extents
    sizes = {"cylinder": (half[0], half[2], 0.0), "plane": (0.0, 0.0, 1.0)}
    body = spec.worldbody.add_body(name=name, mocap=True, pos=solid.xyz, quat=(w, x, y, z))
    body.add_geom(name=name, type=SHAPES[solid.shape], size=sizes.get(solid.shape, half))
