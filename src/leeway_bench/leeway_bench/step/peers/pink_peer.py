"""The step benchmark's problem in Pink.

It has a frame task, a posture task, position, speed and acceleration limits, and a collision barrier.
"""

from typing import Any

import numpy as np
import pink
import pinocchio as pin
from pink.barriers import SelfCollisionBarrier
from pink.limits import AccelerationLimit


class Peer:
    """Steps the problem with Pink, a tick at a time."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self._problem, model = problem, pin.buildModelFromXML(problem["urdf"])
        shapes = pin.buildGeomFromUrdfString(model, problem["urdf"], pin.COLLISION)
        for pair in problem["pairs"]:
            shapes.addCollisionPair(pin.CollisionPair(*(shapes.getGeometryId(f"{link}_0") for link in pair)))
        start = np.array(problem["start"])
        self._configuration = pink.Configuration(model, model.createData(), start, collision_model=shapes)
        tool = pink.FrameTask(problem["tool"], 1.0, 1.0, gain=problem["gain"])
        posture = pink.PostureTask(0.01, gain=0.004)
        tool.set_target(pin.SE3(np.array(problem["target"])))
        posture.set_target(start)
        self._tasks = [tool, posture]
        self._acceleration = AccelerationLimit(model, np.array(problem["accelerations"]))
        self._limits = [model.configuration_limit, model.velocity_limit, self._acceleration]
        self._barriers = [SelfCollisionBarrier(len(problem["pairs"]), 3.0, 0.0, problem["margin"])]

    def reset(self) -> None:
        self._configuration.update(np.array(self._problem["start"]))
        self._acceleration.set_last_integration(np.zeros(len(self._problem["start"])), 1.0)

    def tick(self) -> Any:
        dt = self._problem["dt"]
        v = pink.solve_ik(
            self._configuration, self._tasks, dt, "daqp", limits=self._limits, barriers=self._barriers
        )
        self._acceleration.set_last_integration(v, dt)
        self._configuration.integrate_inplace(v, dt)
        return self._configuration.q
