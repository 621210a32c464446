"""The compiled test of which echoes came from known shapes."""

import numpy as np

from leeway_model.compiled import calling
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.geometry.shape_kernels import Shapes, Triple

kernel = calling(shape_kernels)
#: The steps of the search across a cone for its point that is nearest to a shape.
STEPS = 60
#: It ends once a step gains less than this, in metres.
LEAST_GAIN = 1e-5
#: A shape that the cone meets within this share of the echo's range should have answered sooner.
SOONER = 0.75
#: It meets it within this, in metres, since the search only ever nears a surface.
TOUCH = 1e-3


@kernel
def _meets(
    shape: tuple[int, Array, Array],
    origin: Triple,
    axis: Triple,
    length: float,
    half_angle: float,
    within: float,
) -> bool:
    """Whether any of a cone's points at that range is found so near a shape.

    It goes to and fro between the shape and those points, until it gets no nearer.
    """
    kind, half, pose = shape
    x, y, z = axis
    last = np.inf
    for _ in range(STEPS):
        point = origin[0] + length * x, origin[1] + length * y, origin[2] + length * z
        gap, facing = shape_kernels.facing_point(kind, half, pose, point)
        if gap <= within or gap > min(last - LEAST_GAIN, 2.0 * length * half_angle + within):
            return gap <= within
        last = gap
        x, y, z = facing[0] - origin[0], facing[1] - origin[1], facing[2] - origin[2]
        along = x * axis[0] + y * axis[1] + z * axis[2]
        x, y, z = x - along * axis[0], y - along * axis[1], z - along * axis[2]
        aside = np.sqrt(x * x + y * y + z * z) + 1e-12
        angle = min(np.arctan2(aside, along), half_angle)
        out, on = np.sin(angle) / aside, np.cos(angle)
        x, y, z = on * axis[0] + out * x, on * axis[1] + out * y, on * axis[2] + out * z
    return False


@kernel
def from_shapes(
    origins: Array, directions: Array, lengths: Array, half_angle: float, solids: Shapes, padding: float
) -> Array:
    """Which beams' cones end within `padding` of a shape, and do not meet that shape well before."""
    kinds, world_from_shape, halves = solids
    explained = np.zeros(len(lengths), np.bool_)
    for s in range(len(kinds)):
        shape = (kinds[s], halves[s], world_from_shape[s])
        for b in range(len(lengths)):
            origin = origins[b, 0], origins[b, 1], origins[b, 2]
            axis = directions[b, 0], directions[b, 1], directions[b, 2]
            if not explained[b] and _meets(shape, origin, axis, lengths[b], half_angle, padding):
                sooner = max(SOONER * lengths[b] - padding, 0.0)
                explained[b] = not _meets(shape, origin, axis, sooner, half_angle, TOUCH)
    return explained
