"""A robot: its description, its settings, and what follows from the two."""

import contextlib
import dataclasses
import functools
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml

from leeway_model.errors import InputError, unknown
from leeway_model.files import paths
from leeway_model.files.reading import read_versioned
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import chain_kernels, description, mount
from leeway_model.robot.body import Body
from leeway_model.robot.chain import Chain, LinkMount
from leeway_model.robot.gripper import Fingers, Gripper, take_fingers
from leeway_model.robot.held import MAX_HELD, Held
from leeway_model.robot.settings import FORMAT_VERSION, RingSettings, RobotSettings
from leeway_model.robot.skin_file import Unit, read_skin_file
from leeway_model.robot.winding import Winding
from leeway_model.settings import build, within

SENSOR_PREFIX = "skin_"
#: With no jerk limit given, a joint takes this long to reach its full acceleration, in seconds.
DEFAULT_RAMP = 0.02


@dataclass(frozen=True, eq=False)
class Limits:
    """The joints' limits of position, velocity, acceleration and jerk.

    There is one entry per joint, in chain order. A continuous joint's position limits are infinite.

    `velocity` is already cut down to what can stop within `safety.stop_time`.
    """

    lower: Array
    upper: Array
    velocity: Array
    acceleration: Array
    jerk: Array
    #: At d from a position limit, the speed towards it is below sqrt(o^2 + 2 d `deceleration`) - o, where o
    #: is `velocity_offset`. A deceleration of 0 stands for no such rule.
    deceleration: Array
    velocity_offset: Array


class Robot:
    """A serial arm's kinematics, capsules, limits and sensors.

    `file` is its robot.yaml, and `urdf` its description with the skin's frames. A gripper's fingers are
    fixed in that, wide open. `fingers` is their motion, if it has been taken out of the description already.
    """

    def __init__(
        self,
        file: Path,
        urdf: str,
        settings: RobotSettings,
        units: Sequence[Unit] = (),
        unplaced_links: frozenset[str] = frozenset(),
        *,
        fingers: Fingers | None = None,
    ) -> None:
        if settings.gripper and settings.gripper.kind == "fingers" and fingers is None:
            with within("gripper"):
                urdf, fingers = take_fingers(urdf, settings.gripper)
        self.file, self.urdf, self.settings = file, urdf, settings
        #: Links that a joint beside the arm moves. The description has that fixed, so only tf can place them.
        self.unplaced_links = unplaced_links
        self.name = file.parent.name
        self.chain = Chain(description.parse(urdf), settings.tool)
        description.refuse_mimics(urdf)
        self.world_frame = self.chain.root
        #: The frame of scenes. It is the arm's world frame, unless a base carries that about.
        self.fixed_frame = settings.mobile.frame if settings.mobile else self.world_frame
        self.joint_names = self.chain.joint_names
        self.units = units
        #: The body and pose of each calibrated unit. The description keeps a ring's sensor as drawn.
        self.calibrated = {unit.name: self._mount(unit) for unit in units}
        self.sensors = tuple(
            n for n in self.chain.links if n.startswith(SENSOR_PREFIX) or n in self.calibrated
        )
        self.held: tuple[Held, ...] = ()
        self.fingers, self.gripper = fingers, None
        if settings.gripper:
            with within("gripper"):
                self.gripper = Gripper(settings.gripper, self.chain, urdf, fingers)
                if not any(capsule.link in self.gripper.links for capsule in settings.capsules):
                    raise InputError(f"no capsule is on {settings.gripper.link}, or on what hangs from it")
        #: The position of the gripper's joint. None while it is not known.
        self.finger_position = settings.gripper.open if settings.gripper else None
        self.body = Body(self.chain, settings, gripper=self.gripper)
        with within("joints"):
            self.limits = self._limits()
        limits, chain = self.limits, self.chain
        self.winding = Winding(limits.lower, limits.upper, limits.velocity, ~chain.prismatic, chain.endless)
        self.weights: Array = np.array([settings.joints[name].weight for name in self.joint_names])
        for name in settings.configurations:
            with within(f"configurations: {name}"):
                self._check_configuration(self.configuration(name))

        #: The tool is never farther than this from the first joint, in metres.
        self.reach = self.chain.span(self.limits.lower, self.limits.upper)
        #: The reach of the arm itself, without a rail or a lift that carries it. Things are scaled by this.
        self.size = self.chain.span(self.limits.lower, self.limits.upper, self.chain.carriers)
        self.world_from_mount = mount.world_from_mount(settings)
        #: The floor and the mounting surface, and the height of whichever is level, if one is.
        self.surfaces = mount.surfaces(settings)
        self.ground = next((float(-each.plane[3]) for each in self.surfaces if each.level), None)

    def describe_mount(self) -> str:
        """What the arm is mounted on, and where the floor is, in words."""
        twists = self.chain.forward(self.configuration("home"))[1]
        return mount.describe(self.settings, twists[: self.chain.carriers, :3])

    @functools.cached_property
    def branch_roots(self) -> dict[str, str]:
        """For each link that is not on the way from the root to the tool: the link where it leaves that."""
        parents = description.parent_links(ET.fromstring(self.urdf))
        arm = set(description.ancestry(parents, self.settings.tool))
        return {
            link: next(above for above in description.ancestry(parents, link) if above in arm)
            for link in parents.keys() - arm - set(self.sensors)
        }

    def configuration(self, name: str) -> Array:
        """Joint positions by name."""
        if name not in self.settings.configurations:
            raise unknown("configuration", name, self.settings.configurations)
        return np.array(self.settings.configurations[name])

    def world_from_tool(self, q: Array) -> Array:
        """The tool's pose at joint positions `q`."""
        return chain_kernels.tip_pose(self.chain.positions(q), *self.chain.to_tool)

    def segments(self, q: Array) -> Array:
        """The ends of each capsule's axis (m, 2, 3) in the world frame, at joint positions `q`."""
        return self.body.place(self.chain.forward(q)[0])

    def segments_of_many(self, q: Array) -> Array:
        """`segments` for each row of (k, n) joint positions, as (k, m, 2, 3)."""
        chain = self.chain
        body = self.body
        q = np.ascontiguousarray(q, float)
        return chain_kernels.segments_of_many(
            q, chain.parent_from_joint, chain.axes, chain.prismatic, body.bodies, body.segments
        )

    def hold(self, shapes: Sequence[Held]) -> None:
        """Make `body` enclose these as well, in place of any held before. A bad one changes nothing."""
        if len(shapes) > MAX_HELD:
            raise InputError(f"over the limit of {MAX_HELD} held shapes")
        self.body, self.held = Body(self.chain, self.settings, shapes, self.gripper), tuple(shapes)
        self.body.move_fingers(self.finger_position)

    def move_fingers(self, position: float | None) -> None:
        """Make the fingers' capsules follow their joint. With None, they enclose every opening."""
        if position != self.finger_position:
            self.finger_position = position
            self.body.move_fingers(position)

    def link_mount(self, link: str, finger_position: float | None) -> LinkMount:
        """Where a link is on its body, with the gripper's joint at that position. None is wide open."""
        mounted = self.chain.link(link)
        if finger_position is None or not (
            self.gripper and self.fingers and link in self.fingers.palm_from_link
        ):
            return mounted
        return LinkMount(mounted.body, self.fingers.at(self.gripper.body_from_finger(link), finger_position))

    def with_settings(self, **changes: object) -> "Robot":
        """The same description with some top-level settings replaced."""
        settings = dataclasses.replace(self.settings, **changes)  # type: ignore[arg-type]
        return Robot(self.file, self.urdf, settings, self.units, self.unplaced_links, fingers=self.fingers)

    def _mount(self, unit: Unit) -> LinkMount:
        body, body_from_link = self.chain.link(unit.link)
        return LinkMount(body, body_from_link @ poses.from_xyz_rpy(unit.xyz, unit.rpy))

    def _limits(self) -> Limits:
        given = self.settings.joints
        for name in given:
            if name not in self.joint_names:
                raise unknown("joint", name, self.joint_names)
        rows, approaches = [], description.position_based_limits(self.urdf)
        for j, name in enumerate(self.joint_names):
            if name not in given:
                raise InputError(f"{name} is missing; each joint needs its acceleration limit")
            joint, lowest, highest = given[name], self.chain.lower[j], self.chain.upper[j]
            fastest = self.chain.velocity[j] if self.chain.velocity[j] > 0 else np.inf
            lower = lowest if joint.lower is None else joint.lower
            upper = highest if joint.upper is None else joint.upper
            velocity = joint.velocity or fastest
            if not lowest <= lower < upper <= highest:
                raise InputError(
                    f"{name}: lower ({lower:g}) must be below upper ({upper:g}), "
                    f"and both within the URDF's {lowest:g} to {highest:g}"
                )
            deceleration, offset = approaches.get(name, (0.0, 0.0))
            if joint.deceleration_limit:
                deceleration, offset = joint.deceleration_limit, joint.velocity_offset
            if deceleration:  # The speed is 0 this far short of the URDF's limits.
                short = offset**2 / (2 * deceleration)
                lower, upper = max(lower, lowest + short), min(upper, highest - short)
                if lower >= upper:
                    raise InputError(f"{name}: velocity_offset and deceleration_limit leave it no range")
            if velocity > fastest:
                raise InputError(f"{name}: velocity ({velocity:g}) is above the URDF's {fastest:g}")
            if velocity > 1e6:
                raise InputError(f"{name}: the URDF gives no speed limit, so set velocity")
            jerk = joint.jerk or joint.acceleration / DEFAULT_RAMP
            if jerk < 2 * joint.acceleration:
                raise InputError(
                    f"{name}: jerk ({jerk:g}) must be at least twice the acceleration, per second"
                )
            velocity = min(velocity, joint.acceleration * self.settings.safety.stop_time)
            rows.append((lower, upper, velocity, joint.acceleration, jerk, deceleration, offset))
        return Limits(*np.array(rows).T.copy())

    def _check_configuration(self, q: Array) -> None:
        if len(q) != len(self.joint_names):
            raise InputError(f"expected {len(self.joint_names)} positions {self.joint_names}, got {len(q)}")
        for name, value, low, high in zip(
            self.joint_names, q, self.limits.lower, self.limits.upper, strict=True
        ):
            if not low <= value <= high:
                raise InputError(f"{name} is {value:g}, outside its limits {low:g} to {high:g}")


def load_robot(name_or_path: str | Path) -> Robot:
    """A shipped robot by name, or the robot of a folder that holds robot.yaml."""
    file = paths.robot_file(name_or_path)
    data = read_versioned(file, FORMAT_VERSION)
    with within(file):
        settings = build(RobotSettings, data)
        return assemble(file, description.expand(file.parent / settings.description), settings)


def assemble(file: Path, urdf: ET.Element, settings: RobotSettings) -> Robot:
    """The robot, once `urdf` has the skin's frames, and its meshes have addresses that work anywhere."""
    for mesh in urdf.iterfind("link/*/geometry/mesh"):
        with contextlib.suppress(InputError):  # Whatever needs a missing one says so.
            path = link_shapes.find_mesh(
                mesh.get("filename", ""), (file.parent / settings.description).parent, {}
            )
            mesh.set("filename", f"file://{path}")
    with within("skin: rings"):
        urdf.extend(_skin_frames(settings.skin.rings, [link.get("name") for link in urdf.iter("link")]))
    units = read_skin_file(file.parent / settings.skin.file).units if settings.skin.file else ()
    links = [link.get("name") for link in urdf.iter("link")]
    for unit in units:
        if unit.link not in links:
            raise InputError(f"{settings.skin.file}: {unit.name}: {unknown('link', unit.link, links)}")
        if unit.name not in links:
            ET.SubElement(urdf, "link", name=unit.name)
            joint = ET.SubElement(urdf, "joint", name=f"{unit.name}_mount", type="fixed")
            ET.SubElement(joint, "parent", link=unit.link)
            ET.SubElement(joint, "child", link=unit.name)
            ET.SubElement(joint, "origin", xyz=" ".join(map(str, unit.xyz)), rpy=" ".join(map(str, unit.rpy)))
    return Robot(file, ET.tostring(urdf, encoding="unicode"), settings, units)


def _skin_frames(rings: tuple[RingSettings, ...], links: list[str | None]) -> list[ET.Element]:
    for ring in rings:
        if ring.link not in links:
            raise unknown("link", ring.link, links)
    # The macro gets the checked values, so that there is one reader of the user's file.
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as checked:
        yaml.safe_dump({"skin": {"rings": [dataclasses.asdict(ring) for ring in rings]}}, checked)
        checked.flush()
        return list(description.expand(paths.share_dir() / "urdf" / "skin.urdf.xacro", settings=checked.name))
