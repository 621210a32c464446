"""Distances that owe nothing to Leeway's kernels: Coal's, and plain NumPy's."""

import coal
import numpy as np
import pinocchio as pin


def point_gaps(segments, radii, points):
    starts, axes = segments[:, :1], segments[:, 1:] - segments[:, :1]
    lengths = np.maximum((axes * axes).sum(axis=2), 1e-300)
    along = np.clip(((points - starts) * axes).sum(axis=2) / lengths, 0, 1)
    return np.linalg.norm(points - starts - along[..., None] * axes, axis=2) - radii[:, None]


def least_gap(robot, q, points):
    moving = robot.body.bodies > 0
    return point_gaps(robot.segments(q), robot.body.radii, np.reshape(points, (-1, 3)))[moving].min()


def coal_capsule(segment, radius):
    axis = segment[1] - segment[0]
    length = np.linalg.norm(axis)
    if length == 0:
        return coal.Sphere(radius), coal.Transform3s(np.eye(3), segment[0])
    rotation = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), axis).toRotationMatrix()
    return coal.Capsule(radius, length), coal.Transform3s(rotation, segment.mean(axis=0))


def coal_obstacle(obstacle):
    shape = {
        "box": lambda: coal.Box(*obstacle.size),
        "cylinder": lambda: coal.Cylinder(obstacle.radius, obstacle.length),
        "sphere": lambda: coal.Sphere(obstacle.radius),
        "plane": lambda: coal.Halfspace(np.array([0.0, 0.0, 1.0]), 0.0),
    }[obstacle.shape]()
    pose = obstacle.world_from_obstacle
    return shape, coal.Transform3s(pose[:3, :3].copy(), pose[:3, 3].copy())


def coal_distance(first, second):
    request = coal.DistanceRequest()
    request.gjk_tolerance = request.epa_tolerance = 1e-10
    return coal.distance(*first, *second, request, coal.DistanceResult())
