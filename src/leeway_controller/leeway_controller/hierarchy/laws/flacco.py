"""Flacco's scheme: a repulsive vector at the tool, and joint speed bounds for the rest of the arm."""

import numpy as np

from leeway_controller.hierarchy.law import CorrectingLaw
from leeway_controller.hierarchy.laws import field_kernels
from leeway_controller.hierarchy.laws.sigmoid import FieldSettings
from leeway_controller.safety import qp
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array


class Flacco(CorrectingLaw[FieldSettings]):
    """Avoids obstacles by pushing the tool away, and by slowing the joints that would close other gaps.

    The tool is pushed along the sum of its points' repulsions, as hard as by the nearest alone.

    For the other links, a joint that would close a gap is bounded to 1 - risk(gap) of its speed limit.
    The free joints then make up the tool's motion as well as they can.
    """

    settings_type = FieldSettings

    def solve(self, state: State) -> Array:
        near = state.obstacles
        v = self.others.solve(state)
        limits = self.robot.limits.velocity
        risks = field_kernels.sigmoid(near.gaps, self.extent, self.settings.steepness)
        at_tool = near.bodies == len(v)
        total = (risks * at_tool) @ near.normals
        if length := np.linalg.norm(total):
            speed = self.settings.strength * self.robot.settings.controller.tool_speed * risks[at_tool].max()
            tool = state.world_from_tool[:3, 3].copy()
            v += field_kernels.joint_push(
                state.twists, self.robot.weights, len(v), tool, speed * total / length
            )
        risks = (risks * ~at_tool)[:, None]
        low = -limits * (1.0 - (risks * (near.jacobian > 1e-6)).max(axis=0, initial=0.0))
        high = limits * (1.0 - (risks * (near.jacobian < -1e-6)).max(axis=0, initial=0.0))
        cost = qp.tool_cost(state.tool_jacobian, self.robot.weights)
        bounded = qp.nearest(cost, v, qp.Constraints(low, high, near.jacobian[:0], near.gaps[:0]))
        return np.clip(v, low, high) if bounded is None else bounded


LAW = Flacco
