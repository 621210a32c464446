"""Sends the tutorial's arm to each side of the post, and then into it. See docs/tutorial.md."""

import math

from leeway_bringup.arm import open_arm

DOWN = (0.0, math.pi, 0.0)  # Roll, pitch and yaw that point the tool at the floor.

with open_arm() as arm:
    print(arm.reach((0.55, 0.3, 0.2), DOWN).outcome.name)
    print(arm.reach((0.55, -0.3, 0.2), DOWN).outcome.name)

    arm.tune({"controller.guidance": "none"})  # If the arm gets stuck, do not plan a way round.
    result = arm.reach((0.6, 0.0, 0.25), DOWN)  # This is inside the post.
    print(result.outcome.name)
    print(result.message)
