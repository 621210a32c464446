"""The robot's true parts: its links' collision shapes, and the shapes that it holds."""

import itertools
from collections.abc import Iterator, Sequence

import mujoco
import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_sim.ground_truth import gaps
from leeway_sim.ground_truth.gaps import RELEASE, Gap
from leeway_sim.world import SHAPES, World

#: A gap between two parts is measured up to this, in metres, to know for how long it need not be again.
LOOK = 0.3


class Parts:
    """Names the robot's geoms, carries the held ones along, and finds those that touch each other.

    Two parts are judged against each other if they are more than a joint apart, and not an ignored pair.
    """

    def __init__(self, world: World, robot: Robot) -> None:
        self._world, self._robot = world, robot
        self._carriers = [0, *world.model.jnt_bodyid.tolist()]
        #: The geoms of the links that move.
        self.arm = np.array(
            [g for g, link in world.links.items() if world.mobile or robot.chain.link(link).body], int
        )
        self.hold(())

    def hold(self, shapes: Sequence[Held]) -> None:
        """Carry these shapes, in place of any held before."""
        world, chain = self._world, self._robot.chain
        #: Each geom's link or held shape, and its body in the chain.
        self.names = dict(world.links)
        self._bodies = {geom: chain.link(link).body for geom, link in world.links.items()}
        #: The geom of each held shape, and its pose on its body.
        self.held: dict[int, Array] = {}
        for geom, shape in zip(world.spare_geoms, shapes, strict=False):
            half = np.array(shape.size) / 2
            sizes = {"sphere": (half.max(), 0, 0), "cylinder": (half[:2].max(), half[2], 0), "box": half}
            world.model.geom_type[geom] = SHAPES[shape.shape]
            world.model.geom_size[geom] = sizes[shape.shape]
            world.model.geom_rbound[geom] = np.linalg.norm(sizes[shape.shape])
            self.names[geom] = shape.name
            self.shift(geom, shape)
        ignored = {frozenset(pair) for pair in self._robot.settings.ignored_pairs}
        pairs = [
            (a, b) if self._bodies[a] > self._bodies[b] else (b, a)
            for a, b in itertools.combinations(self.names, 2)
            if abs(self._bodies[a] - self._bodies[b]) > 1 and {self.names[a], self.names[b]} not in ignored
        ]
        self._pairs = np.array(pairs, int).reshape(-1, 2)
        # No part moves farther than its lever for each radian that a joint between the two turns.
        self.place_held()
        self._levers = np.zeros((len(pairs), len(chain.joint_names)))
        for row, (outer, inner) in zip(self._levers, pairs, strict=True):
            body = self._carriers[self._bodies[outer]]
            out = np.linalg.norm(world.data.geom_xpos[outer] - world.data.xpos[body])
            lever = self._robot.reach + out + world.model.geom_rbound[outer]
            row[self._bodies[inner] : self._bodies[outer]] = max(lever, 1.0)
        self._room = np.zeros(len(pairs))
        self._q = world.data.qpos.copy()

    def shift(self, geom: int, shape: Held) -> None:
        """Put a held shape's geom where `shape` has it."""
        self._bodies[geom], body_from_link = self._robot.chain.link(shape.link)
        self.held[geom] = body_from_link @ poses.from_xyz_rpy(shape.xyz, shape.rpy)

    def place_held(self) -> None:
        """Put the held shapes where their links now are."""
        data = self._world.data
        for geom, body_from_shape in self.held.items():
            body = self._carriers[self._bodies[geom]]
            rotation = data.xmat[body].reshape(3, 3)
            data.geom_xpos[geom] = data.xpos[body] + rotation @ body_from_shape[:3, 3]
            data.geom_xmat[geom] = (rotation @ body_from_shape[:3, :3]).ravel()

    def near_each_other(self) -> Iterator[Gap]:
        """The gaps between parts that are below `RELEASE`."""
        q = self._world.data.qpos.copy()
        self._room -= self._levers @ np.abs(q - self._q)
        self._q = q
        for index in np.flatnonzero(self._room <= 0).tolist():
            outer, inner = self._pairs[index].tolist()
            gap = gaps.between(self._world, outer, inner, LOOK)
            self._room[index] = (gap.gap if gap else LOOK) - RELEASE
            if gap and gap.gap < RELEASE:
                yield gap

    def velocity(self, geom: int, point: Array) -> Array:
        """The velocity that the joints give to a point of a part, in the arm's world frame."""
        model, data = self._world.model, self._world.data
        jacobian = np.empty((3, model.nv))
        mujoco.mj_jac(model, data, jacobian, None, point, self._carriers[self._bodies[geom]])
        return jacobian @ data.qvel

    def top_speed(self) -> float:
        """The speed of the fastest corner of any part's bounding box, in m/s."""
        model, data = self._world.model, self._world.data
        signs, top = np.array(list(itertools.product((-1, 1), repeat=3))), 0.0
        for geom in self.names:
            half = model.geom_rbound[geom] / np.sqrt(3) if geom in self.held else model.geom_aabb[geom, 3:]
            for corner in data.geom_xpos[geom] + (signs * half) @ data.geom_xmat[geom].reshape(3, 3).T:
                top = max(top, float(np.linalg.norm(self.velocity(geom, corner))))
        return top

    def moving_mass(self) -> float:
        """The mass of all that the joints move, in kg."""
        return float(self._world.model.body_subtreemass[self._carriers[1]])
