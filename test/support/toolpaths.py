"""Small paths, and Pinocchio's own verdict on a plan."""

import numpy as np
import pinocchio as pin

from leeway_model.geometry import poses
from leeway_toolpath.optimiser import Optimiser
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import Toolpath
from support.arms import shipped

DOWN = (0, 0, -1.0)
TORCH = {"tool_xyz": (0.08, 0.0, 0.2), "tool_rpy": (0.0, 0.6, 0.0)}


def line(start, end, count=12, first=DOWN, last=None):
    return Toolpath.along(np.linspace(start, end, count), np.linspace(first, last or first, count))


def sweep(robot, count=15):
    """Across the front of the robot, with the tool leaning from one side to the other."""
    start, end = robot.reach * np.array([(0.45, -0.2, 0.25), (0.5, 0.2, 0.3)])
    return line(start, end, count, (0.2, -0.4, -1), (-0.1, 0.4, -1))


def optimiser(robot="kr50", obstacles=(), cloud=None, **options):
    robot = shipped(robot) if isinstance(robot, str) else robot
    return Optimiser(robot, ToolpathOptions(**options), obstacles, cloud)


def travel(q):
    return np.linalg.norm(np.diff(q, axis=0), axis=1).sum()


def tips(robot, q, tool_xyz=(0, 0, 0), tool_rpy=(0, 0, 0)):
    model = pin.buildModelFromXML(robot.urdf)
    data, frame = model.createData(), model.getFrameId("tool0", pin.FrameType.BODY)
    found = []
    for row in q:
        pin.forwardKinematics(model, data, row)
        found.append(pin.updateFramePlacement(model, data, frame).homogeneous.copy())
    return np.array(found) @ poses.from_xyz_rpy(tool_xyz, tool_rpy)


def leans(found, path):
    return np.arcsin(np.linalg.norm(found[:, :3, 2] - path.poses[:, :3, 2], axis=1) / 2) * 2


def assert_runnable(robot, plan, tilt=0.0, **tool):
    """Every pose is met, and the cubics keep every limit."""
    found, limits = tips(robot, plan.q, **tool), robot.limits
    assert np.linalg.norm(found[:, :3, 3] - plan.path.points, axis=1).max() < 1e-5
    assert leans(found, plan.path).max() < tilt + 1e-4
    for piece in plan.pieces:
        q, v, a = np.array([piece.at(t) for t in np.linspace(0, piece.duration, 500)]).transpose(1, 0, 2)
        assert (q >= limits.lower - 1e-4).all() and (q <= limits.upper + 1e-4).all()
        assert (np.abs(v) <= limits.velocity).all() and (np.abs(a) <= limits.acceleration).all()
        assert not piece.v[[0, -1]].any()
