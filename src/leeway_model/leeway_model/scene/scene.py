"""Scenes: obstacles, goals and simulated sensors, read from YAML and scaled to a robot."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.files import paths
from leeway_model.files.reading import read_versioned
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import FreeAxes, Goal, Journey
from leeway_model.robot import Robot
from leeway_model.scene.environments import ENVIRONMENTS, USUAL_SEEDS, generate
from leeway_model.scene.solids import Obstacle, Region, moved
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, build, setting, within

FORMAT_VERSION = 1
#: Where a scene's camera publishes: an ideal one clouds, and a realistic one depth images.
CAMERA_TOPIC, DEPTH_TOPIC = "camera/points", "camera/depth/image_rect_raw"


@dataclass(frozen=True, kw_only=True)
class SceneGoal(Settings):
    """A goal that the demo sends."""

    xyz: Vector | None = setting(None, "The tool's position", "m")
    configuration: str = setting("", "In place of xyz and rpy: the tool's pose in this named configuration")
    rpy: Vector | None = setting(None, "The tool's orientation; null for the one it has at home", "rad")
    free_axes: Literal["none", "roll", "orientation"] = setting("none", "none, roll or orientation")
    start_configuration: str = setting("", "A named configuration to move to first")

    def check(self) -> None:
        if (self.xyz is None) == (not self.configuration) or (self.configuration and self.rpy):
            raise InputError("a goal takes either xyz, with or without rpy, or a configuration")


@dataclass(frozen=True, kw_only=True)
class Station(Settings):
    """A place that the demo drives a mobile base to. It is never scaled."""

    xy: tuple[float, float] = setting(REQUIRED, "Where the base stops", "m")
    yaw: float = setting(0.0, "Its heading there", "rad")
    reach_to: Vector | None = setting(None, "Where the tool then goes, turned on the base as at home", "m")


@dataclass(frozen=True, kw_only=True)
class Person(Settings):
    """A simulated adult, never scaled. By default they walk up, reach in, leave, and repeat."""

    name: str = setting("person", "Shown in results")
    tracked: bool = setting(True, "Whether a tracker sends their skeleton. The other sensors see them anyway")
    wait: float = setting(0.0, "Before they start", "s", least=0)
    reach_to: Vector | None = setting(
        None, "Where their fingertips go; null is between the first two goals", "m"
    )
    walk: float = setting(1.0, "How far they walk to get there", "m", least=0, most=50)
    speed: float = setting(1.0, "Their top walking speed", "m/s", above=0, most=5)
    reach_time: float = setting(1.5, "How long reaching in takes", "s", least=0.2)
    hold: float = setting(1.5, "How long the hand stays", "s", least=0.01)
    repeat: bool = setting(True, "Whether they start again once they are back")
    walk_to: Vector | None = setting(None, "Walk straight from xyz to here instead, and stay", "m")
    bvh: str = setting("", "A BVH recording to play instead, relative to the scene")
    bvh_scale: float | None = setting(None, "The recording's unit; null gives an adult's legs", "m", above=0)
    tracks: str = setting("", "A Vicon or tracker's recording to play instead, relative to the scene")
    xyz: Vector = setting(ZERO, "Where that walk or the recording starts, at the feet", "m")
    yaw: float = setting(0.0, "Turns the recording, or the way from which they come", "rad")

    def check(self) -> None:
        if self.bvh and self.tracks:
            raise InputError("a person takes either bvh or tracks")


@dataclass(frozen=True, kw_only=True)
class SceneToolpath(Settings):
    """A path that the demo optimises and follows, after its goals."""

    file: str = setting("", "A toolpath file that needs no options, relative to the scene")
    poses: tuple[tuple[float, float, float, float, float, float], ...] = setting(
        (), "In place of a file: each a position and the tool's z axis", "m"
    )
    xyz: Vector = setting(ZERO, "Where the path's frame is", "m")
    rpy: Vector = setting(ZERO, "The orientation of the path's frame", "rad")
    standoff: float = setting(0.0, "How far the tip is ahead of the robot's tool frame", "m", least=0)
    tool_speed: float = setting(0.1, "Of the tip along the path", "m/s", above=0, most=10)
    scale: float = setting(1.0, "Of the file's positions", above=0)

    def check(self) -> None:
        if bool(self.file) == bool(self.poses):
            raise InputError("a toolpath takes either a file or poses")
        if not all(any(pose[3:]) for pose in self.poses):
            raise InputError("poses: an axis is zero")


@dataclass(frozen=True, kw_only=True)
class Camera(Settings):
    """A simulated depth camera."""

    kind: Literal["ideal", "realistic"] = setting(
        "ideal",
        "ideal sends clouds with the scene's noise; realistic sends depth images with a real one's faults",
    )
    link: str = setting("", "The link that carries it. xyz and look_at are then in its frame, and not scaled")
    xyz: Vector = setting(REQUIRED, "Where it is", "m")
    look_at: Vector = setting(REQUIRED, "The point in the middle of its image", "m")
    field_of_view: float = setting(1.2, "Horizontal opening angle", "rad", above=0, most=3)
    width: int = setting(80, "Pixels across", least=1, most=1920)
    height: int = setting(60, "Pixels down", least=1, most=1080)
    rate: float = setting(30.0, "Frames a second", "Hz", least=1, most=120)

    def check(self) -> None:
        if self.xyz == self.look_at:
            raise InputError("look_at must differ from xyz")


@dataclass(frozen=True, kw_only=True)
class Recording(Settings):
    """A PCD file, replayed in place of the camera. Its points are metres and are never scaled."""

    file: str = setting(REQUIRED, "The PCD file, relative to the scene")
    xyz: Vector = setting(ZERO, "Where the cloud's frame is", "m")
    rpy: Vector = setting(ZERO, "The orientation of the cloud's frame", "rad")
    rate: float = setting(30.0, "Frames a second", "Hz", least=1, most=120)


@dataclass(frozen=True, kw_only=True)
class SceneSettings(Settings):
    """The top level of a scene file."""

    drawn_for_reach: float | None = setting(
        None, "Scale lengths by the arm's reach over this, and speeds by the root of that", "m", least=0.01
    )
    frame: Literal["world", "mount"] = setting(
        "world", "What its places are in: the robot's fixed frame, or the frame of the arm's mount"
    )
    start: str = setting("home", "The configuration that the simulated robot starts in")
    obstacles: tuple[Obstacle, ...] = setting((), "The solids")
    people: tuple[Person, ...] = setting((), "The people")
    regions: tuple[Region, ...] = setting((), "Where the tool may approach things")
    skin: bool = setting(True, "False leaves the robot's skin out of the simulation")
    imus: tuple[str, ...] = setting((), "The skin sensors that have a simulated IMU, on skin/imu")
    stations: tuple[Station, ...] = setting((), "Where the demo first drives a mobile base, in order")
    goals: tuple[SceneGoal, ...] = setting((), "What the demo sends, in order")
    toolpath: SceneToolpath | None = setting(None, "What the demo follows after its goals")
    camera: Camera | None = setting(None, "A depth camera")
    recording: Recording | None = setting(None, "A recorded cloud on camera/points")
    cell: Any = setting(None, "A workpiece with markers, a camera that sees it, and the demo's tasks on it")
    noise: float = setting(0.002, "Standard deviation of each range and depth", "m", least=0, most=0.1)
    drive_lag: float = setting(0.02, "How far the simulated drives run behind", "s", least=0.016, most=1)
    odometry_error: Vector = setting(
        ZERO, "The x, y and yaw that a mobile base reports at the start", "m, rad"
    )
    seed: int = setting(0, "Seed of the noise", least=0)

    def check(self) -> None:
        names = [*(each.name for each in self.obstacles), *(each.name for each in self.people)]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"obstacles: each needs its own name; repeated: {', '.join(twice)}")
        if self.camera and self.recording:
            raise InputError("camera and recording both publish camera/points; keep one")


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

    @property
    def known(self) -> list[Obstacle]:
        """The obstacles that the robot is told of."""
        return [obstacle for obstacle in self.obstacles if obstacle.known]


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
    if settings.frame == "mount" and robot.settings.mount:
        world_from_scene = robot.world_from_mount.copy()
        world_from_scene[:3, 3] /= scale
        settings = _moved(settings, world_from_scene)

    def scaled(vector: Vector) -> Vector:
        return (scale * vector[0], scale * vector[1], scale * vector[2])

    obstacles = tuple(
        replace(
            obstacle,
            xyz=scaled(obstacle.xyz),
            size=obstacle.size and scaled(obstacle.size),
            radius=obstacle.radius and scale * obstacle.radius,
            length=obstacle.length and scale * obstacle.length,
            path=tuple(map(scaled, obstacle.path)),
            speed=math.sqrt(scale) * obstacle.speed,
        )
        for obstacle in settings.obstacles
    )
    with within("goals"):
        goals = tuple(
            _goal(replace(goal, xyz=goal.xyz and scaled(goal.xyz)), robot) for goal in settings.goals
        )
    with within("start"):
        start = robot.configuration(settings.start)
    camera, recording, toolpath = settings.camera, settings.recording, settings.toolpath
    if camera and camera.link:
        with within("camera"):
            robot.chain.link(camera.link)
    elif camera:
        camera = replace(camera, xyz=scaled(camera.xyz), look_at=scaled(camera.look_at))
    if recording:
        recording = replace(
            recording, file=_found("recording", folder, recording.file), xyz=scaled(recording.xyz)
        )
    if toolpath:
        toolpath = replace(
            toolpath,
            file=toolpath.file and _found("toolpath", folder, toolpath.file),
            xyz=scaled(toolpath.xyz),
            standoff=scale * toolpath.standoff,
            tool_speed=math.sqrt(scale) * toolpath.tool_speed,
            scale=scale * toolpath.scale,
        )
    people = []
    for person in settings.people:
        reach_to = person.reach_to and scaled(person.reach_to)
        bvh = person.bvh and _found("bvh", folder, person.bvh)
        tracks = person.tracks and _found("tracks", folder, person.tracks)
        if reach_to is None and not (bvh or tracks) and person.walk_to is None:
            if len(goals) < 2:
                raise InputError(
                    f"people: {person.name} needs reach_to, walk_to, bvh or tracks, "
                    "since there are not two goals"
                )
            reach_to = tuple((goals[0].world_from_target[:3, 3] + goals[1].world_from_target[:3, 3]) / 2)
        people.append(
            replace(
                person,
                reach_to=reach_to,
                bvh=bvh,
                tracks=tracks,
                xyz=scaled(person.xyz),
                walk_to=person.walk_to and scaled(person.walk_to),
            )
        )
    if absent := [name for name in settings.imus if name not in robot.sensors]:
        raise InputError(f"imus: {unknown('sensor', absent[0], robot.sensors)}")
    regions = tuple(replace(each, xyz=scaled(each.xyz), size=scaled(each.size)) for each in settings.regions)
    if settings.stations and not robot.settings.mobile:
        raise InputError(f"stations: {robot.name} has no mobile base; try the robot mir250_ur5e")
    return Scene(
        start=start,
        obstacles=obstacles,
        goals=goals,
        camera=camera,
        recording=recording,
        noise=settings.noise,
        drive_lag=settings.drive_lag,
        seed=settings.seed,
        toolpath=toolpath,
        people=tuple(people),
        regions=regions,
        imus=settings.imus,
        journeys=tuple(_journey(station, robot) for station in settings.stations),
        odometry_error=settings.odometry_error,
        cell=settings.cell,
        folder=folder,
        skin=settings.skin,
    )


def _moved(settings: SceneSettings, world_from_scene: Array) -> SceneSettings:
    """The scene in another frame. People stay upright."""

    def place(xyz: Vector) -> Vector:
        return tuple(poses.apply(world_from_scene, np.array(xyz)).tolist())

    def turn(rpy: Vector) -> Vector:
        return poses.rpy_of(world_from_scene @ poses.from_xyz_rpy(ZERO, rpy))

    yaw, camera = turn(ZERO)[2], settings.camera
    recording, toolpath = settings.recording, settings.toolpath
    if camera and not camera.link:
        camera = replace(camera, xyz=place(camera.xyz), look_at=place(camera.look_at))
    return replace(
        settings,
        obstacles=tuple(
            replace(each, path=tuple(map(place, each.path)))
            for each in moved(settings.obstacles, world_from_scene)
        ),
        regions=tuple(moved(settings.regions, world_from_scene)),
        goals=tuple(
            replace(goal, xyz=goal.xyz and place(goal.xyz), rpy=goal.rpy and turn(goal.rpy))
            for goal in settings.goals
        ),
        people=tuple(
            replace(
                person,
                reach_to=person.reach_to and place(person.reach_to),
                walk_to=person.walk_to and place(person.walk_to),
                xyz=place(person.xyz),
                yaw=person.yaw + yaw * bool(person.bvh or person.tracks),
            )
            for person in settings.people
        ),
        camera=camera,
        recording=recording and replace(recording, xyz=place(recording.xyz), rpy=turn(recording.rpy)),
        toolpath=toolpath and replace(toolpath, xyz=place(toolpath.xyz), rpy=turn(toolpath.rpy)),
    )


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
