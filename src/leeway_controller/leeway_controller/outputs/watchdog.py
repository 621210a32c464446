"""Stops an arm whose controller has fallen silent, where the drive itself would carry on."""

import math

import numpy as np

from leeway_controller.outputs.setpoint import Command, Setpoint
from leeway_controller.outputs.torque.control import COMMAND_SHARE, TorqueControl
from leeway_controller.safety.stage import SafetyStage
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.winding import DriverWinding


class Watchdog:
    """Takes the arm over from a silent controller.

    It brakes within the limits and then holds, until the arm is at rest and the controller is heard again. It
    does so too before the controller has first been heard.
    """

    def __init__(self, robot: Robot, output: str) -> None:
        self._timeout = robot.settings.safety.watchdog
        dt = 1.0 / robot.settings.controller.rate
        self.setpoint = Setpoint(robot, dt)
        self._stage = SafetyStage(robot, dt, COMMAND_SHARE if output == "effort" else 1.0)
        self._torque = TorqueControl(robot, dt) if output == "effort" else None
        self._driver = DriverWinding(robot.winding)
        self._heard: tuple[float, Array] | None = None
        self._stamp = -math.inf
        #: Whether it is the one that commands the arm.
        self.active = False

    def compile(self) -> None:
        """Run every kernel once, so that braking does not wait for the compiler."""
        setpoint = self.setpoint
        setpoint.observe(0.0, setpoint.q)
        setpoint.fault(0.0)
        setpoint.advance(self._stage.brake(setpoint.q, setpoint.v))
        setpoint.stamp = None
        setpoint.engaged = False

    @property
    def braking(self) -> bool:
        """Whether it has taken over, and the arm is not yet at rest."""
        return self.active and self.setpoint.moving

    def observe_joints(self, stamp: float, q: Array) -> None:
        """Take in measured joint positions. It sends no positions, so their winding does not matter."""
        self.setpoint.observe(stamp, self._driver.read(q))

    def hear(self, now: float, stamp: float, v: Array) -> None:
        """Take in a heartbeat: the velocities just commanded, in the controller's tick of `stamp`."""
        if self.active and abs(stamp - self._stamp) <= self._timeout:
            return  # It is finishing the tick in which it was held up, and does not know of that yet.
        if len(v) == len(self.setpoint.q) and np.isfinite(v).all():
            self._heard = (now, v)
            self._stamp = stamp

    def tick(self, now: float) -> Command | None:
        """Its own next command, or None to leave the arm to the controller."""
        setpoint = self.setpoint
        heard, v = self._heard or (-math.inf, 0 * setpoint.v)
        if abs(now - heard) <= self._timeout and not self.braking:
            self.active = False
            return None
        if not self.active:
            if setpoint.stamp is None and (self._torque or self._heard is None):
                return None
            self.active = True
            fresh = now - (setpoint.stamp or 0.0) < self._timeout
            setpoint.restart(setpoint.speed if fresh and (self._torque or self._heard is None) else v)
        if self._torque:
            setpoint.fault(now)
        before = setpoint.command
        setpoint.advance(self._stage.brake(setpoint.q, setpoint.v))
        return setpoint.command._replace(
            effort=self._torque.torques(setpoint, before, None) if self._torque else None
        )
