"""The torque laws (Knaken 2025, sections 2.3 and 2.4). Each gives the acceleration that it wants."""

from typing import NamedTuple

import numpy as np

from leeway_controller.outputs.torque import null_space
from leeway_controller.outputs.torque.dynamics import Dynamics
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import State
from leeway_model.geometry.inverses import damped_inverse
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

CARTESIAN = ("velocity_osc", "acceleration_osc", "impedance")
#: The null space and the integral term are this much slower than the bandwidth.
SLOWER = 0.4
#: The time step of the Jacobian's derivative, in seconds.
STEP = 1e-6
FADE_SPEED = 0.2


class Motion(NamedTuple):
    """Joint positions, velocities and accelerations."""

    q: Array
    v: Array
    a: Array


class Plant(NamedTuple):
    """The measured arm. M a + bias = torque + external."""

    q: Array
    v: Array
    mass: Array
    bias: Array
    external: Array


def inverse_dynamics(plant: Plant, wanted: Motion, bandwidth: float) -> Array:
    """Critically damped feedback on each joint, on top of the wanted acceleration."""
    return wanted.a + bandwidth * (2 * (wanted.v - plant.v) + bandwidth * (wanted.q - plant.q))


class Pid:
    """Feedback on each joint alone, on top of gravity. The pose's lightest mode bounds the gains."""

    def __init__(self, robot: Robot, dynamics: Dynamics, dt: float) -> None:
        self._dynamics = dynamics
        self._dt = dt
        self._bandwidth = robot.settings.effort.bandwidth
        self._integral = np.zeros(len(dynamics.limits))

    def acceleration(self, plant: Plant, wanted: Motion, integrate: bool) -> Array:
        """The acceleration that the PID torques would give the arm.

        The integral stands still unless `integrate`, so that it does not wind up against a limit.
        """
        rate, error, most = self._bandwidth, wanted.q - plant.q, self._dynamics.limits / 2
        mobility = np.linalg.inv(plant.mass)
        roots = mobility.diagonal() ** -0.5
        inertias = 2 * roots**2 / np.linalg.eigvalsh(roots[:, None] * mobility * roots)[-1]
        # A faster integral would undo a heavy joint's damping.
        pace = rate * np.minimum(inertias / plant.mass.diagonal(), SLOWER / 2)
        self._integral = np.clip(
            self._integral + integrate * pace * rate**2 * inertias * error * self._dt, -most, most
        )
        torque = inertias * inverse_dynamics(plant, wanted._replace(a=0 * error), rate) + self._integral
        return np.linalg.solve(
            plant.mass, torque + self._dynamics.gravity(plant.q) - plant.bias + plant.external
        )


def cartesian(robot: Robot, plant: Plant, wanted: Motion, state: State) -> Array:
    """The acceleration that one of the `CARTESIAN` laws wants, to make the tool follow.

    The spare joints follow `wanted`, and give way to their policies.
    """
    settings, rate = robot.settings.effort, robot.settings.effort.bandwidth
    configurations = np.array([plant.q, plant.q + STEP * plant.v, wanted.q, wanted.q + STEP * wanted.v])
    poses, (jacobian, later, wanted_jacobian, wanted_later) = robot.chain.tips(
        configurations, robot.chain.body_from_tool
    )
    error = row_kernels.pose_error(poses[0], poses[2], 0)[0]
    twist = wanted_jacobian @ wanted.v
    mobility = np.linalg.inv(plant.mass)
    inverse = damped_inverse(
        jacobian, settings.singular_below, mobility if settings.projector == "weighted" else None
    )
    projector = np.eye(len(plant.q)) - inverse @ jacobian
    twist_error = twist - jacobian @ plant.v
    if settings.law == "velocity_osc":
        reference = inverse @ (twist + rate / 2 * error)
        task = inverse @ jacobian @ (wanted.a + 2 * rate * (reference - plant.v))
    elif settings.law == "acceleration_osc":
        ahead = wanted_jacobian @ wanted.a + (wanted_later - wanted_jacobian) @ wanted.v / STEP
        task = inverse @ (
            ahead + rate * (2 * twist_error + rate * error) - (later - jacobian) @ plant.v / STEP
        )
    else:
        stiffness = np.repeat((settings.stiffness, settings.turn_stiffness), 3)
        damping = _damping(jacobian @ mobility @ jacobian.T, stiffness, 2 * rate)
        wrench = stiffness * error + settings.damping_ratio * damping @ twist_error
        task = mobility @ (jacobian.T @ wrench + plant.external)
    # A goal in joint space needs the spare joints too, so there the policies fade as the arm comes to rest.
    fade = (
        1.0 if state.target.world_from_target is not None else min(np.abs(wanted.v).max() / FADE_SPEED, 1.0)
    )
    slow = SLOWER * rate
    policies = [
        fade * settings.limit_gain * null_space.from_limits(plant.q, robot.limits),
        fade
        * settings.obstacle_gain
        * null_space.from_obstacles(state.obstacles, robot.settings.safety.margin),
        wanted.a + slow**2 * (wanted.q - plant.q),
    ]
    null_damping_term = projector @ (2 * settings.null_damping * slow * (wanted.v - plant.v))
    return (
        task
        + null_damping_term
        + null_space.project(projector, policies, settings.projector == "prioritised")
    )


def _damping(tool_mobility: Array, stiffness: Array, fastest: float) -> Array:
    """The impedance law's damping matrix (6, 6).

    It is critical for each mode of the tool on its spring, as far as the sampling rate can carry it.
    """
    roots = np.sqrt(stiffness)
    squares, modes = np.linalg.eigh(roots[:, None] * tool_mobility * roots)
    frequencies = np.sqrt(np.maximum(squares, 1.0))
    shapes = roots[:, None] * modes
    return (shapes * (2 * np.minimum(frequencies, fastest) / frequencies**2)) @ shapes.T
