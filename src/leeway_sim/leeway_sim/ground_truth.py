"""The true contacts and clearance, measured on the simulator's geometry and never on the capsules."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import mujoco
import numpy as np
from scipy.spatial import cKDTree

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.sensing.odometry import carried
from leeway_sim.world import FLOOR, World

AT_FAULT_SPEED = 0.02
#: A contact lasts until the gap is this wide again, in metres.
RELEASE = 0.005
RECORDING = "the recording"
GEOM = mujoco.mjtGeom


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


class _Gap(NamedTuple):
    """The distance from one of the robot's geoms to an obstacle."""

    gap: float
    geom: int
    robot_point: Array
    #: A vector from the robot into the obstacle.
    towards: Array


class ContactMonitor:
    """Counts the robot's true contacts, and keeps its least clearance.

    It measures the moving links against each solid and person, the floor, and the `recorded` world points.
    """

    def __init__(self, world: World, recorded: Array | None) -> None:
        self._world = world
        self.truth = Truth()
        model = world.model
        self._geoms = np.array(
            [g for g in world.links if world.mobile or model.body_weldid[model.geom_bodyid[g]]], int
        )
        self._bounds = model.geom_rbound[self._geoms]
        sizes = model.geom_rbound[world.solid_geoms]
        self._sizes = np.where(sizes > 0, sizes, np.inf)  # A plane has none.
        self._touching: set[str] = set()
        self._tree = None if recorded is None else cKDTree(recorded[np.isfinite(recorded).all(axis=1)])
        primitives = [int(kind) for kind in (GEOM.mjGEOM_SPHERE, GEOM.mjGEOM_CYLINDER, GEOM.mjGEOM_BOX)]
        if self._tree and not np.isin(model.geom_type[self._geoms], primitives).all():
            raise InputError("a recording can be judged only against spheres, cylinders and boxes")

    def measure(self) -> None:
        """Add the present pose's contacts and clearance to `truth`.

        Only a gap that is a contact or a new least one needs to be exact.
        """
        truth, places, solids = self.truth, self._world.data.geom_xpos, self._world.solid_geoms
        apart = np.linalg.norm(places[solids, None] - places[self._geoms], axis=2) - self._bounds
        near = apart.min(axis=1, initial=np.inf) - self._sizes < max(truth.min_clearance, RELEASE)
        for index, solid in enumerate(self._world.solids):
            if not near[index] and solid.name not in self._touching:
                continue
            is_floor = index == len(self._world.solids) - 1 and solid.name == FLOOR
            cutoff = RELEASE if is_floor else max(truth.min_clearance, RELEASE)
            self._record(
                solid.name, self._to_geom(self._world.solid_geoms[index], cutoff), counts=not is_floor
            )
        for name, parts in self._world.people.items():
            cutoff = max(truth.min_clearance, RELEASE)
            places = self._world.data.geom_xpos
            apart = np.linalg.norm(places[parts, None] - places[self._geoms], axis=2) - self._bounds
            close = parts[apart.min(axis=1) - self._world.model.geom_rbound[parts] < cutoff].tolist()
            self._record(name, (gap for part in close for gap in self._to_geom(part, cutoff)), counts=True)
        if self._tree:
            self._record(RECORDING, self._to_recording(max(truth.min_clearance, RELEASE)), counts=True)

    def _record(self, name: str, gaps: Iterator[_Gap], *, counts: bool) -> None:
        truth = self.truth
        least = min(gaps, key=lambda each: each.gap, default=None)
        if least is None or least.gap >= RELEASE:
            self._touching.discard(name)
        elif least.gap <= 0 and name not in self._touching:
            self._touching.add(name)
            truth.contacts += 1
            truth.at_fault_contacts += self._approach_speed(least) > AT_FAULT_SPEED
        if least and counts and least.gap < truth.min_clearance:
            truth.min_clearance, truth.link, truth.obstacle = least.gap, self._world.links[least.geom], name

    def _approach_speed(self, gap: _Gap) -> float:
        model, data = self._world.model, self._world.data
        jacobian = np.empty((3, model.nv))
        mujoco.mj_jac(model, data, jacobian, None, gap.robot_point, model.geom_bodyid[gap.geom])
        velocity = jacobian @ data.qvel + carried(self._world.base_twist, gap.robot_point[None])[0]
        return float(gap.towards @ velocity / max(np.linalg.norm(gap.towards), 1e-15))

    def _to_geom(self, other: int, cutoff: float) -> Iterator[_Gap]:
        model, data = self._world.model, self._world.data
        flat = model.geom_type[other] == GEOM.mjGEOM_PLANE
        local = (data.geom_xpos[self._geoms] - data.geom_xpos[other]) @ data.geom_xmat[other].reshape(3, 3)
        outside = np.maximum(np.abs(local) - model.geom_aabb[other, 3:], 0.0)
        apart = local[:, 2] if flat else np.sqrt((outside * outside).sum(axis=1))
        for geom in self._geoms[apart - self._bounds < cutoff].tolist():
            ends = np.empty(6)
            gap = mujoco.mj_geomDistance(model, data, geom, other, min(cutoff, 1e3), ends)
            if gap < min(cutoff, 1e3):
                yield _Gap(gap, geom, ends[:3], math.copysign(1.0, gap) * (ends[3:] - ends[:3]))

    def _to_recording(self, cutoff: float) -> Iterator[_Gap]:
        model, data, tree = self._world.model, self._world.data, self._tree
        assert tree is not None
        for geom, bound in zip(self._geoms.tolist(), self._bounds, strict=True):
            centre, rotation = data.geom_xpos[geom], data.geom_xmat[geom].reshape(3, 3)
            kind, size = model.geom_type[geom], model.geom_size[geom]
            points = tree.data[tree.query_ball_point(centre, bound + cutoff)]
            if len(points):
                local = (points - centre) @ rotation
                gaps = _signed_distances(kind, size, local)
                nearest = local[gaps.argmin()] + np.vstack([np.zeros(3), 1e-6 * np.eye(3)])
                gap, *shifted = _signed_distances(kind, size, nearest)
                cutoff = max(min(cutoff, gap), RELEASE)
                yield _Gap(float(gap), geom, points[gaps.argmin()], rotation @ (np.array(shifted) - gap))


def _signed_distances(kind: int, size: Array, local: Array) -> Array:
    if kind == GEOM.mjGEOM_SPHERE:
        return np.linalg.norm(local, axis=1) - size[0]
    if kind == GEOM.mjGEOM_CYLINDER:
        beyond = np.column_stack([np.hypot(local[:, 0], local[:, 1]), np.abs(local[:, 2])]) - size[:2]
    else:
        beyond = np.abs(local) - size
    return np.linalg.norm(np.maximum(beyond, 0.0), axis=1) + np.minimum(beyond.max(axis=1), 0.0)
