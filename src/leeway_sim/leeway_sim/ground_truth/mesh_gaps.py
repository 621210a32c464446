"""True distances from the robot's geoms to a mesh obstacle's triangles. MuJoCo would take its convex hull."""

from collections.abc import Iterator
from typing import Any

import coal
import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.scene import meshes
from leeway_sim.ground_truth.gaps import Gap
from leeway_sim.world import GEOM, World


class MeshSolid:
    """One of the world's solids that is a mesh, which the robot's geoms are judged against."""

    def __init__(self, world: World, solid: int) -> None:
        self._world, self._geom = world, world.solid_geoms[solid]
        corners = meshes.triangles(world.solids[solid])
        self._low, self._high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        self._surface = meshes.collision_model(corners)
        self._hulls: dict[int, Any] = {}

    def gaps(self, geoms: Array, cutoff: float) -> Iterator[Gap]:
        """The gaps below `cutoff` from each of `geoms` to the triangles."""
        model, data = self._world.model, self._world.data
        body = model.geom_bodyid[self._geom]
        rotation, origin = data.xmat[body].reshape(3, 3), data.xpos[body]
        local = (data.geom_xpos[geoms] - origin) @ rotation
        apart = np.linalg.norm(local - local.clip(self._low, self._high), axis=1) - model.geom_rbound[geoms]
        pose = coal.Transform3s(rotation, origin)
        for geom in geoms[apart < cutoff].tolist():
            result = coal.DistanceResult()
            result.min_distance = cutoff  # The search then passes over all that is farther.
            own_pose = coal.Transform3s(data.geom_xmat[geom].reshape(3, 3), data.geom_xpos[geom])
            gap = coal.distance(
                self._surface, pose, self._shape(geom), own_pose, coal.DistanceRequest(), result
            )
            if gap < cutoff:
                yield Gap(gap, geom, self._geom, result.getNearestPoint2().copy(), -result.normal)

    def _shape(self, geom: int) -> Any:
        """A geom as it is now, since those of held shapes change."""
        model = self._world.model
        kind, size = model.geom_type[geom], model.geom_size[geom]
        if kind == GEOM.mjGEOM_SPHERE:
            return coal.Sphere(size[0])
        if kind == GEOM.mjGEOM_CYLINDER:
            return coal.Cylinder(size[0], 2 * size[1])
        if kind == GEOM.mjGEOM_BOX:
            return coal.Box(2 * size)
        if geom not in self._hulls:
            mesh = model.geom_dataid[geom]
            points, faces = coal.StdVec_Vec3s(), coal.StdVec_Triangle()
            points.extend(
                model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]].astype(float)
            )
            for face in model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]].tolist():
                faces.append(coal.Triangle(*face))
            self._hulls[geom] = coal.Convex(points, faces)
        return self._hulls[geom]
