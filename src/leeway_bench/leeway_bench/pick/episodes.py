"""A Panda moves one random part from its table to a shelf, seeing through a realistic camera."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from leeway_bench.safety.episodes import robot_named
from leeway_bench.safety.other_sensing import realistic_camera
from leeway_bench.safety.people import facing
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import poses
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.parts import Part
from leeway_model.scene.settings import Person
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing import skeleton
from leeway_sim.ground_truth.monitor import Contact
from leeway_sim.movers.person import Player

ROBOT = "panda_hand"
#: The pose that the robot is told is off by up to this along the table, in metres, and this in yaw.
POSE_ERROR, YAW_ERROR = 0.002, 0.03
#: At their farthest, the person has a wrist about this far from the base, in metres: on the parts' way.
ACROSS = 0.5
#: At rest, they are no nearer than this.
RESTING = 0.75
CAMERA_RATE = 15.0
#: For the pick, and for the place, in seconds.
TIMEOUT = 120.0
#: After the place, the part has this long to come to rest, in seconds.
SETTLING = 0.3


@dataclass(frozen=True)
class Episode:
    """One pick and its place."""

    seed: int
    #: Empty for nobody.
    recording: str
    skin: bool
    #: How the place ended, or the pick if that failed.
    message: str
    seconds: float
    #: By the simulator: how far the part is from its place in metres, and so on.
    error: float
    placed: bool
    dropped: bool
    contacts: tuple[Contact, ...]


def scene_of(robot: Robot, recording: Path | None, skin: bool, seed: int) -> Scene:
    """A random part, shelf and camera. The person changes none of them."""
    random = np.random.default_rng([21, seed])
    uniform, side = random.uniform, random.choice((-1, 1))
    top, across, is_box = uniform(0.08, 0.25), side * uniform(0.32, 0.42), bool(random.integers(2))
    width = uniform(0.02, 0.06)
    part = Part(
        name="part",
        shape="box" if is_box else "cylinder",
        size=(width, uniform(0.02, 0.1) if is_box else width, uniform(0.025, 0.09)),
        mass=uniform(0.03, 0.5),
        xyz=(uniform(0.35, 0.55), -side * uniform(0.05, 0.35), 0.0),
        yaw=uniform(-math.pi, math.pi),
        to=(uniform(0.25, 0.5), across, top),
    )
    shelf = Obstacle(
        name="shelf", shape="box", xyz=(0.38, across, top - 0.01), size=(0.45, 0.16, 0.02), known=True
    )
    scene = Scene(
        start=robot.configuration("home"),
        obstacles=(shelf,),
        goals=(),
        camera=replace(realistic_camera(random), rate=CAMERA_RATE),
        recording=None,
        noise=uniform(0.002, 0.005),
        drive_lag=uniform(0.02, 0.05),
        seed=seed,
        skin=skin,
        parts=(part,),
    )
    return replace(scene, people=(_passer_by(recording, random),)) if recording else scene


def _passer_by(recording: Path, random: np.random.Generator) -> Person:
    """Someone who goes through a recording, forwards and back, and then stays as it began.

    They stand farther off if they would stay in the parts' way, as then no part could ever be moved.
    """
    person = replace(facing(recording, ACROSS, False, random)[0], repeat=False)
    nearest = (skeleton.segments(Player(person).frames[0])[..., 0].min(axis=1) - skeleton.RADII).min()
    x, y, z = person.xyz
    return replace(person, xyz=(x + max(RESTING - nearest, 0.0), y, z))


def run_episode(recording: Path | None, skin: bool, seed: int) -> Episode:
    """Pick the part and place it, once each. Nothing that fails is tried again."""
    robot, random = robot_named(ROBOT).with_settings(), np.random.default_rng([22, seed])
    scene = scene_of(robot, recording, skin, seed)
    pipeline = Lockstep(robot, scene)
    pick, place = scene.parts[0].requests(np.eye(4))
    off = poses.from_xyz_rpy(
        (*random.uniform(-1, 1, 2) * POSE_ERROR, 0), (0, 0, random.uniform(-1, 1) * YAW_ERROR)
    )
    pipeline.wait_until_ready()
    start = pipeline.time
    pick = replace(pick, world_from_part=pick.world_from_part @ off, timeout=TIMEOUT)
    result = pipeline.move(pick, replace(place, timeout=TIMEOUT))
    seconds, simulator = pipeline.time - start, pipeline.simulator
    pipeline.wait(SETTLING)
    assert simulator.loose is not None
    _, error, placed, fell = simulator.loose.judge.truth()[0]
    name, contacts = recording.name if recording else "", tuple(simulator.contact_monitor.contacts)
    return Episode(seed, name, skin, result.message, seconds, error, placed, fell, contacts)
