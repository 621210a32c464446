"""From a vendor's description to the files of a robot folder."""

import hashlib
import re
import xml.etree.ElementTree as ET
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files.reading import read_bytes
from leeway_model.files.writing import rounded, to_yaml
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, description
from leeway_model.robot.chain import Chain
from leeway_model.robot.gripper import take_fingers
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_model.robot.robot import assemble
from leeway_model.robot.settings import FORMAT_VERSION, RobotSettings
from leeway_model.settings import build, within
from leeway_setup import capsules, mounts, moveit_limits, pairs, picture, postures, skin_layout, tightening
from leeway_setup.capsules import Capsule
from leeway_setup.vendor import Vendor

DESCRIPTION = "robot.urdf"
#: Assumed where the URDF gives no speed, for a revolute and a prismatic joint.
SPEEDS = (1.0, 0.25)
#: An assumed acceleration reaches full speed in this time, but is at most this (m/s^2) at the arm's tip.
RAMP, TIP_ACCELERATION = 0.4, 5.0
#: A rail or a lift moves less readily than the arm on it.
CARRIER_WEIGHT = 4.0


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user gives `fit_robot`: the vendor's description, and how to read it.

    `arguments` go to xacro. `prefix` goes before every link's name, as tf's frame prefix does. `tight`
    spends more capsules on a closer fit.
    """

    file: Path
    tool: str
    packages: Mapping[str, Path] = field(default_factory=dict)
    arguments: Mapping[str, str] = field(default_factory=dict)
    srdf: Path | None = None
    prefix: str = ""
    acceleration: float | None = None
    joint_limits: Path | None = None
    tight: bool = False


class LinkFit(NamedTuple):
    """How many capsules a link got, and how far their surface stands off its triangles, in metres."""

    capsules: int
    mean_excess: float
    greatest_excess: float


@dataclass(frozen=True)
class Fitted:
    """A robot folder that is ready to write, with a report on the fit.

    It has the folder's files by relative path, notes of what was assumed, and each link's capsules and excess
    (m).
    """

    files: dict[str, str | bytes]
    notes: list[str]
    excess: dict[str, LinkFit]


def fit_robot(
    request: Request,
    progress: Callable[[str], None] = lambda _: None,
    check: Callable[[], None] = lambda: None,
) -> Fitted:
    """Make a robot folder's files from a vendor's description: capsules, limits, poses and a skin.

    `progress` is told of each stage. `check` is called before each link is fitted, and may raise to end the
    job. Raises `InputError` for a description that cannot be used.
    """
    progress("reading the description and its meshes")
    vendor = Vendor(request.file, request.tool, request.packages, request.arguments)
    notes, urdf = vendor.notes, ET.tostring(vendor.urdf, encoding="unicode")
    with within(request.file):
        gripper = vendor.hand and rounded(vendor.hand.block, capsules.DIGITS)
        serial = take_fingers(urdf, build(GripperSettings, gripper))[0] if gripper else urdf
        chain = Chain(description.parse(serial), request.tool)
        description.refuse_mimics(serial)
        if not any(chain.link(name)[0] for name in vendor.solids):
            raise InputError("no moving link has collision or visual geometry")
    known, unknown_names = pairs.read_srdf(request.srdf, list(chain.links)) if request.srdf else ([], [])
    if unknown_names:
        notes.append(f"the SRDF names links that the robot lacks: {', '.join(unknown_names)}")
    if bare := [
        name
        for j, name in enumerate(chain.joint_names, 1)
        if all(chain.link(n)[0] != j for n in vendor.solids)
    ]:
        notes.append(f"nothing with geometry hangs on {', '.join(bare)}, so nothing is protected there")

    triangles = {name: solid.swept() for name, solid in vendor.solids.items()}
    size = max(chain.span(chain.lower, chain.upper, chain.carriers), 0.1)
    data = _settings(chain, request, size, notes)
    if gripper:
        data["gripper"] = gripper
        notes.append(
            f"{gripper['joint']} closes a gripper. Its block is a proposal: give it your driver's action, "
            "action_type and effort"
        )
    mount = mounts.find(vendor.urdf, chain, triangles, size)
    data["floor"] = mount.floor
    _set_mount(data, mount.world_from_mount, mount.surface)
    exposed = {name: corners for name, corners in triangles.items() if name not in mount.behind}
    fitted = _capsules(chain, vendor, exposed, check)

    def robot() -> Robot:
        return Robot(request.file, urdf, build(RobotSettings, rounded(data, capsules.DIGITS)))

    def use(fitted: Mapping[str, list[Capsule]]) -> None:
        """Give the robot these capsules, and leave out the checks that they make needless."""
        data["capsules"] = [{"link": link, **each._asdict()} for link in fitted for each in fitted[link]]
        body, margin = robot().body, data["safety"]["self_margin"]
        checked = {frozenset((body.links[a], body.links[b])) for a, b in body.pairs}
        data["ignored_pairs"] += [pair for pair in known if frozenset(pair) in checked]
        never, always = pairs.needless(robot(), triangles, 4 * margin)
        data["ignored_pairs"] += never + always
        notes.extend(
            f"{a} and {b} are not checked: they can touch, but their capsules always overlap"
            for a, b in always
        )
        for index, ends in pairs.mounted_low(robot(), triangles, 5 * margin).items():
            data["capsules"][index]["ignore_floor"] = ends

    progress("finding the pairs of links that cannot touch")
    use(fitted)
    progress("choosing a home pose and a skin")
    data["configurations"], down, facing = postures.choose(robot())
    if facing is not None and mount.world_from_mount is not None:
        _set_mount(data, facing, mount.surface)
    notes.append(robot().describe_mount())
    if not down:
        notes.append(
            "found no good home pose with the tool pointing down; check the one chosen, and the joints' "
            "ranges. The goals of most shipped scenes may be out of this arm's reach"
        )
    if request.tight:
        # The poses and ignored pairs stay. Tighter capsules may part such a pair, but barely, and the arm
        # would then shy from itself all the time.
        progress("tightening the capsules")
        # A link that lay within another's capsules may now need one of its own.
        spare = tightening.BUDGET - sum(map(len, fitted.values())) - (len(exposed) - len(fitted))
        fitted = _capsules(chain, vendor, exposed, check, extra=max(spare // len(fitted), 0))
        use(fitted)
        body = robot().body
        notes.append(
            f"the tight fit has {len(body.radii)} capsules and checks {len(body.pairs)} pairs of them; "
            "see that your computer keeps the controller's rate"
        )
    data["skin"]["rings"] = skin_layout.propose(robot())
    notes.append("the skin is a proposal: put your own sensors in its place, or run with --no-skin")

    progress("drawing the fit")
    data = rounded(data, capsules.DIGITS)
    image = picture.fit_png(
        assemble(request.file, ET.fromstring(urdf), build(RobotSettings, data)), triangles, request.file.name
    )
    excess = {
        link: LinkFit(len(fitted[link]), *capsules.excess(fitted[link], triangles[link])) for link in fitted
    }
    files = _meshes(vendor) | {"fit.png": image}
    if request.prefix:
        _add_prefix(vendor.urdf, data, request.prefix)
    ET.indent(vendor.urdf)
    files[DESCRIPTION] = ET.tostring(vendor.urdf, encoding="utf-8", xml_declaration=True) + b"\n"
    heading = [
        "Made by leeway add-robot. Lengths are in metres and angles in radians. Check these:",
        *(f"- {n}" for n in notes),
    ]
    files["robot.yaml"] = to_yaml({"version": FORMAT_VERSION, **data}, heading)
    return Fitted(files, notes, excess)


def _set_mount(data: dict[str, Any], world_from_mount: Array | None, surface: bool) -> None:
    if world_from_mount is None:
        data.pop("mount")
    else:
        data["mount"] = {
            "xyz": world_from_mount[:3, 3],
            "rpy": poses.rpy_of(world_from_mount),
            "surface": surface,
        }


def _capsules(
    chain: Chain,
    vendor: Vendor,
    triangles: Mapping[str, Array],
    check: Callable[[], None],
    extra: int | None = None,
) -> dict[str, list[Capsule]]:
    """Fit each link's capsules, in chain order.

    A link that lies within the capsules of a larger one on its body gets none. With `extra`, the fit is
    tight, and a link may get that many more.
    """
    fitted: dict[str, list[Capsule]] = {}
    sizes = {name: np.ptp(corners, axis=(0, 1)).max() for name, corners in triangles.items()}
    for name in sorted(triangles, key=lambda name: (chain.link(name)[0], -sizes[name])):
        check()
        body, body_from_link = chain.link(name)
        allowance = vendor.solids[name].allowance
        held = np.zeros(len(triangles[name]), bool)
        on_body = [other for other in fitted if chain.link(other)[0] == body and other not in vendor.fingers]
        for other in () if name in vendor.fingers else on_body:
            corners = poses.apply(poses.inverse(chain.link(other)[1]) @ body_from_link, triangles[name])
            for each in fitted[other]:
                held |= each.gaps(corners).max(axis=1) <= -allowance
        if not held.all():
            # Between its sampled poses a swept link is sure to lie only in a capsule that holds them all.
            simple = len(vendor.solids[name].placings) > 1 or sizes[name] < 0.05 * max(sizes.values())
            found = capsules.fit(triangles[name], 1 if simple else capsules.MOST_PER_LINK)
            if extra is not None and not simple:
                most = min(len(found) + extra, tightening.MOST_PER_LINK)
                found = tightening.tighten(found, triangles[name], most)
            # Rolling the tool then moves no capsule.
            if body == len(chain.axes) and len(found) == 1 and name not in vendor.fingers:
                link_from_body = poses.inverse(body_from_link)
                points = triangles[name].reshape(-1, 3)
                axis = link_from_body[:3, :3] @ chain.axes[-1]
                found = [capsules.centred(found[0], link_from_body[:3, 3], axis, points)]
            fitted[name] = [
                each._replace(radius=each.radius + np.ceil(1e4 * allowance) / 1e4) for each in found
            ]
    return fitted


def _joints(chain: Chain, request: Request, reach: float, notes: list[str]) -> dict[str, dict[str, float]]:
    """Each joint's limits: the user's, or else assumed ones."""
    given = moveit_limits.read_limits(request.joint_limits, chain, notes) if request.joint_limits else {}
    joints, guessed = {name: given.get(name, {}) for name in chain.joint_names}, []
    for j, (name, joint) in enumerate(joints.items()):
        speed, prismatic = chain.velocity[j], chain.prismatic[j]
        if not (0 < speed < 1e6 or "velocity" in joint):
            joint["velocity"] = SPEEDS[int(prismatic)]
            notes.append(f"the URDF gives {name} no speed limit; assumed {joint['velocity']:g}")
        if request.acceleration:
            joint["acceleration"] = request.acceleration
        elif "acceleration" not in joint:
            assumed = min(
                joint.get("velocity", speed) / RAMP, TIP_ACCELERATION / (2.0 if prismatic else reach)
            )
            joint["acceleration"] = float(f"{assumed:.2g}")
            guessed.append(f"{joint['acceleration']:g}" + (f" for {name}" if given else ""))
        if j < chain.carriers:
            joint["weight"] = CARRIER_WEIGHT
    if guessed:
        lacking = f"{request.joint_limits.name} lacks" if request.joint_limits else "a URDF has no"
        notes.append(f"{lacking} acceleration limits; assumed {', '.join(guessed)}. Braking relies on them")
    return joints


def _settings(chain: Chain, request: Request, reach: float, notes: list[str]) -> dict[str, Any]:
    """A first robot.yaml: the limits, and margins in proportion to the arm's own reach."""
    joints = _joints(chain, request, reach, notes)
    notes.append(f"the drives are assumed to follow within {RobotSettings.safety.delay:g} s (safety.delay)")
    margin, root = float(np.clip(0.04 * reach, 0.025, 0.12)), reach**0.5
    own = min(0.02, 0.015 * reach)
    speeds = [
        joint.get("velocity", speed) for joint, speed in zip(joints.values(), chain.velocity, strict=True)
    ]
    slowest = min(speeds[chain.carriers :])
    lower, upper = (
        [joint.get(key, bound) for joint, bound in zip(joints.values(), bounds, strict=True)]
        for key, bounds in (("lower", chain.lower), ("upper", chain.upper))
    )
    return {
        "description": DESCRIPTION,
        "tool": request.tool,
        "floor": None,
        "mount": None,
        "configurations": {"home": np.nan_to_num([lower, upper], neginf=0, posinf=0).mean(axis=0)},
        "joints": joints,
        "capsules": [],
        "ignored_pairs": [],
        "skin": {
            "min_range": 0.4 * min(margin, 0.05),
            "max_range": max(0.8 * root, 0.5),
            "padding": 0.2 * min(margin, 0.05),
        },
        "distance": {"range": max(0.9 * root, 0.6), "padding": 0.4 * min(margin, 0.05)},
        "controller": {"tool_speed": min(0.35 * root, 0.6 * slowest * reach)},
        "safety": {"margin": margin, "self_margin": own},
        "tasks": [
            "joint_limits",
            {"self_collision": {"keep": 1.5 * own, "band": 2.5 * own}},
            {"obstacles": {"keep": 2 * margin, "band": 3.5 * margin}},
            "tool_pose",
            *(["posture"] if len(joints) > 6 else []),
            "damping",
        ],
    }


def _meshes(vendor: Vendor) -> dict[str, str | bytes]:
    """Copies of the meshes. The description is pointed at them, so that the folder stands alone."""
    files: dict[str, str | bytes] = {}
    for mesh in set(vendor.urdf.iterfind("link/*/geometry/mesh")):
        path = link_shapes.find_mesh(mesh.get("filename", ""), vendor.folder, vendor.packages)
        data = read_bytes(path, link_shapes.MAX_MESH_BYTES)
        stem = re.sub(r"[^\w-]", "_", path.stem, flags=re.A)
        mesh.set(
            "filename", name := f"meshes/{stem}-{hashlib.sha256(data).hexdigest()[:8]}{path.suffix.lower()}"
        )
        files[name] = data
    return files


def _add_prefix(urdf: ET.Element, data: dict[str, Any], prefix: str) -> None:
    def named(link: str) -> str:
        return link if link == "world" else prefix + link

    for path, key in (("link", "name"), ("joint/parent", "link"), ("joint/child", "link")):
        for element in urdf.iterfind(path):
            element.set(key, named(element.get(key, "")))
    for entry in (*data["capsules"], *data["skin"]["rings"]):
        entry["link"] = named(entry["link"])
    data["tool"] = named(data["tool"])
    if gripper := data.get("gripper"):
        gripper |= {"link": named(gripper["link"]), "pads": list(map(named, gripper["pads"]))}
    data["ignored_pairs"] = [list(map(named, pair)) for pair in data["ignored_pairs"]]
