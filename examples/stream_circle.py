"""Streams poses round a circle. Start `./leeway up`, then `./leeway run python` this file."""

import math
import time

from leeway_bringup.arm import open_arm

DOWN = (math.pi, 0.0, -math.pi / 4)
STEPS = 200


def place(step: int) -> tuple[float, float, float]:
    angle = math.tau * step / STEPS
    return 0.4 + 0.08 * math.cos(angle), 0.08 * math.sin(angle), 0.45


with open_arm() as arm:
    print(arm.reach(place(0), DOWN).message)
    for step in range(STEPS):
        arm.target_pose(place(step), DOWN)
        time.sleep(0.02)
