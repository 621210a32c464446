"""What a scene file says."""

from dataclasses import dataclass
from typing import Any, Literal

from leeway_model.errors import InputError
from leeway_model.scene.parts import MAX_PARTS, Part
from leeway_model.scene.solids import Obstacle, Region
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, setting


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
    parts: tuple[Part, ...] = setting((), "What a gripper can move. The demo does that after its goals")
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
        if len(self.parts) > MAX_PARTS:
            raise InputError(f"parts: {len(self.parts)} is over the limit of {MAX_PARTS}")
        things: list[Obstacle | Person | Part] = [*self.obstacles, *self.people, *self.parts]
        names = [each.name for each in things]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"obstacles: each needs its own name; repeated: {', '.join(twice)}")
        if self.camera and self.recording:
            raise InputError("camera and recording both publish camera/points; keep one")
