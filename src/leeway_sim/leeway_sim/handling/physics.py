"""The contact physics of the loose parts: a small MuJoCo model of its own, in the scene's frame.

It has the still obstacles, the parts, and the gripper's pads or cup on a palm that the arm carries along. So
the arm's own model needs no contacts, and only the pads and the cup push anything.
"""

import mujoco
import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.gripper import Gripper
from leeway_model.scene import Scene, meshes
from leeway_model.scene.solids import Obstacle, planes_of
from leeway_sim.world import GEOM, geom_of

LONGEST_TIMESTEP = 0.002
#: A pad's half extents in the grasp frame, and a cup's radius and half height, in metres.
PAD, CUP = np.array([0.009, 0.003, 0.009]), (0.012, 0.004)
#: A cup draws what is this near, and a pad has hold of it, in metres.
SUCTION_RANGE, PAD_RANGE = 0.003, 0.0005
#: Of rubber pads on a part, and of a part on anything else.
PAD_FRICTION, FRICTION = 0.8, 0.5
#: Each pad closes at this speed, in m/s, and presses with all its force this far from its command, in metres.
PAD_SPEED, PAD_GIVE = 0.05, 0.001
#: The palm is too heavy for a part to deflect within a step. In kg.
PALM_MASS = 1e4
#: MuJoCo's bits for what collides: parts with everything, and nothing else with each other.
_LOOSE, _FIRM = {"contype": 1, "conaffinity": 1}, {"contype": 0, "conaffinity": 1}


class Physics:
    """Steps the parts and the pads, under a palm that is moved from outside."""

    def __init__(self, robot: Robot, scene: Scene, period: float, scene_from_grasp: Array) -> None:
        self._gripper, self._period = robot.gripper, period
        self._substeps = int(np.ceil(period / LONGEST_TIMESTEP - 1e-9))
        self._model = model = _spec(robot, scene, period / self._substeps).compile()
        self._data = data = mujoco.MjData(model)
        count = len(scene.parts)
        #: (parts, 7) and (parts, 6): each part's position and quaternion (w first), and its twist.
        self.places, self.twists = (
            data.qpos[: 7 * count].reshape(-1, 7),
            data.qvel[: 6 * count].reshape(-1, 6),
        )
        self._palm, self._palm_twist = data.qpos[7 * count :][:7], data.qvel[6 * count :][:6]
        self._slides = data.qpos[7 * count + 7 :]
        self._part_geoms = [model.geom(f"part {index}").id for index in range(count)]
        self._holders = [geom for geom in range(model.ngeom) if model.geom(geom).name.startswith("holder")]
        self._palm[:] = _place(scene_from_grasp)
        if self._gripper and self._gripper.fingers:
            self._slides[:] = data.ctrl[:] = self._gripper.widest / 2
            self.drive(self._gripper.widest, 1.0)

    @property
    def gap(self) -> float:
        """Between the pads, in metres."""
        return float(self._slides.sum())

    @property
    def load(self) -> float:
        """The force with which the parts pull the palm down, in newtons."""
        return -float(self._data.qfrc_constraint[6 * len(self.places) + 2])

    def drive(self, gap: float, force: float) -> None:
        """Send the pads to that gap, each pressing with up to `force` newtons."""
        model = self._model
        model.actuator_gainprm[:, 0], model.actuator_biasprm[:, 1] = force / PAD_GIVE, -force / PAD_GIVE
        model.actuator_forcerange[:], model.dof_damping[-2:] = (-force, force), force / PAD_SPEED
        self._data.ctrl[:] = gap / 2

    def suck(self, force: float) -> None:
        """Make the cup draw with that force, in newtons."""
        self._data.ctrl[:] = force

    def step(self, scene_from_grasp: Array, pads_back: float) -> None:
        """Advance by one period, at the end of which the grasp frame is there.

        The pads end `pads_back` metres short of the gripper's `tip`.
        """
        model, place, turn = self._model, _place(scene_from_grasp), np.empty(3)
        mujoco.mju_subQuat(turn, place[3:], self._palm[3:])
        self._palm_twist[:] = np.append(place[:3] - self._palm[:3], turn) / self._period
        if len(self._slides):
            model.body_pos[-2:, 2] = -pads_back
        mujoco.mj_step(model, self._data, self._substeps)
        self._palm[:] = place

    def carried(self) -> int | None:
        """The index of the part that both pads press on, or that the cup draws."""
        if not self._holders or (not len(self._slides) and not self._data.ctrl[0]):
            return None
        pairs = {frozenset(pair) for pair in self._data.contact.geom.tolist()}
        touched = (all({geom, holder} in pairs for holder in self._holders) for geom in self._part_geoms)
        return next((index for index, held in enumerate(touched) if held), None)


def _place(pose: Array) -> Array:
    place = np.empty(7)
    place[:3] = pose[:3, 3]
    mujoco.mju_mat2Quat(place[3:], pose[:3, :3].ravel())
    return place


def _spec(robot: Robot, scene: Scene, timestep: float) -> mujoco.MjSpec:
    spec = mujoco.MjSpec()
    option, geom = spec.option, spec.default.geom
    option.timestep, option.integrator = timestep, mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    option.cone, option.impratio, option.noslip_iterations = mujoco.mjtCone.mjCONE_ELLIPTIC, 10.0, 3
    # As hard as the step allows, or the pads would sink into a light part.
    geom.solref, geom.solimp = (2.5 * timestep, 1.0), (0.99, 0.999, 0.001, 0.5, 2.0)
    geom.condim, geom.friction = 4, (FRICTION, 0.005, 0.0)
    still = meshes.as_primitives(obstacle for obstacle in scene.obstacles if not obstacle.path)
    for solid in (*still, *planes_of(robot.surfaces)):
        spec.worldbody.add_geom(**_posed(solid), **geom_of(solid), **_FIRM)
    for index, part in enumerate(scene.parts):
        body = spec.worldbody.add_body(**_posed(part.solid))
        body.add_freejoint()
        body.add_geom(name=f"part {index}", mass=part.mass, **geom_of(part.solid), **_LOOSE)
    palm = spec.worldbody.add_body(name="palm", mass=PALM_MASS, inertia=[PALM_MASS] * 3, ipos=(0, 0, 0))
    palm.explicitinertial, palm.gravcomp = True, 1.0
    palm.add_freejoint()
    if robot.gripper:
        (_add_pads if robot.gripper.fingers else _add_cup)(spec, robot.gripper)
    return spec


def _posed(solid: Obstacle) -> dict[str, Array]:
    return {"pos": np.array(solid.xyz), "quat": np.roll(poses.quaternion_of(solid.world_from_obstacle), 1)}


def _add_pads(spec: mujoco.MjSpec, gripper: Gripper) -> None:
    for name, side in (("left", 1.0), ("right", -1.0)):
        finger = spec.body("palm").add_body(gravcomp=1.0)
        finger.add_joint(name=name, type=mujoco.mjtJoint.mjJNT_SLIDE, axis=(0, side, 0), armature=2.0)
        centre = (0.0, side * PAD[1], gripper.settings.tip - PAD[2])
        pad = finger.add_geom(name=f"holder {name}", type=GEOM.mjGEOM_BOX, size=PAD, pos=centre, **_FIRM)
        pad.mass, pad.friction[0], pad.gap = 0.05, PAD_FRICTION, PAD_RANGE
        motor = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT, forcerange=(-1, 1))
        motor.biastype = mujoco.mjtBias.mjBIAS_AFFINE
    gear = spec.add_equality(type=mujoco.mjtEq.mjEQ_JOINT, name1="left", name2="right")
    gear.data[:5], gear.solref, gear.solimp = (
        (0, 1, 0, 0, 0),
        spec.default.geom.solref,
        spec.default.geom.solimp,
    )


def _add_cup(spec: mujoco.MjSpec, gripper: Gripper) -> None:
    radius, half = CUP
    cup = spec.body("palm").add_geom(
        name="holder", type=GEOM.mjGEOM_BOX, size=(radius, radius, half), **_FIRM
    )
    cup.pos, cup.friction[0], cup.gap = (0, 0, -half), PAD_FRICTION, SUCTION_RANGE
    spec.add_actuator(target="palm", trntype=mujoco.mjtTrn.mjTRN_BODY)
