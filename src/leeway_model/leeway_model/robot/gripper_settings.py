"""The gripper block of robot.yaml."""

from dataclasses import dataclass
from typing import Literal

from leeway_model.errors import InputError
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, setting


@dataclass(frozen=True, kw_only=True)
class GripperSettings(Settings):
    """Parallel fingers or suction on the arm's last link, and the driver's action that works them."""

    kind: Literal["fingers", "suction"] = setting("fingers", "fingers or suction")
    link: str = setting(REQUIRED, "The palm. It and all that hangs from it count as the gripper")
    action: str = setting(REQUIRED, "The name of the driver's action")
    action_type: Literal["GripperCommand", "ParallelGripperCommand"] = setting(
        "GripperCommand", "Its type in control_msgs: GripperCommand or ParallelGripperCommand"
    )
    joint: str = setting(
        "", "The joint that the others mimic. For suction, one that reads closed while it holds"
    )
    joint_states: str = setting("", "A topic with that joint's position, if the arm's joint states lack it")
    open: float = setting(REQUIRED, "The position to command for letting go", "m or rad")
    closed: float = setting(REQUIRED, "The position at which the pads meet, or the suction is on", "m or rad")
    effort: float = setting(40.0, "The most effort to command; 0 leaves it to the driver", "N", least=0)
    squeeze: float | None = setting(
        None, "Send the pads this much narrower than the part; null sends them to closed", "m", least=0.003
    )
    pads: tuple[str, ...] = setting((), "The two links that touch the part")
    xyz: Vector = setting(ZERO, "The grasp frame, between the pads or on the cup, in the tool's frame", "m")
    rpy: Vector = setting(ZERO, "Its orientation: z is the approach, and the pads close along y", "rad")
    tip: float = setting(0.0, "How far the fingertips reach beyond the grasp frame", "m", least=0, most=1)
    depth: float = setting(0.0, "How far behind the grasp frame the palm begins", "m", least=0, most=1)
    approach_distance: float = setting(
        0.15, "Default length of the straight way in and out", "m", least=0.01, most=2
    )
    approach_speed: float = setting(0.15, "Default speed along that", "m/s", least=0.001, most=2)
    tolerance: float = setting(
        0.025,
        "A still point this near the part or the surface under it is taken for that",
        "m",
        least=0,
        most=0.2,
    )
    swing: float = setting(
        0.4, "A pick or a place waits while something moves this near the arm", "m", least=0, most=5
    )
    calm_time: float = setting(
        2.0, "It goes on once all has been still there this long", "s", above=0, most=60
    )

    def check(self) -> None:
        if self.open == self.closed:
            raise InputError("open and closed must differ")
        if self.kind == "fingers" and not (
            self.joint and len(set(self.pads)) == len(self.pads) == 2 and self.depth
        ):
            raise InputError("fingers need a joint, two pads and a depth")
        if self.kind == "suction" and (self.pads or self.squeeze):
            raise InputError("suction takes no pads and no squeeze")
        if self.action_type == "ParallelGripperCommand" and not self.joint:
            raise InputError("a ParallelGripperCommand needs the joint's name")
