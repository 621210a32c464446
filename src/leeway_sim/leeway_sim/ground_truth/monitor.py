"""The true contacts and clearance of a run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.sensing import skeleton
from leeway_model.sensing.odometry import carried
from leeway_sim.ground_truth import gaps, impact
from leeway_sim.ground_truth.gaps import NO_GEOM, RELEASE, Gap, RecordedCloud
from leeway_sim.ground_truth.mesh_gaps import MeshSolid
from leeway_sim.ground_truth.parts import Parts
from leeway_sim.world import World

AT_FAULT_SPEED = 0.02
#: A touch on purpose that is slower than this is no contact, in m/s.
GENTLE = 0.05
RECORDING = "the recording"
#: In place of a held shape's name, for all the links together.
ARM = ""


@dataclass
class Truth:
    """The ground truth of a run: its contacts and its least clearance.

    These are totals since the start, as in leeway_msgs/SimTruth.
    """

    contacts: int = 0
    at_fault_contacts: int = 0
    min_clearance: float = math.inf
    link: str = ""
    obstacle: str = ""


@dataclass(frozen=True)
class Contact:
    """One contact, as it began. Speeds are in m/s."""

    time: float
    #: A link or a held shape, and what it touched.
    link: str
    obstacle: str
    #: Of the robot's touching point towards the other, and of the two towards each other.
    approach_speed: float
    relative_speed: float
    #: Of the arm's fastest point.
    arm_speed: float
    #: For a person: the part of the body, and the `impact` model's energy and its limit, in J.
    part: str = ""
    energy: float = math.nan
    energy_limit: float = math.nan

    @property
    def at_fault(self) -> bool:
        """Whether the robot was moving into what it touched."""
        return self.approach_speed > AT_FAULT_SPEED


class ContactMonitor:
    """Counts the robot's true contacts, and keeps its least clearance.

    It measures the moving links and the held shapes against each solid and person, the floor, the
    `recorded` world points, and each other. The floor and the robot itself do not count for the clearance.

    Nor do touches on purpose: of a gripper on a loose part, and of the part that it carries on a solid. They
    are contacts only if they are not gentle.
    """

    def __init__(self, world: World, robot: Robot, recorded: Array | None) -> None:
        self._world = world
        self.truth = Truth()
        self.contacts: list[Contact] = []
        self._parts = Parts(world, robot)
        sizes = world.model.geom_rbound[world.solid_geoms]
        self._sizes = np.where(sizes > 0, sizes, np.inf)  # A plane has none.
        self._first_surface = len(world.solids) - len(robot.surfaces)
        self._meshes = {
            n: MeshSolid(world, n) for n, solid in enumerate(world.solids) if solid.shape == "mesh"
        }
        self._cloud = None if recorded is None else RecordedCloud(world, self._parts.arm, recorded)
        #: Pairs of names: those in contact, and those of them that already were when they first met.
        self._touching: set[tuple[str, str]] = set()
        self._from_the_start: set[tuple[str, str]] = set()
        self._touching_itself = set(self._own_contacts())
        self._remember_poses()
        self._gripper = robot.gripper if world.loose else None
        self._on_gripper = {
            g for g, link in world.links.items() if robot.gripper and link in robot.gripper.links
        }
        self._loose_geoms = {world.solid_geoms[index] for index in world.loose}
        self._attached: list[Held] = []
        self._carried: Held | None = None

    def hold(self, shapes: Sequence[Held]) -> None:
        """Judge these shapes too. What one touches as it is picked up is no contact, until they part.

        Among loose parts, what the gripper is said to hold is left out, for what it truly does: see `carry`.
        """
        self._attached = [
            each for each in shapes if not (self._gripper and each.link == self._gripper.settings.link)
        ]
        self._take_up()

    def carry(self, part: Held | None) -> None:
        """Judge the loose part that the gripper holds as a held shape, where it now lies."""
        before, self._carried = self._carried, part
        if (before and before.name) != (part and part.name):
            self._take_up()
        elif part:
            self._parts.shift(self._world.spare_geoms[0], part)

    def _take_up(self) -> None:
        self._parts.hold([self._carried, *self._attached] if self._carried else self._attached)
        self._touching_itself = set(self._own_contacts())
        for geom in self._parts.held:
            name = self._parts.names[geom]
            for obstacle, found, _ in self._gaps(name, np.array([geom])):
                if any(gap.gap < RELEASE for gap in found):
                    self._touching.add((name, obstacle))
                    self._from_the_start.add((name, obstacle))

    def measure(self) -> None:
        """Add the present pose's contacts and clearance to `truth`."""
        parts = self._parts
        parts.place_held()
        for name, geoms in ((ARM, parts.arm), *((parts.names[g], np.array([g])) for g in parts.held)):
            for obstacle, found, counts in self._gaps(name, geoms):
                self._record((name, obstacle), found, counts=counts)
        near = self._own_contacts()
        touching = {pair for pair, gap in near.items() if gap.gap <= 0 or pair in self._touching_itself}
        for pair in sorted(touching - self._touching_itself):
            self._add_contact(near[pair], pair[1])
        self._touching_itself = touching
        self._remember_poses()

    def _gaps(self, name: str, geoms: Array) -> Iterable[tuple[str, Iterable[Gap], bool]]:
        """For each thing that may matter: its name, the gaps to `geoms`, and whether they are a clearance.

        Only a gap that is a contact or a new least one needs to be exact.
        """
        world, cutoff = self._world, max(self.truth.min_clearance, RELEASE)
        places, bounds = world.data.geom_xpos, world.model.geom_rbound
        apart = np.linalg.norm(places[world.solid_geoms, None] - places[geoms], axis=2) - bounds[geoms]
        near = apart.min(axis=1, initial=np.inf) - self._sizes < cutoff
        for index, solid in enumerate(world.solids):
            if self._carried and solid.name == self._carried.name:
                continue
            if index >= self._first_surface:
                yield solid.name, gaps.to_geom(world, geoms, world.solid_geoms[index], RELEASE), False
            elif index in self._meshes:
                yield solid.name, self._meshes[index].gaps(geoms, cutoff), True
            elif near[index] or (name, solid.name) in self._touching:
                yield solid.name, gaps.to_geom(world, geoms, world.solid_geoms[index], cutoff), True
        for person, own in world.people.items():
            apart = np.linalg.norm(places[own, None] - places[geoms], axis=2) - bounds[geoms]
            close = own[apart.min(axis=1) - bounds[own] < cutoff].tolist()
            yield person, [gap for part in close for gap in gaps.to_geom(world, geoms, part, cutoff)], True
        if self._cloud:
            yield RECORDING, self._cloud.gaps(geoms, cutoff), True

    def _own_contacts(self) -> dict[tuple[str, str], Gap]:
        """The least gap of each pair of the robot's own parts that are within `RELEASE`."""
        names = self._parts.names
        widest_first = sorted(self._parts.near_each_other(), key=lambda each: -each.gap)
        return {(names[gap.geom], names[gap.other]): gap for gap in widest_first}

    def _record(self, pair: tuple[str, str], found: Iterable[Gap], *, counts: bool) -> None:
        truth = self.truth
        if self._gripper:
            found = [gap for gap in found if not self._on_purpose(gap, pair[1]) or self._is_rough(gap)]
        least = min(found, key=lambda each: each.gap, default=None)
        if least is None or least.gap >= RELEASE:
            self._touching.discard(pair)
            self._from_the_start.discard(pair)
        elif least.gap <= 0 and pair not in self._touching:
            self._touching.add(pair)
            self._add_contact(least, pair[1])
        if least and counts and least.gap < truth.min_clearance and pair not in self._from_the_start:
            truth.min_clearance, truth.link, truth.obstacle = (
                least.gap,
                self._parts.names[least.geom],
                pair[1],
            )

    def _on_purpose(self, gap: Gap, obstacle: str) -> bool:
        if self._carried and gap.geom == self._world.spare_geoms[0]:
            return obstacle not in self._world.people
        return gap.geom in self._on_gripper and gap.other in self._loose_geoms

    def _is_rough(self, gap: Gap) -> bool:
        own = self._parts.velocity(gap.geom, gap.robot_point)
        return bool(gap.gap <= 0 and gap.towards @ own > GENTLE * np.linalg.norm(gap.towards))

    def _add_contact(self, gap: Gap, obstacle: str) -> None:
        world, parts = self._world, self._parts
        towards = gap.towards / max(np.linalg.norm(gap.towards), 1e-15)
        own = parts.velocity(gap.geom, gap.robot_point)
        if gap.other in parts.names:
            approach = relative = float(towards @ (own - parts.velocity(gap.other, gap.robot_point)))
        else:
            approach = float(towards @ (own + carried(world.base_twist, gap.robot_point[None])[0]))
            relative = approach
            if gap.other != NO_GEOM:
                relative = float(towards @ (own - self._velocity_of(gap.other, gap.robot_point)))
        part, energy, limit = "", math.nan, math.nan
        if obstacle in world.people:
            part = skeleton.NAMES[world.people[obstacle].tolist().index(gap.other)]
            energy = impact.transferred_energy(part, parts.moving_mass(), max(relative, 0.0))
            limit = impact.region(part).energy_limit
        speeds = (approach, relative, parts.top_speed())
        contact = Contact(world.data.time, parts.names[gap.geom], obstacle, *speeds, part, energy, limit)
        self.contacts.append(contact)
        self.truth.contacts += 1
        self.truth.at_fault_contacts += contact.at_fault

    def _remember_poses(self) -> None:
        data = self._world.data
        self._before = (data.time, data.geom_xpos.copy(), data.geom_xmat.copy())

    def _velocity_of(self, geom: int, point: Array) -> Array:
        """How fast a point of a solid or a person has moved since the last measurement."""
        data, (then, places, rotations) = self._world.data, self._before
        # Only the turn of its axis counts, as a limb's capsule may spin about that.
        axis = data.geom_xmat[geom, 2::3]
        along = (point - data.geom_xpos[geom]) @ axis
        moved = data.geom_xpos[geom] - places[geom] + along * (axis - rotations[geom, 2::3])
        return moved / max(data.time - then, 1e-9)
