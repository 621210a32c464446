"""The step benchmark's problem in mink.

It has a frame task, a posture task, and position, speed and collision limits.
"""

from typing import Any

import mink
import mujoco
import numpy as np


class Peer:
    """Steps the problem with mink, a tick at a time."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self._problem, spec = problem, mujoco.MjSpec.from_string(problem["urdf"])
        for geom in spec.geoms:
            if geom.type == mujoco.mjtGeom.mjGEOM_CYLINDER:
                geom.type = mujoco.mjtGeom.mjGEOM_CAPSULE
        spec.body(problem["tool"]).add_site(name="tool")
        model = spec.compile()
        self._configuration = mink.Configuration(model, np.array(problem["start"]))
        tool = mink.FrameTask("tool", "site", 1.0, 1.0, gain=problem["gain"])
        posture = mink.PostureTask(model, 0.01, gain=0.004)
        tool.set_target(mink.SE3.from_matrix(np.array(problem["target"])))
        posture.set_target(np.array(problem["start"]))
        self._tasks = [tool, posture]
        pairs = [([capsule], [point]) for capsule, point in problem["pairs"]]
        self._limits = [
            mink.ConfigurationLimit(model),
            mink.VelocityLimit(model, dict(zip(problem["joints"], problem["speeds"], strict=True))),
            mink.CollisionAvoidanceLimit(model, pairs, 0.85, problem["margin"], problem["extent"]),
        ]

    def reset(self) -> None:
        self._configuration.update(np.array(self._problem["start"]))

    def tick(self) -> Any:
        dt = self._problem["dt"]
        v = mink.solve_ik(self._configuration, self._tasks, dt, "daqp", limits=self._limits)
        self._configuration.integrate_inplace(v, dt)
        return self._configuration.data.qpos
