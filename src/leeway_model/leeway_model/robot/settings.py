"""The contents of robot.yaml."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from leeway_model.errors import InputError
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_model.settings import REQUIRED, Settings, Vector, setting

FORMAT_VERSION = 1
MAX_SENSORS = 5000


@dataclass(frozen=True, kw_only=True)
class JointSettings(Settings):
    """One joint's limits and weight.

    For a prismatic joint, read m for rad.
    """

    acceleration: float = setting(REQUIRED, "Acceleration limit", "rad/s^2", above=0)
    jerk: float | None = setting(
        None, "Jerk limit; null reaches full acceleration in 20 ms", "rad/s^3", above=0
    )
    weight: float = setting(1.0, "Cost of moving it: a heavier joint moves less", least=0.01, most=1000)
    lower: float | None = setting(None, "Lower position limit, within the URDF's", "rad")
    upper: float | None = setting(None, "Upper position limit, within the URDF's", "rad")
    velocity: float | None = setting(None, "Speed limit, within the URDF's", "rad/s", above=0)
    deceleration_limit: float | None = setting(
        None,
        "At d from a URDF limit, its speed towards that stays below sqrt(2 d this) - velocity_offset",
        "rad/s^2",
        above=0,
    )
    velocity_offset: float = setting(0.0, "Goes with deceleration_limit", "rad/s", least=0)
    armature: float = setting(
        0.1, "The rotor's inertia at the joint, for torque control and simulation", "kg m^2", least=0
    )


@dataclass(frozen=True, kw_only=True)
class CapsuleSettings(Settings):
    """A shape that encloses part of a link: all points within `radius` of the segment `a` to `b`."""

    link: str = setting(REQUIRED, "The link that carries it")
    a: Vector = setting(REQUIRED, "One end of the axis, in the link's frame", "m")
    b: Vector = setting(REQUIRED, "The other end", "m")
    radius: float = setting(REQUIRED, "Radius", "m", above=0, most=5)
    ignore_floor: tuple[Literal["a", "b"], ...] = setting(
        (), "Ends that are not checked against the floor, because they are mounted close to it"
    )


@dataclass(frozen=True, kw_only=True)
class RingSettings(Settings):
    """Range sensors spaced evenly round the z axis of the ring's frame, looking outwards."""

    link: str = setting(REQUIRED, "The link that carries it")
    xyz: Vector = setting(REQUIRED, "The ring's centre, in the link's frame", "m")
    rpy: Vector = setting((0.0, 0.0, 0.0), "The ring's orientation, in the link's frame", "rad")
    radius: float = setting(REQUIRED, "From the axis to each sensor", "m", least=0, most=5)
    count: int = setting(REQUIRED, "Number of sensors", least=1, most=360)
    phase: float = setting(0.0, "Angle of the first sensor from the x axis", "rad")
    arc: float = setting(math.tau, "Angle that the sensors share, for a part ring", "rad", above=0, most=6.3)
    tilt: float = setting(0.0, "Lean of the beams towards +z", "rad", least=-1.6, most=1.6)


@dataclass(frozen=True, kw_only=True)
class SkinSettings(Settings):
    """The proximity skin."""

    rings: tuple[RingSettings, ...] = setting((), "Where the sensors are")
    file: str = setting("", "A skin file from calibration, relative to this one. Its units' poses win")
    min_range: float = setting(0.02, "Shortest range that a simulated sensor measures", "m", least=0)
    max_range: float = setting(1.0, "Longest range that a simulated sensor measures", "m", above=0, most=50)
    field_of_view: float = setting(0.47, "Full opening angle of a simulated beam", "rad", least=0, most=1.5)
    rate: float = setting(50.0, "How often skin/points is published", "Hz", least=1, most=250)
    memory: float = setting(3.0, "How long an unseen point is kept; 0 keeps none", "s", least=0, most=30)
    padding: float = setting(
        0.01, "A hit this near the body or floor is taken for it", "m", least=0, most=0.5
    )
    max_blind: float = setting(0.25, "A larger share of invalid sensors is a fault", least=0, most=1)

    def check(self) -> None:
        if self.min_range >= self.max_range:
            raise InputError(f"min_range ({self.min_range}) must be below max_range ({self.max_range})")
        if (count := sum(ring.count for ring in self.rings)) > MAX_SENSORS:
            raise InputError(f"{count} sensors is over the limit of {MAX_SENSORS}")


@dataclass(frozen=True, kw_only=True)
class DistanceSettings(Settings):
    """How clouds become clearances."""

    range: float = setting(1.0, "Anything farther than this from a link is left out", "m", above=0, most=20)
    padding: float = setting(
        0.02, "A point this near the body or floor is taken for it", "m", least=0, most=0.5
    )
    voxel: float = setting(
        0.03, "Clouds are thinned to a point per cube of this size", "m", least=0.005, most=1
    )
    speckle: int = setting(
        3, "In a cloud of over 50,000 points, fewer than this many together are noise", least=1, most=100
    )
    directions: int = setting(4, "Most obstacle points reported per capsule", least=1, most=8)


@dataclass(frozen=True, kw_only=True)
class SourceSettings(Settings):
    """The time limit, range and errors of the sensor on one topic.

    The defaults suit a stereo depth camera. Skin and trackers use only the first.
    """

    stale_after: float | None = setting(
        None,
        "Its time limit; null is safety.stale_after, or up to 0.5 s for a sensor that is steadily slower",
        "s",
        least=0.01,
        most=5,
    )
    max_range: float = setting(10.0, "What is farther from the sensor is left out", "m", above=0, most=200)
    min_range: float = setting(
        0.55, "The sensor is blind no farther out than this; a shorter limit is learned", "m", least=0, most=5
    )
    noise: float = setting(
        0.006, "Standard deviation of a depth of 1 m; it grows with the square", "m", least=0, most=0.1
    )
    spread: float = setting(
        0.02,
        "How far aside a point may lie, by calibration error and widened edges",
        "rad",
        least=0,
        most=0.2,
    )
    stamp_error: float = setting(0.04, "How far a stamp may be from the exposure", "s", least=0, most=0.5)
    max_invalid: float = setting(
        0.3,
        "A larger share of invalid pixels is a warning; with 1, no share is one, or a fault",
        least=0,
        most=1,
    )
    rectified: bool | None = setting(
        None, "Whether a depth image is rectified; null is yes if its topic ends in a name with rect"
    )
    viewpoint: bool = setting(True, "False for a cloud that was not seen from the origin of its frame")
    watch_pose: bool = setting(True, "Whether it is a fault if it sees the arm elsewhere than that should be")
    forget_after: float | None = setting(
        None, "Forget what has been out of sight for this long; null is never", "s", least=0
    )


@dataclass(frozen=True, kw_only=True)
class PeopleSettings(Settings):
    """How skeletons become capsules."""

    padding: float = setting(
        0.02, "Added to each part's radius, for the trackers' error", "m", least=0, most=1
    )
    least_confidence: float = setting(0.1, "A joint below this counts as hidden", least=0, most=1)
    occlusion: float = setting(0.5, "How long a hidden joint or person is kept", "s", least=0, most=10)
    growth: float = setting(0.8, "How fast the parts at a hidden joint thicken", "m/s", least=0, most=5)


@dataclass(frozen=True, kw_only=True)
class ControllerSettings(Settings):
    """Goals and the control loop."""

    rate: float = setting(250.0, "Ticks a second", "Hz", least=50, most=1000, live=False)
    tool_speed: float = setting(0.4, "Speed of the tool towards a goal", "m/s", above=0, most=10)
    tool_turn_speed: float = setting(
        1.0, "Turning speed of the tool towards a goal", "rad/s", above=0, most=20
    )
    position_tolerance: float = setting(0.001, "Default for a goal", "m", above=0)
    orientation_tolerance: float = setting(0.005, "Default for a goal", "rad", above=0)
    joint_tolerance: float = setting(
        0.002, "For a start configuration, and the default for the end of a plan", "rad", above=0
    )
    path_tolerance: float = setting(
        1.5, "Default for how far a joint may give way along a plan", "rad", above=0
    )
    rejoin_distance: float = setting(
        0.01, "A plan's clock slows once the tool is half this far off it, and pauses here", "m", above=0
    )
    timeout: float = setting(60.0, "Default for a reach goal, and the longest pause in a plan", "s", above=0)
    patience: float = setting(5.0, "A goal ends after this long without progress", "s", above=0)
    guidance: Literal["planner", "potential_field", "cartesian_rrt", "none"] = setting(
        "planner", "What finds a way round: planner, potential_field, cartesian_rrt or none"
    )
    detours: int = setting(8, "Most ways round that are planned for one goal", least=1, most=100)
    max_stray: float | None = setting(
        None, "How far a planned way may take the tool from the straight line; null is any", "m", least=0.01
    )
    stream_timeout: float = setting(
        0.2, "A stream ends after this long without a message", "s", least=0.01, most=5
    )


@dataclass(frozen=True, kw_only=True)
class SafetySettings(Settings):
    """The stage that every command passes through."""

    margin: float = setting(0.05, "No link approaches an obstacle nearer than this", "m", least=0, most=5)
    known_margin: float | None = setting(
        None, "A smaller one for known obstacles; null, or more than margin, is margin", "m", least=0, most=5
    )
    self_margin: float = setting(0.02, "The same, between links and to the floor", "m", least=0, most=1)
    delay: float = setting(
        0.06, "Time from a command until the arm has followed it", "s", least=0.004, most=2, live=False
    )
    stop_time: float = setting(
        0.5, "No joint moves so fast that it needs longer to stop", "s", least=0.01, most=10, live=False
    )
    stale_after: float = setting(
        0.2, "An input older than this is a fault", "s", least=0.01, most=5, live=False
    )
    watchdog: float = setting(
        0.1, "The watchdog brakes after this long without a command", "s", least=0.02, most=2, live=False
    )
    following_error: float = setting(
        0.05,
        "A joint this far off its command, beyond the delay, must be catching up",
        "rad",
        above=0,
        live=False,
    )

    @property
    def margin_to_known(self) -> float:
        """The margin in force for known obstacles, in metres."""
        return self.margin if self.known_margin is None else min(self.known_margin, self.margin)


@dataclass(frozen=True, kw_only=True)
class SeparationSettings(Settings):
    """Speed and separation monitoring in the manner of ISO/TS 15066. It is not a certified function."""

    enabled: bool = setting(False, "Take everything sensed for a person who may walk at the robot")
    human_speed: float = setting(
        1.6, "v_h: the person's speed, unless more is measured", "m/s", least=0, most=10
    )
    human_acceleration: float = setting(
        5.0, "How sharply a tracked limb may speed up to v_h, even if not enabled", "m/s^2", least=0, most=100
    )
    reaction_time: float = setting(
        0.05, "The part of T_r that the sensors' stamps and safety.delay leave out", "s", least=0, most=5
    )
    intrusion: float = setting(
        0.1, "C: how far a hand can reach in before it is sensed", "m", least=0, most=5
    )
    human_uncertainty: float = setting(0.05, "Z_d: of the person's sensed position", "m", least=0, most=5)
    robot_uncertainty: float = setting(0.005, "Z_r: of the robot's position", "m", least=0, most=5)
    exempt: tuple[str, ...] = setting((), "Known obstacles and cloud topics that are never a person")
    rest_before_contact: bool = setting(
        False, "Have the whole arm at rest before a tracked person can touch it. It does not need enabled"
    )


@dataclass(frozen=True, kw_only=True)
class EffortSettings(Settings):
    """Torque control, with the effort output."""

    law: Literal["inverse_dynamics", "pid", "velocity_osc", "acceleration_osc", "impedance"] = setting(
        "inverse_dynamics", "inverse_dynamics, pid, velocity_osc, acceleration_osc or impedance", live=False
    )
    gravity: bool = setting(True, "False for a drive that bears the arm's weight by itself", live=False)
    bandwidth: float = setting(
        25.0, "Of the feedback; at most an eighth of controller.rate", "rad/s", least=1, live=False
    )
    stiffness: float = setting(600.0, "Of the tool's position, for impedance", "N/m", above=0, most=5000)
    turn_stiffness: float = setting(30.0, "Of its orientation", "Nm/rad", above=0, most=300)
    damping_ratio: float = setting(0.9, "Of both", least=0.1, most=2)
    give: float = setting(
        0.5,
        "In place of safety.following_error, for all laws but inverse_dynamics",
        "rad",
        above=0,
        live=False,
    )
    projector: Literal["plain", "weighted", "prioritised"] = setting(
        "weighted", "On to the null space: plain, weighted (by inertia) or prioritised"
    )
    obstacle_gain: float = setting(
        2.0, "Null-space push from an obstacle at the margin", "m/s^2", least=0, most=100
    )
    limit_gain: float = setting(5.0, "Null-space push at a joint limit", "rad/s^2", least=0, most=100)
    null_damping: float = setting(1.0, "Damping ratio in the null space", least=0.1, most=2)
    singular_below: float = setting(
        0.02,
        "The inverse is damped more as the Jacobian's least singular value falls below this",
        above=0,
        most=1,
    )


@dataclass(frozen=True, kw_only=True)
class MobileSettings(Settings):
    """The mobile base that the arm rides on.

    The arm's root link lies on the floor, midway between the driven wheels.
    """

    base: str = setting(REQUIRED, "The base's file, relative to this one")
    frame: str = setting("odom", "The frame that stands still, in which odom gives the root link's pose")


@dataclass(frozen=True, kw_only=True)
class MountSettings(Settings):
    """Where the arm's foot is, and whether it is on a surface that the arm must stay clear of."""

    xyz: Vector = setting((0.0, 0.0, 0.0), "The foot, in the world frame", "m", live=False)
    rpy: Vector = setting(
        (0.0, 0.0, 0.0), "Turns z away from the mount, and x to where the arm works", "rad", live=False
    )
    surface: bool = setting(
        True, "True for a table, a wall or a ceiling; false for a pedestal, a rail or a lift", live=False
    )


@dataclass(frozen=True, kw_only=True)
class RobotSettings(Settings):
    """The top level of robot.yaml."""

    description: str = setting(REQUIRED, "URDF or xacro file, relative to this one")
    tool: str = setting("tool0", "The link that goals are for")
    floor: float | None = setting(None, "Height of the floor in the world frame; null for none", "m")
    mount: MountSettings | None = setting(None, "For an arm that does not stand on the floor at the origin")
    configurations: dict[str, tuple[float, ...]] = setting(
        REQUIRED, "Named joint positions in chain order; one must be called home", "rad"
    )
    joints: dict[str, JointSettings] = setting(REQUIRED, "Limits and weight of each joint, by name")
    capsules: tuple[CapsuleSettings, ...] = setting(REQUIRED, "Shapes that enclose the links")
    ignored_pairs: tuple[tuple[str, str], ...] = setting((), "Pairs of links not checked against each other")
    skin: SkinSettings = setting(SkinSettings(), "The proximity skin")
    distance: DistanceSettings = setting(DistanceSettings(), "How clouds become clearances")
    sources: dict[str, SourceSettings] = setting({}, "Settings of single sensors, by topic")
    people: PeopleSettings = setting(PeopleSettings(), "How skeletons become capsules")
    controller: ControllerSettings = setting(ControllerSettings(), "Goals and the control loop")
    safety: SafetySettings = setting(SafetySettings(), "The stage that every command passes through")
    separation: SeparationSettings = setting(SeparationSettings(), "Speed and separation monitoring")
    effort: EffortSettings = setting(EffortSettings(), "Torque control")
    mobile: MobileSettings | None = setting(None, "For an arm on a mobile base")
    gripper: GripperSettings | None = setting(None, "For an arm that picks things up")
    law: Any = setting("task_priority", "The avoidance law")
    tasks: tuple[Any, ...] = setting(
        ("joint_limits", "self_collision", "obstacles", "tool_pose", "posture", "damping"),
        "The tasks, highest priority first",
    )

    def source(self, topic: str) -> SourceSettings:
        """A topic's block of `sources`, or the defaults. A leading slash makes no difference."""
        named = {name.lstrip("/"): block for name, block in self.sources.items()}
        return named.get(topic.lstrip("/")) or SourceSettings()

    def check(self) -> None:
        if "home" not in self.configurations:
            raise InputError("configurations: one must be called home")
        if self.mount and self.mobile:
            raise InputError("mount: a mobile robot has none, since its root link lies on the floor")
        if not self.capsules:
            raise InputError("capsules: at least one is needed")
        if self.distance.padding >= self.safety.margin:
            raise InputError(
                f"safety.margin ({self.safety.margin}) must be above distance.padding "
                f"({self.distance.padding}), or an obstacle at the margin would be taken for the robot"
            )
        if self.distance.range <= self.safety.margin:
            raise InputError(
                f"distance.range ({self.distance.range}) must be above safety.margin ({self.safety.margin})"
            )
