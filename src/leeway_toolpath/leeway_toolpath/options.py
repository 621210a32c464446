"""What the user may ask of the optimiser."""

import math
from dataclasses import dataclass
from typing import Literal

from leeway_model.errors import InputError
from leeway_model.settings import Settings, Vector, setting


@dataclass(frozen=True, kw_only=True)
class ToolpathOptions(Settings):
    """The method, freedoms and limits for planning a toolpath.

    For a prismatic joint, read m for rad.
    """

    method: Literal["optimal", "greedy", "nearest", "pseudo_inverse", "damped", "constrained"] = setting(
        "optimal", "optimal, greedy, nearest, pseudo_inverse, damped or constrained"
    )
    roll: tuple[float, float] | None = setting(
        None, "Least and greatest turn about the tool's axis; null leaves it free", "rad", least=-7, most=7
    )
    roll_step: float | None = setting(
        None, "Spacing of the rolls searched; null is 1 degree, or 5 with a tilt", "rad", least=0.004, most=7
    )
    tilt: float = setting(0.0, "How far the tool's axis may lean from each pose's", "rad", least=0, most=1.5)
    tool_xyz: Vector = setting((0.0, 0.0, 0.0), "The tip, in the robot's tool frame", "m", least=-10, most=10)
    tool_rpy: Vector = setting((0.0, 0.0, 0.0), "The tip's orientation in that frame", "rad")
    limits: dict[str, tuple[float, float]] = setting({}, "Tighter lower and upper limits, by joint", "rad")
    weights: dict[str, float] = setting(
        {}, "Costs of moving, by joint, in place of robot.yaml's", least=0.01, most=1000
    )
    start: tuple[float, ...] | None = setting(None, "The way from these joint positions counts too", "rad")
    self_collision: bool = setting(True, "Keep safety.self_margin between the links")
    margin: float | None = setting(
        None, "Least clearance from obstacles; null is 1.2 times safety.margin", "m", least=0, most=5
    )
    clearance_cost: float = setting(
        0.0, "Travel that it is worth to keep a metre of path off the margin", "rad/m", least=0, most=1000
    )
    clearance_range: float = setting(
        0.2, "That cost fades out this far beyond the margin", "m", above=0, most=5
    )
    singularity_margin: float = setting(
        0.0, "Least singular value of the tip's Jacobian, with lengths over the reach", least=0, most=1
    )
    max_step: float = setting(1.5, "No joint moves more between two poses", "rad", above=0, most=3)
    max_deviation: float | None = setting(
        None,
        "Of the tip from the line between two poses; null is 0.01 or a quarter of that line",
        "m",
        above=0,
    )
    max_axis_deviation: float | None = setting(
        None,
        "Of the tool's axis from its arc between two poses; null is 0.1 or half that arc",
        "rad",
        above=0,
        most=math.pi,
    )
    tool_speed: float | None = setting(
        None, "Of the tip along the path; null is as fast as the joints allow", "m/s", least=1e-4, most=20
    )
    split: bool = setting(False, "Cut the path where the arm has to reconfigure")
    seed: int = setting(0, "Of numerical inverse kinematics and the greedy method", least=0, most=2**32)

    def check(self) -> None:
        if self.roll and self.roll[0] > self.roll[1]:
            raise InputError(f"roll: the least ({self.roll[0]:g}) is above the greatest ({self.roll[1]:g})")
        if self.split and self.method != "optimal":
            raise InputError("only the optimal method can split a path")
