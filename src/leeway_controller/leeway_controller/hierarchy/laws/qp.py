"""One quadratic programme with a velocity damper for each gap."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy.law import CorrectingLaw
from leeway_controller.safety import qp
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class QpSettings(Settings):
    """The settings of the `qp` law."""

    slack_cost: float = setting(100.0, "Cost of falling short of a damper, beside 1 for the tool", above=0)


class SingleQp(CorrectingLaw[QpSettings]):
    """Avoids obstacles by correcting the tasks' velocity in one quadratic programme.

    It gives the velocity nearest the tasks' for which each gap widens by gain (keep - gap) + closing - slack.
    """

    settings_type = QpSettings

    def solve(self, state: State) -> Array:
        near = state.obstacles
        v = self.others.solve(state)
        limits = self.robot.limits.velocity
        rows = near.gaps < self.extent
        keep = state.target.keep(self.sizes.keep, self.robot.settings.safety.margin)
        rates = self.sizes.gain * (keep - near.gaps[rows]) + np.maximum(near.closing[rows], 0.0)
        if (near.jacobian[rows] @ v >= rates).all():
            return v
        joints, slacks = len(v), np.zeros(len(rates))
        cost = self.settings.slack_cost * np.eye(joints + len(slacks))
        cost[:joints, :joints] = qp.tool_cost(state.tool_jacobian, self.robot.weights)
        low, high = np.concatenate([-limits, slacks]), np.concatenate([limits, slacks + qp.UNBOUNDED])
        matrix = np.hstack([near.jacobian[rows], np.eye(len(slacks))])
        found = qp.nearest(cost, np.concatenate([v, slacks]), qp.Constraints(low, high, matrix, rates))
        return np.full(joints, np.nan) if found is None else found[:joints]


LAW = SingleQp
