"""The robot's gaps to itself and the floor."""

from typing import NamedTuple

import numpy as np

from leeway_controller.state import own_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.gaps import Gaps, Legend
from leeway_controller.state.own_kernels import Pairs
from leeway_model.compiled import Fields
from leeway_model.geometry.poses import Array
from leeway_model.robot.body import Body


def pair_fields(body: Body) -> Fields:
    """The fields of the body's `Pairs`."""
    return tuple(Pairs(body.bodies, body.radii, body.pairs, body.grounded, body.planes))


class OwnGaps(NamedTuple):
    """The `gaps` of `Body.own_gaps`, in metres, with the capsules at `segments`."""

    gaps: Array
    body: Body
    segments: Array
    twists: Array

    @property
    def jacobian(self) -> Array:
        """(m, n): how fast each gap widens, per unit of joint speed."""
        return self.in_full(np.arange(len(self.gaps))).jacobian

    def in_full(self, chosen: Array) -> Gaps:
        """The gaps with those numbers, with their points and normals."""
        body = self.body
        rows = own_kernels.own_rows(pair_fields(body), self.segments, chosen)
        least = float(self.gaps[chosen].min(initial=np.inf))
        return Gaps(rows, self.twists, least, Legend(body.links, (*body.links, *body.surface_names)))

    def constraint(self, number: int) -> ActiveConstraint:
        """That gap as the reason why the robot is held back."""
        return self.in_full(np.array([number])).constraint(0)
