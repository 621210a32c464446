"""A Panda that shuttles across the work of recorded people."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from leeway_bench.safety.baseline import SLOW_DOWN, STOP, make_baseline, without_guidance
from leeway_bench.safety.episodes import robot_named
from leeway_bench.safety.impaired import Impaired
from leeway_bench.safety.other_sensing import realistic_camera
from leeway_model.files import paths
from leeway_model.goal import Goal, Outcome
from leeway_model.scene import Scene
from leeway_model.scene.settings import Person
from leeway_model.sensing import skeleton
from leeway_sim.ground_truth.monitor import Contact
from leeway_sim.movers.person import Player

SENSING = ("skin", "tracker", "camera")
OURS, AT_REST = "leeway", "leeway, at rest before contact"
#: The methods to compare, for each sensing.
METHODS = {
    sensing: (OURS, *([AT_REST] if sensing == "tracker" else []), STOP, SLOW_DOWN) for sensing in SENSING
}
#: Above this speed of any part of the arm (m/s), a contact is not one that a person would call harmless.
BRISK = 0.25
#: The pelvis is this far above the table, in metres.
PELVIS_HEIGHT = 0.2
HEADING = ["recorded people", "minutes", "contacts", "at fault", f"over {BRISK} m/s", "goals a minute"]
CONTACT_HEADING = ["contact", "part", "arm m/s", "relative m/s", "energy J", "ISO/TS 15066 J"]


@dataclass(frozen=True)
class Shift:
    """One run beside one recording."""

    recording: str
    seed: int
    sensing: str
    method: str
    seconds: float
    #: Whole goals, and the share of the way to the last.
    goals: float
    #: The simulator's least, in metres.
    clearance: float
    contacts: tuple[Contact, ...]


def recordings() -> list[Path]:
    """The recordings of people in the outside data, if that is beside the checkout."""
    return sorted(paths.outside_data().glob("people_*/*.*"))


def facing(file: Path, across: float, tracked: bool, random: np.random.Generator) -> tuple[Person, float]:
    """A recorded person who faces the robot, and whose farthest wrist gets to about x = `across`.

    Also the seconds until the recording has played once.
    """
    player = Player(Person(tracks=str(file)))
    joints = dict(zip(skeleton.JOINTS, player.frames.transpose(1, 0, 2), strict=True))
    left = (joints["left_shoulder"] - joints["right_shoulder"]).mean(axis=0)
    yaw = -math.pi / 2 - math.atan2(left[1], left[0]) + random.uniform(-0.3, 0.3)
    wrists = np.concatenate([joints["left_wrist"], joints["right_wrist"]]) @ (1, 1j, 0) * np.exp(1j * yaw)
    place = across + random.uniform(-0.05, 0.05) + 1j * random.uniform(-0.15, 0.15)
    feet = place - wrists[wrists.real.argmin()]
    xyz = (feet.real, feet.imag, PELVIS_HEIGHT - np.median(joints["pelvis"][:, 2]))
    person = Person(tracks=str(file), tracked=tracked, xyz=xyz, yaw=yaw, wait=random.uniform(0, 2))
    return person, person.wait + player.duration


def scene_of(file: Path, sensing: str, seed: int) -> tuple[Scene, float]:
    """A scene whose person faces the Panda, and at their farthest has a wrist in its way. And its seconds."""
    robot, random = robot_named("panda"), np.random.default_rng([20, seed])
    goals = tuple(Goal(robot.world_from_tool(robot.configuration(side))) for side in ("right", "left"))
    person, seconds = facing(file, goals[0].world_from_target[0, 3], sensing == "tracker", random)
    camera = realistic_camera(random)
    scene = Scene(
        start=robot.configuration("home"),
        obstacles=(),
        goals=goals,
        camera=camera if sensing == "camera" else None,
        recording=None,
        noise=random.uniform(0.002, 0.005),
        drive_lag=random.uniform(0.02, 0.05),
        seed=seed,
        people=(person,),
        skin=sensing == "skin",
    )
    return scene, seconds


def run_shift(file: Path, sensing: str, method: str, seed: int) -> Shift:
    """Send the arm from side to side for as long as the recording lasts. A goal that fails is sent again."""
    scene, seconds = scene_of(file, sensing, seed)
    robot = robot_named("panda")
    if method == AT_REST:
        robot = robot.with_settings(separation=replace(robot.settings.separation, rest_before_contact=True))
    elif method != OURS:
        robot = without_guidance(robot)
    pipeline = Impaired(robot, scene)
    if method in (STOP, SLOW_DOWN):
        make_baseline(pipeline.controller, robot, method)
    pipeline.wait_until_ready()
    end, reached, mission = pipeline.time + seconds, 0, None
    while pipeline.time < end:
        if mission is None or mission.result:
            reached += bool(mission and mission.result and mission.result.outcome == Outcome.REACHED)
            mission = pipeline.controller.start(scene.goals[reached % 2])
        pipeline.step()
    assert mission is not None
    way = math.dist(*(goal.world_from_target[:3, 3] for goal in scene.goals))
    goals = reached + max(1.0 - mission.position_error / way, 0.0)
    monitor = pipeline.simulator.contact_monitor
    return Shift(
        file.name, seed, sensing, method, seconds, goals, monitor.truth.min_clearance, tuple(monitor.contacts)
    )


def summarise(shifts: Sequence[Shift]) -> dict[str, dict[str, Any]]:
    """The totals and the contacts of each sensing and method that was run."""
    summaries = {}
    for sensing, method in itertools.chain.from_iterable(itertools.product([s], METHODS[s]) for s in SENSING):
        if own := [shift for shift in shifts if (shift.sensing, shift.method) == (sensing, method)]:
            contacts = [(shift, contact) for shift in own for contact in shift.contacts]
            minutes = sum(shift.seconds for shift in own) / 60
            summaries[f"{sensing}, {method}"] = {
                "minutes": minutes,
                "contacts": len(contacts),
                "at_fault_contacts": sum(contact.at_fault for _, contact in contacts),
                "brisk_contacts": sum(contact.arm_speed > BRISK for _, contact in contacts),
                "goals_a_minute": sum(shift.goals for shift in own) / minutes,
                "each_contact": [{"recording": s.recording, "seed": s.seed} | asdict(c) for s, c in contacts],
            }
    return summaries


def tables(summaries: dict[str, dict[str, Any]]) -> list[list[list[str]]]:
    """The summaries as a table, and Leeway's own contacts as another if there were any."""
    totals, each = [HEADING], [CONTACT_HEADING]
    for name, row in summaries.items():
        counts = (str(row[key]) for key in ("contacts", "at_fault_contacts", "brisk_contacts"))
        totals.append([name, f"{row['minutes']:.1f}", *counts, f"{row['goals_a_minute']:.1f}"])
        for contact in row["each_contact"] if OURS in name else ():
            figures = (
                f"{contact[key]:.2f}" for key in ("arm_speed", "relative_speed", "energy", "energy_limit")
            )
            each.append([f"{name}: {contact['recording']}", contact["part"] or contact["obstacle"], *figures])
    return [table for table in (totals, each) if len(table) > 1]
