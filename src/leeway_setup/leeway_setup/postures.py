"""Chooses a home pose, and a pose to either side of it."""

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_setup.pairs import random_positions
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.options import ToolpathOptions

#: Where the tool should be at home and to the left, from the foot of the first joint, over the reach.
HOME, ASIDE = np.array([0.4, 0.0, 0.42]), np.array([0.48, 0.33, 0.28])
CANDIDATES, STEPS = 300, 8
#: The directions in which the arm may face, in order of preference.
FACINGS = (0.0, np.pi / 2, -np.pi / 2, np.pi)


def choose(robot: Robot) -> tuple[dict[str, Array], bool]:
    """Choose the configurations home, left and right, and say whether the tool points down in them.

    The tool can move straight from home to either side, clear of the limits, singular poses and itself.
    """
    chain = robot.chain
    onwards = chain.body_from_tool[:3, 3] + robot.body.segments[-1].mean(axis=0) * (
        robot.body.bodies[-1] == len(chain.axes)
    )
    # Vendors disagree on which axis of the tool's frame points outwards. The last joint's usually does.
    x, y, z = (
        chain.body_from_tool[:3, :3].T @ chain.axes[-1] * (1 if chain.axes[-1] @ onwards > -1e-3 else -1)
    )
    pointing = {"tool_rpy": (0.0, float(np.arccos(np.clip(z, -1, 1))), float(np.arctan2(y, x)))}
    seeds = random_positions(robot, CANDIDATES)
    for tilt, scale in ((0.0, 1.0), (0.0, 0.75), (1.5, 1.0)):
        for facing in FACINGS:
            arm = Arm(robot, ToolpathOptions(tilt=tilt, **pointing))  # type: ignore[arg-type]
            if found := _facing(arm, seeds, facing, scale):
                return found, not tilt
    arm = Arm(robot, ToolpathOptions())
    seeds = random_positions(robot, 20 * CANDIDATES)
    scores = _scores(arm, seeds)
    if not scores.max() > 0:
        raise InputError(
            "found no pose in which the arm is clear of itself and the floor; is the URDF's geometry right?"
        )
    home, turn = seeds[scores.argmax()], 0.4 * np.eye(len(chain.axes))[0]
    sides = [np.clip(home + way * turn, arm.lower, arm.upper) for way in (1, -1)]
    return {"home": home, "left": sides[0], "right": sides[1]}, False


def _facing(arm: Arm, seeds: Array, facing: float, scale: float) -> dict[str, Array]:
    robot = arm.robot
    foot = robot.chain.parent_from_joint[0, :3, 3].copy()
    floor = foot[2] if robot.settings.floor is None else robot.settings.floor
    foot[2] = max(floor, foot[2] - 0.35 * robot.reach)
    world_from_foot = poses.from_xyz_rpy(foot, (0, 0, facing))

    def target(place: Array) -> Array:
        return world_from_foot @ poses.from_xyz_rpy(scale * robot.reach * place, (np.pi, 0, 0))

    home, arrived = arm.project(seeds, target(HOME), iterations=60)
    home = home[arrived]
    if not len(home):
        return {}
    # Take the winding and the spare joints as near the middle of their ranges as the pose allows.
    middle = np.nan_to_num([arm.lower, arm.upper], neginf=-np.pi, posinf=np.pi).mean(axis=0)
    home -= 2 * np.pi * np.rint((home - middle) / (2 * np.pi)) * arm.revolute
    for _ in range(10):
        moved, arrived = arm.project(home + 0.1 * (middle - home), target(HOME))
        home[arrived] = moved[arrived]
    found, scores = {"home": home}, _scores(arm, home)
    keeping = Arm(robot, ToolpathOptions(**{**vars(arm.options), "roll": (0.0, 0.0)}))
    for name, side in (("left", 1), ("right", -1)):
        q, targets = home, arm.tips(home)[0]
        for share in np.linspace(0, 1, STEPS + 1)[1:]:
            targets[:, :3, 3] = target(HOME + share * (ASIDE * (1, side, 1) - HOME))[:3, 3]
            q, arrived = (keeping if len(arm.lower) > 5 else arm).project(q, targets)
            scores = np.minimum(scores, _scores(arm, q) * arrived)
        found[name] = q
    # Among the good ones, prefer the elbow up, and then the least turning.
    segments = robot.segments_of_many(home)
    liking = (
        scores + segments[..., 2].mean(axis=(1, 2)) / robot.reach - 0.02 * np.abs(home - middle).sum(axis=1)
    )
    best = np.where(scores > 0.5 * scores.max(), liking, -np.inf).argmax()
    return {name: q[best] for name, q in found.items()} if scores[best] > 0.1 else {}


def _scores(arm: Arm, q: Array) -> Array:
    """Score each configuration from 0 to 1 by its least room.

    That is to the limits, to singular poses, to the arm itself and to the floor.
    """
    robot, body, margin = arm.robot, arm.robot.body, arm.robot.settings.safety.self_margin
    counted = np.append(np.ones(len(body.pairs), bool), body.bodies[body.grounded[:, 0]] > 2)
    gaps = body.own_gaps(robot.segments_of_many(q)).min(1, initial=np.inf, where=counted)
    room = np.minimum(q - arm.lower, arm.upper - q) / np.minimum(0.25 * (arm.upper - arm.lower), 0.4)
    parts = [room.min(axis=1), arm.singular_values(q) / 0.08, (gaps - margin) / margin]
    return np.clip(np.min(parts, axis=0), 0, 1)
