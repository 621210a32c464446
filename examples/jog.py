"""Lifts the tool, then turns the last joint. Start `./leeway up`, then `./leeway run python` this file."""

import time

from leeway_bringup.arm import open_arm

with open_arm() as arm:
    *_, last = arm.joints()
    for _ in range(50):
        arm.twist(linear=(0, 0, 0.05))
        time.sleep(0.02)
    time.sleep(0.5)  # The twist stream keeps the arm until it has timed out.
    for _ in range(50):
        arm.jog({last: 0.3})
        time.sleep(0.02)
    print(f"{last} is at {arm.joints()[last]:.2f} rad")
