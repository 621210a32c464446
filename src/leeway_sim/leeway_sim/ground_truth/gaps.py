"""True distances from the robot's geoms to other geoms, and to a recorded cloud."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import mujoco
import numpy as np
from scipy.spatial import cKDTree

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_sim.world import GEOM, World

#: A contact lasts until the gap is this wide again, in metres.
RELEASE = 0.005
#: In place of a geom, for a point of a recorded cloud.
NO_GEOM = -1


class Gap(NamedTuple):
    """The distance from one of the robot's geoms to the geom `other`."""

    gap: float
    geom: int
    other: int
    robot_point: Array
    #: A vector from the robot into the other.
    towards: Array


def between(world: World, geom: int, other: int, cutoff: float) -> Gap | None:
    """The gap between two geoms, if it is below `cutoff`."""
    ends, cutoff = np.empty(6), min(cutoff, 1e3)
    gap = mujoco.mj_geomDistance(world.model, world.data, geom, other, cutoff, ends)
    if gap >= cutoff:
        return None
    return Gap(gap, geom, other, ends[:3], math.copysign(1.0, gap) * (ends[3:] - ends[:3]))


def to_geom(world: World, geoms: Array, other: int, cutoff: float) -> Iterator[Gap]:
    """The gaps below `cutoff` from each of `geoms` to `other`."""
    model, data = world.model, world.data
    flat = model.geom_type[other] == GEOM.mjGEOM_PLANE
    local = (data.geom_xpos[geoms] - data.geom_xpos[other]) @ data.geom_xmat[other].reshape(3, 3)
    outside = np.maximum(np.abs(local) - model.geom_aabb[other, 3:], 0.0)
    apart = local[:, 2] if flat else np.sqrt((outside * outside).sum(axis=1))
    for geom in geoms[apart - model.geom_rbound[geoms] < cutoff].tolist():
        if gap := between(world, geom, other, cutoff):
            yield gap


class RecordedCloud:
    """A recording's world points, which the robot's `geoms` are judged against."""

    def __init__(self, world: World, geoms: Array, points: Array) -> None:
        primitives = [int(kind) for kind in (GEOM.mjGEOM_SPHERE, GEOM.mjGEOM_CYLINDER, GEOM.mjGEOM_BOX)]
        if not np.isin(world.model.geom_type[geoms], primitives).all():
            raise InputError("a recording can be judged only against spheres, cylinders and boxes")
        self._world = world
        self._tree = cKDTree(points[np.isfinite(points).all(axis=1)])

    def gaps(self, geoms: Array, cutoff: float) -> Iterator[Gap]:
        """Gaps from `geoms` to the points, among them the least if that is below `cutoff`."""
        model, data, tree = self._world.model, self._world.data, self._tree
        for geom in geoms.tolist():
            centre, rotation = data.geom_xpos[geom], data.geom_xmat[geom].reshape(3, 3)
            kind, size = model.geom_type[geom], model.geom_size[geom]
            points = tree.data[tree.query_ball_point(centre, model.geom_rbound[geom] + cutoff)]
            if len(points):
                local = (points - centre) @ rotation
                gaps = _signed_distances(kind, size, local)
                nearest = local[gaps.argmin()] + np.vstack([np.zeros(3), 1e-6 * np.eye(3)])
                gap, *shifted = _signed_distances(kind, size, nearest)
                cutoff = max(min(cutoff, gap), RELEASE)
                towards = rotation @ (np.array(shifted) - gap)
                yield Gap(float(gap), geom, NO_GEOM, points[gaps.argmin()], towards)


def _signed_distances(kind: int, size: Array, local: Array) -> Array:
    if kind == GEOM.mjGEOM_SPHERE:
        return np.linalg.norm(local, axis=1) - size[0]
    if kind == GEOM.mjGEOM_CYLINDER:
        beyond = np.column_stack([np.hypot(local[:, 0], local[:, 1]), np.abs(local[:, 2])]) - size[:2]
    else:
        beyond = np.abs(local) - size
    return np.linalg.norm(np.maximum(beyond, 0.0), axis=1) + np.minimum(beyond.max(axis=1), 0.0)
