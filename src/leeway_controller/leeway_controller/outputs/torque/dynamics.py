"""The arm's rigid-body dynamics from Pinocchio, M(q) a + bias(q, v) = torque + external."""

import numpy as np
import pinocchio as pin

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, description


class Dynamics:
    """Gives the arm's mass matrix, bias forces and torque limits, from its description.

    Raises `InputError` if the description lacks masses or torque limits, or cannot hold itself up.
    """

    def __init__(self, robot: Robot) -> None:
        self._model = model = description.parse(robot.urdf)
        self._data = model.createData()
        self._neutral = pin.neutral(model)
        self._rotors = np.diag([robot.settings.joints[name].armature for name in robot.joint_names])
        #: Each joint's greatest torque, in Nm, or force, in N.
        self.limits: Array = np.array(model.effortLimit)
        weights = self.gravity(robot.configuration("home"))
        for j, name in enumerate(robot.joint_names):
            if not sum(inertia.mass for inertia in list(model.inertias)[j + 1 :]) > 0:
                raise InputError(f"the effort output needs inertias, and nothing with a mass hangs on {name}")
            if not abs(weights[j]) < self.limits[j] < 1e9:
                raise InputError(
                    f"the effort output needs a limit for {name} above the {abs(weights[j]):.3g} that "
                    f"holds it at home; the URDF gives {self.limits[j]:g}"
                )

    def at(self, q: Array, v: Array) -> tuple[Array, Array]:
        """The mass matrix M (n, n) with the rotors, and the bias (n,).

        The bias is of gravity, Coriolis and centrifugal forces.
        """
        model = self._model
        data = self._data
        place = pin.integrate(self._model, self._neutral, q)
        upper = np.triu(pin.crba(model, data, place))
        mass = upper + np.triu(upper, 1).T + self._rotors
        return mass, np.array(pin.nonLinearEffects(model, data, place, v))

    def gravity(self, q: Array) -> Array:
        """The torques that hold the arm still."""
        place = pin.integrate(self._model, self._neutral, q)
        return np.array(pin.computeGeneralizedGravity(self._model, self._data, place))
