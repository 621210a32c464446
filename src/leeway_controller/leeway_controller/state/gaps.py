"""The distances from the robot to what it must not touch, and how its motion changes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome

#: One gap, as the kernels take it. `Gaps` explains the fields that have no comment here.
GAP = np.dtype(
    [
        ("gap", float),
        ("closing", float),
        ("age", float),
        ("point", float, 3),
        ("normal", float, 3),
        ("body", np.int32),
        ("other_body", np.int32),  # 0, the world, for all but the robot's own links.
        ("capsule", np.int32),
        ("other", np.int32),  # What the capsule faces, among the `others` of a `Legend`.
        ("other_point", float, 3),  # For an obstacle: its point,
        ("sensed", float),  # and the gap to that, without what has closed since it was sensed.
        ("kind", np.int32),
        ("in_region", bool),
        ("known", bool),
    ],
    align=True,
)


class Legend(NamedTuple):
    """The names of the capsules and of what they face, and which marks any of the latter can have."""

    links: Sequence[str]
    others: Sequence[str]
    has_regions: bool = False
    has_kinds: bool = False
    has_known: bool = False


class Gaps(NamedTuple):
    """The gaps to obstacles, or those of the robot to itself and the floor.

    Each row is a signed gap in metres, which widens at `jacobian @ v - closing`. Kernels read `rows`. Each
    property makes a new array from those.
    """

    #: (m,) of `GAP`, and the joints' twists (n, 6).
    rows: Array
    twists: Array
    #: The least of `gaps`. Infinite if there are none.
    least: float
    legend: Legend
    #: What has been added to the `known` rows' gaps, in metres, so that the tasks keep less room to them.
    allowance: float = 0.0

    @property
    def gaps(self) -> Array:
        """In metres. Negative means overlap."""
        return self.rows["gap"].copy()

    @property
    def jacobian(self) -> Array:
        """(m, n): how fast each gap widens, per unit of joint speed."""
        return row_kernels.gap_jacobian(self.twists, self.rows, np.ones(len(self.rows)))

    @property
    def closing(self) -> Array:
        """The speed of the other side towards the robot, in m/s."""
        return self.rows["closing"].copy()

    @property
    def ages(self) -> Array:
        """How long ago the other side was sensed, in seconds."""
        return self.rows["age"].copy()

    @property
    def bodies(self) -> Array:
        """The robot's body."""
        return self.rows["body"].astype(np.int64)

    @property
    def points(self) -> Array:
        """(m, 3): a point of that body on the normal."""
        return self.rows["point"].copy()

    @property
    def normals(self) -> Array:
        """(m, 3): the normal, which points away from the other side."""
        return self.rows["normal"].copy()

    @property
    def in_region(self) -> Array | None:
        """The rows whose point lies in a region that the tool may approach. None if no point does."""
        return self.rows["in_region"].copy() if self.legend.has_regions else None

    @property
    def kinds(self) -> Array | None:
        """The kind of each row's point, in the bits of `clearances`. None if no point is of any."""
        return self.rows["kind"].astype(np.int64) if self.legend.has_kinds else None

    @property
    def known(self) -> Array | None:
        """The rows whose point is on a known obstacle. None if there are no such obstacles."""
        return self.rows["known"].copy() if self.legend.has_known else None

    def names(self, row: int) -> tuple[str, str]:
        """The link and what it faces, for a row."""
        return self.legend.links[self.rows["capsule"][row]], self.legend.others[self.rows["other"][row]]

    def constraint(self, row: int) -> ActiveConstraint:
        """That row as the reason why the robot is held back."""
        link, other = self.names(row)
        gap = self.rows["gap"][row] - (self.allowance if self.rows["known"][row] else 0.0)
        return ActiveConstraint(Outcome.BLOCKED, other, f"{gap:.3f} m from {link}")
