"""What holds the robot back, in words."""

from typing import NamedTuple

from leeway_model.goal import Outcome
from leeway_model.robot import Robot

MOST_NAMED = 3


class ActiveConstraint(NamedTuple):
    """Something that holds the arm back, for the status and for a goal's result.

    `outcome` is how a goal ends if the cause stays.
    """

    outcome: Outcome
    cause: str
    detail: str = ""


def joint_limit(robot: Robot, row: int) -> ActiveConstraint:
    """A joint's position limit as a constraint. Rows are the lower limits, then the upper ones."""
    upper, joint = divmod(row, len(robot.joint_names))
    side = "upper" if upper else "lower"
    return ActiveConstraint(Outcome.UNREACHABLE, f"the {side} limit of {robot.joint_names[joint]}")


def name_all(active_constraints: list[ActiveConstraint]) -> str:
    """The constraints in words: the first few causes, each with its first two details."""
    details: dict[str, dict[str, None]] = {}
    for found in active_constraints:
        details.setdefault(found.cause, {})[found.detail] = None
    texts = {cause: ", ".join(list(each)[:2]) for cause, each in details.items()}
    return " and ".join(
        [f"{cause} ({text})" if text else cause for cause, text in texts.items()][:MOST_NAMED]
    )
