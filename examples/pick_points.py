"""Visits a few places, the last ones slowly. Start `./leeway up`, then `./leeway run python` this file."""

import math

from leeway_bringup.arm import open_arm

DOWN = (math.pi, 0.0, -math.pi / 4)

with open_arm() as arm:
    print(arm.reach((0.45, 0.15, 0.45), DOWN).message)
    arm.tune({"controller.tool_speed": 0.15})
    print(arm.reach((0, 0, 0.1), (0, 0, 0), frame="tool0").message)
    print(arm.reach((0, 0, -0.1), (0, 0, 0), frame="tool0").message)
    arm.tune({"controller.tool_speed": 0.4})
