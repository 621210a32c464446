"""Scenes: obstacles, goals and simulated sensors, read from YAML and fitted to a robot."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.files import paths
from leeway_model.files.reading import read_versioned
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import FreeAxes, Goal, Journey
from leeway_model.robot import Robot
from leeway_model.scene import meshes
from leeway_model.scene.environments import ENVIRONMENTS, USUAL_SEEDS, generate
from leeway_model.scene.parts import Part
from leeway_model.scene.placing import placed
from leeway_model.scene.settings import (
    Camera,
    Person,
    Recording,
    SceneGoal,
    SceneSettings,
    SceneToolpath,
    Station,
)
from leeway_model.scene.solids import Obstacle, Region
from leeway_model.settings import ZERO, Vector, build, within

FORMAT_VERSION = 1
#: Where a scene's camera publishes: an ideal one clouds, and a realistic one depth images.
CAMERA_TOPIC, DEPTH_TOPIC = "camera/points", "camera/depth/image_rect_raw"


@dataclass(frozen=True, eq=False)
class Scene:
    """A scene made to fit one robot. Its files are absolute."""

    start: Array
    obstacles: tuple[Obstacle, ...]
    goals: tuple[Goal, ...]
    camera: Camera | None
    recording: Recording | None
    noise: float
    drive_lag: float
    seed: int
    toolpath: SceneToolpath | None = None
    people: tuple[Person, ...] = ()
    regions: tuple[Region, ...] = ()
    imus: tuple[str, ...] = ()
    journeys: tuple[Journey, ...] = ()
    odometry_error: Vector = ZERO
    #: Not checked yet: leeway_cell does that, and finds its files from `folder`.
    cell: Any = None
    folder: Path = Path()
    skin: bool = True
    parts: tuple[Part, ...] = ()

    @property
    def known(self) -> list[Obstacle]:
        """The obstacles that the robot is told of. A mesh comes as the boxes that enclose it."""
        return meshes.as_primitives(obstacle for obstacle in self.obstacles if obstacle.known)

    @property
    def parts_to_move(self) -> list[Part]:
        """The parts that the demo picks and places in turn. In a cell, its tasks say when."""
        return [] if self.cell else [part for part in self.parts if part.to]


def load_scene(name_or_path: str | Path, robot: Robot) -> Scene:
    """A shipped scene by name, a generated one as NAME or NAME:SEED, or a scene file."""
    name, colon, seed = str(name_or_path).partition(":")
    if isinstance(name_or_path, str) and name in ENVIRONMENTS:
        if colon and not (seed.isdecimal() and len(seed) < 10):
            raise InputError(f"scene {name}: the seed must be a whole number of up to 9 digits, got {seed!r}")
        start = poses.inverse(robot.world_from_mount) @ robot.world_from_tool(robot.configuration("home"))
        data = generate(name, int(seed or USUAL_SEEDS.get(name, 0)), start[:3, 3])
        return fit_scene(build(SceneSettings, data | {"frame": "mount"}), robot)
    file = paths.scene_file(name_or_path, ENVIRONMENTS)
    data = read_versioned(file, FORMAT_VERSION)
    with within(file):
        return fit_scene(build(SceneSettings, data), robot, file.parent)


def fit_scene(settings: SceneSettings, robot: Robot, folder: Path = Path()) -> Scene:
    """Scale the settings to the robot, and resolve names and files."""
    scale = robot.size / settings.drawn_for_reach if settings.drawn_for_reach else 1.0
    on_mount = settings.frame == "mount" and robot.settings.mount
    settings = placed(settings, scale, robot.world_from_mount if on_mount else None)
    with within("goals"):
        goals = tuple(_goal(goal, robot) for goal in settings.goals)
    with within("start"):
        start = robot.configuration(settings.start)
    camera, recording, toolpath = settings.camera, settings.recording, settings.toolpath
    if camera and camera.link:
        with within("camera"):
            robot.chain.link(camera.link)
    if recording:
        recording = replace(recording, file=_found("recording", folder, recording.file))
    if toolpath and toolpath.file:
        toolpath = replace(toolpath, file=_found("toolpath", folder, toolpath.file))
    people = tuple(_person(person, goals, folder) for person in settings.people)
    if absent := [name for name in settings.imus if name not in robot.sensors]:
        raise InputError(f"imus: {unknown('sensor', absent[0], robot.sensors)}")
    if settings.stations and not robot.settings.mobile:
        raise InputError(f"stations: {robot.name} has no mobile base; try the robot mir250_ur5e")
    if not robot.gripper and not settings.cell and any(part.to for part in settings.parts):
        raise InputError(f"parts: {robot.name} has no gripper; try the robot panda_hand")
    return Scene(
        start=start,
        obstacles=tuple(_obstacle(obstacle, folder) for obstacle in settings.obstacles),
        goals=goals,
        camera=camera,
        recording=recording,
        noise=settings.noise,
        drive_lag=settings.drive_lag,
        seed=settings.seed,
        toolpath=toolpath,
        people=people,
        regions=settings.regions,
        imus=settings.imus,
        journeys=tuple(_journey(station, robot) for station in settings.stations),
        odometry_error=settings.odometry_error,
        cell=settings.cell,
        folder=folder,
        skin=settings.skin,
        parts=settings.parts,
    )


def _obstacle(obstacle: Obstacle, folder: Path) -> Obstacle:
    """The obstacle with its mesh found and checked. A known one is covered now, to tell of a loose fit."""
    if obstacle.shape != "mesh":
        return obstacle
    with within(f"obstacles: {obstacle.name}"):
        obstacle = replace(obstacle, file=_found("file", folder, obstacle.file))
        meshes.triangles(obstacle)
    if obstacle.known:
        meshes.as_primitives([obstacle])
    return obstacle


def _person(person: Person, goals: tuple[Goal, ...], folder: Path) -> Person:
    """The person with their files found, and with something to do."""
    if person.bvh:
        return replace(person, bvh=_found("bvh", folder, person.bvh))
    if person.tracks:
        return replace(person, tracks=_found("tracks", folder, person.tracks))
    if person.reach_to or person.walk_to:
        return person
    if len(goals) < 2:
        raise InputError(
            f"people: {person.name} needs reach_to, walk_to, bvh or tracks, since there are not two goals"
        )
    first, second = (goal.world_from_target[:3, 3] for goal in goals[:2])
    return replace(person, reach_to=tuple((first + second) / 2))


def _journey(station: Station, robot: Robot) -> Journey:
    target = poses.from_xyz_rpy(ZERO, (0, 0, station.yaw)) @ robot.world_from_tool(
        robot.configuration("home")
    )
    target[:3, 3] = station.reach_to or ZERO
    return Journey(np.array([*station.xy, station.yaw]), Goal(target) if station.reach_to else None)


def _found(key: str, folder: Path, name: str) -> str:
    file = (folder / Path(name).expanduser()).absolute()
    if not file.is_file():
        raise InputError(f"{key}: there is no file {file}")
    return str(file)


def _goal(goal: SceneGoal, robot: Robot) -> Goal:
    target = robot.world_from_tool(robot.configuration(goal.configuration or "home"))
    if goal.xyz is not None:
        target[:3, 3] = goal.xyz
    if goal.rpy is not None:
        target[:3, :3] = poses.from_xyz_rpy(ZERO, goal.rpy)[:3, :3]
    # An arm with few joints cannot keep an orientation that nobody asked for.
    free = "orientation" if goal.rpy is None and len(robot.joint_names) < 6 else goal.free_axes
    if goal.start_configuration:
        robot.configuration(goal.start_configuration)
    return Goal(target, goal.start_configuration, FreeAxes[free.upper()])
