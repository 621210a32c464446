"""Generalised inverses of a Jacobian."""

import numpy as np

from leeway_model.geometry.poses import Array


def damped_inverse(jacobian: Array, singular_below: float, ease: Array | None = None) -> Array:
    """The damped, weighted least-squares inverse of a Jacobian, for joint speeds from a task's.

    It is (n, m): E J' (J E J' + damping)^-1, where `ease` E (n, n) is the inverse of the joints' weights.

    It is exact while J's least singular value s is above `singular_below`. Below that, the damping grows as
    `singular_below`^2 - s^2, which keeps the joints' speeds bounded.
    """
    left, values, right = np.linalg.svd(jacobian)
    rank = len(values)
    damping = max(singular_below**2 - values[-1] ** 2, 0.0) + 1e-24
    inverse = (right[:rank].T * (values / (values**2 + damping))) @ left[:, :rank].T
    if ease is None or rank == len(right):
        return inverse
    # Of all the answers with the same effect, take the one of least weighted size.
    null = right[rank:]
    weighed = np.linalg.solve(ease, null.T).T
    return inverse - null.T @ np.linalg.solve(weighed @ null.T, weighed @ inverse)
