"""A repulsive velocity for each link (Salamina 2024, equations 5.11 to 5.15)."""

from dataclasses import dataclass

from leeway_controller.hierarchy.law import CorrectingLaw
from leeway_controller.hierarchy.laws import field_kernels
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class FieldSettings(Settings):
    """The shape of the repulsive field, for the `sigmoid` and `flacco` laws."""

    strength: float = setting(
        2.0, "The repulsion at contact, in multiples of the tool's speed", above=0, most=20
    )
    steepness: float = setting(
        6.0, "Of the sigmoid, which is half-way at half of keep + band", least=1, most=50
    )


class Sigmoid(CorrectingLaw[FieldSettings]):
    """Avoids obstacles by adding a repulsive velocity for each link to what the tasks ask for.

    v = v_tasks + sum over links of J_link^+ (speed(gap) normal), at each link's nearest point.
    """

    settings_type = FieldSettings

    def solve(self, state: State) -> Array:
        near = state.obstacles
        v = self.others.solve(state)
        top = self.settings.strength * self.robot.settings.controller.tool_speed
        speeds = top * field_kernels.sigmoid(near.gaps, self.extent, self.settings.steepness)
        for row in field_kernels.nearest_per_body(near.gaps, near.bodies, self.extent):
            push = speeds[row] * near.normals[row]
            v += field_kernels.joint_push(
                state.twists, self.robot.weights, near.bodies[row], near.points[row], push
            )
        return v


LAW = Sigmoid
