"""The step benchmark's problem in PlaCo.

It has a frame task, a posture task, and position, speed and collision limits.

It needs an environment of its own, so this file is run as a script. It reads the problem as a line of JSON,
and answers each further line with the tick times and the last positions of one run.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import placo


class Peer:
    """Steps the problem with PlaCo, a tick at a time."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self._problem = problem
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "robot.urdf").write_text(problem["urdf"])
            Path(folder, "collisions.json").write_text(json.dumps(problem["pairs"]))
            self._robot = placo.RobotWrapper(folder)
        self._solver = solver = placo.KinematicsSolver(self._robot)
        solver.mask_fbase(True)
        solver.dt = problem["dt"]
        solver.enable_joint_limits(True)
        solver.enable_velocity_limits(True)
        solver.add_frame_task(problem["tool"], np.array(problem["target"])).configure(
            "tool", "soft", 1.0, 1.0
        )
        posture = solver.add_joints_task()
        posture.set_joints(dict(zip(problem["joints"], problem["start"], strict=True)))
        posture.configure("posture", "soft", 1e-4)
        avoid = solver.add_avoid_self_collisions_constraint()
        avoid.configure("avoid", "hard")
        avoid.self_collisions_margin, avoid.self_collisions_trigger = problem["margin"], problem["extent"]

    def reset(self) -> None:
        for joint, position in zip(self._problem["joints"], self._problem["start"], strict=True):
            self._robot.set_joint(joint, position)

    def tick(self) -> Any:
        self._robot.update_kinematics()
        self._solver.solve(True)
        return self._robot.state.q[7:]


def serve() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # PlaCo prints its warnings to standard output.
    problem = json.loads(sys.stdin.readline())
    peer = Peer(problem)
    for _ in sys.stdin:
        peer.reset()
        marks = [time.perf_counter()]
        for _tick in range(problem["ticks"]):
            q = peer.tick()
            marks.append(time.perf_counter())
        print(json.dumps([np.diff(marks).tolist(), q.tolist()]), file=answers, flush=True)


if __name__ == "__main__":
    serve()
