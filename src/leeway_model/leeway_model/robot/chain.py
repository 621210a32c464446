"""A serial chain's kinematics, taken from Pinocchio's model into arrays that kernels can use."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from leeway_model.compiled import floats
from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.robot import chain_kernels

MAX_JOINTS = 32


class LinkMount(NamedTuple):
    """Where a link is on the chain: the body that carries it, and its pose on that body."""

    body: int
    body_from_link: Array


class Chain:
    """The kinematics of the joints from the root link to the tool.

    Body 0 is the world, and joint j moves body j + 1.
    """

    def __init__(self, model: pin.Model, tool: str) -> None:
        links = [frame for frame in model.frames if frame.type == pin.FrameType.BODY]
        self.links: dict[str, LinkMount] = {
            frame.name: LinkMount(frame.parentJoint, np.array(frame.placement.homogeneous)) for frame in links
        }
        self.root: str = links[0].name
        self.joint_names: tuple[str, ...] = tuple(model.names)[1:]
        self._check_serial(model, tool)
        self.body_from_tool = self.links[tool].body_from_link
        self.parent_from_joint = np.array([pose.homogeneous for pose in list(model.jointPlacements)[1:]])

        data = model.createData()
        pin.computeJointJacobians(model, data, pin.neutral(model))
        motions = np.array(
            [
                pin.getJointJacobian(model, data, j + 1, pin.LOCAL).reshape(6, -1)[:, j]
                for j in range(model.nv)
            ]
        )
        self.prismatic: Array = np.abs(motions[:, :3]).any(axis=1)
        self.axes: Array = motions[:, :3] + motions[:, 3:]
        #: What `chain_kernels.tip_pose` takes after the joint positions, for the tool.
        self.to_tool = (self.parent_from_joint, self.axes, self.prismatic, self.body_from_tool)

        sliding = int(np.logical_and.accumulate(self.prismatic).sum())
        #: How many of the first joints are a rail or a lift that carries an arm. A gantry with a wrist has
        #: none.
        self.carriers = sliding if model.nv - sliding >= (3 if sliding == 1 else 5) else 0

        joints = list(model.joints)[1:]
        self.lower = np.array([model.lowerPositionLimit[j.idx_q] if j.nq == 1 else -np.inf for j in joints])
        self.upper = np.array([model.upperPositionLimit[j.idx_q] if j.nq == 1 else np.inf for j in joints])
        self.endless: Array = np.isinf(self.upper) & ~self.prismatic
        self.velocity: Array = np.array(model.velocityLimit)

    def _check_serial(self, model: pin.Model, tool: str) -> None:
        on_chain = set(model.supports[self.link(tool).body])
        if aside := [name for j, name in enumerate(self.joint_names, 1) if j not in on_chain]:
            raise InputError(
                f"every moving joint must lie between {self.root} and {tool}; not so: {aside}. "
                "`leeway add-robot` deals with side branches"
            )
        if not 1 <= len(self.joint_names) <= MAX_JOINTS:
            raise InputError(f"expected 1 to {MAX_JOINTS} moving joints, found {len(self.joint_names)}")
        for name, joint in zip(self.joint_names, list(model.joints)[1:], strict=True):
            if joint.nv != 1:
                raise InputError(f"joint {name} must be revolute, continuous or prismatic")

    def span(self, lower: Array, upper: Array, first: int = 0) -> float:
        """A bound on the tool's distance from the joint `first`, within those joint limits."""
        steps = [*self.parent_from_joint[first + 1 :, :3, 3], self.body_from_tool[:3, 3]]
        travel = np.maximum(np.abs(lower), np.abs(upper))[first:][self.prismatic[first:]]
        return float(np.linalg.norm(steps, axis=1).sum() + travel.sum())

    def link(self, name: str) -> LinkMount:
        """The body that carries a link, and `body_from_link`."""
        if name not in self.links:
            raise unknown("link", name, sorted(self.links, key=lambda link: link.startswith("skin_")))
        return self.links[name]

    def positions(self, q: Array) -> Array:
        """Joint positions as kernels take them. Raises `InputError` for the wrong number."""
        q = floats(q)
        if q.shape != self.prismatic.shape:
            raise InputError(f"expected {len(self.prismatic)} joint positions, got shape {q.shape}")
        return q

    def forward(self, q: Array) -> tuple[Array, Array]:
        """Forward kinematics at joint positions `q`.

        Returns `world_from_body` (n + 1, 4, 4), and the joints' twists (n, 6) at the world origin.
        """
        return chain_kernels.forward(self.positions(q), self.parent_from_joint, self.axes, self.prismatic)

    def world_from_link(self, q: Array, name: str) -> Array:
        """The pose of any link, the tool and the skin's sensors included."""
        body, body_from_link = self.link(name)
        return self.forward(q)[0][body] @ body_from_link

    def tips(self, q: Array, body_from_tip: Array) -> tuple[Array, Array]:
        """The poses (k, 4, 4) and Jacobians (k, 6, n) of a frame on the last body, at (k, n) positions."""
        return chain_kernels.tips_of_many(
            np.ascontiguousarray(q, float), self.parent_from_joint, self.axes, self.prismatic, body_from_tip
        )
