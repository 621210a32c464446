"""Seeded meetings of the mobile manipulator with a walking person."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from leeway_base.settings import load_base
from leeway_lockstep.mobile import MobileLockstep
from leeway_model.robot import Robot, load_robot
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import Person, SceneSettings, Station
from leeway_model.sensing import skeleton

ROBOT = "mir250_ur5e"
HEAD_ON = "head-on"
KINDS, SIDES = (HEAD_ON, "crossing"), ("right", "left")
#: The thesis's least distance between the centres of the base and the person, in metres.
SEPARATION = 0.68
#: A run without the attractor ends once the two have parted by this much, in metres.
PARTED = 1.5
_PELVIS = skeleton.JOINTS.index("pelvis")


@dataclass(frozen=True)
class Encounter:
    """The result of one meeting between the base and a person.

    `kept` is the side that the base was on when the two were nearest. Each row of `paths` has the base's (x,
    y) and then the person's.
    """

    seed: int
    attractor: bool
    kind: str
    side: str
    kept: str
    outcome: str
    contacts: int
    at_fault_contacts: int
    separation: float
    clearance: float
    time: float
    paths: list[list[float]]


@functools.cache
def mobile_robot() -> Robot:
    """The shipped mobile manipulator, loaded once."""
    return load_robot(ROBOT)


def scene_of(seed: int, speed: float) -> SceneSettings:
    """The seeded scene of one encounter: a walking person, and a station beyond them.

    The person never gives way, and would meet a base that drove straight on at `speed`, 3.5 to 6 s in.

    Even seeds are head-on, within 10 degrees and 0.4 m. Odd ones cross at 45 to 135 degrees, within 0.6 m.
    """
    random = np.random.default_rng([8, seed])
    walking, meeting = random.uniform(0.5, 1.5), random.uniform(3.5, 6.0)
    angle = math.pi + math.radians(random.uniform(-10, 10))
    miss = random.uniform(-0.4, 0.4)
    if seed % 2:
        angle = random.choice([-1, 1]) * math.radians(random.uniform(45, 135))
        miss = random.uniform(-0.6, 0.6)
    way = np.array([math.cos(angle), math.sin(angle), 0.0])
    spot = np.array([speed * (meeting - 0.4), 0.0, 0.0]) + miss * (way if seed % 2 else np.array([0, 1.0, 0]))
    ends = [tuple(map(float, spot + length * way)) for length in (-walking * meeting, 6.0)]
    return SceneSettings(
        people=(Person(xyz=ends[0], walk_to=ends[1], speed=walking),),  # type: ignore[arg-type]
        stations=(Station(xy=(spot[0] + random.uniform(2.0, 3.5), 0.0), yaw=random.uniform(-1.0, 1.0)),),
        seed=seed,
    )


def run_encounter(seed: int, attractor: bool) -> Encounter:
    """Drive the base to its station past the person, and measure the encounter.

    The whole pipeline, with the arm's avoidance on. Contacts and clearance are the simulator's.
    """
    robot, side = mobile_robot(), SIDES[seed // 2 % 2]
    base = load_base(robot)
    passing = replace(base.passing, side=side, strength=base.passing.strength if attractor else 0.0)  # type: ignore[arg-type]
    scene = fit_scene(scene_of(seed, base.driving.speed), robot)
    pipeline = MobileLockstep(robot, scene, base=replace(base, passing=passing))
    rows = []
    simulator, apart = pipeline.simulator, []

    def watch() -> None:
        if simulator.due(50.0):
            rows.append([*pipeline.platform.plant.place[:2], *simulator.people["person"][_PELVIS, :2]])
            apart.append(math.dist(rows[-1][:2], rows[-1][2:]))
            if not attractor and apart[-1] > min(apart) + PARTED:
                pipeline.navigator.cancel()

    result = pipeline.drive(scene.journeys[0], watch)
    paths = np.array(rows)
    truth = simulator.contact_monitor.truth
    nearest = (paths[:, :2] - paths[:, 2:])[np.argmin(apart)]
    return Encounter(
        seed,
        attractor,
        KINDS[seed % 2],
        side,
        SIDES[int(nearest[1] > 0)],
        result.outcome.name.lower(),
        truth.contacts,
        truth.at_fault_contacts,
        math.hypot(*nearest),
        truth.min_clearance,
        pipeline.time,
        paths[::5].round(3).tolist(),
    )
