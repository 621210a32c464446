"""Takes a cube off the table, and puts it down again 20 cm to the left.

Start a robot first: ./leeway up --robot panda_hand --scene examples/cube.yaml
Then: ./leeway run python examples/pick_and_place.py
"""

import sys

from leeway_bringup.arm import open_arm
from leeway_model.goal import Outcome

with open_arm() as arm:
    # Positions are of the part's centre, in metres. Any tf frame will do: add frame="camera_link", say.
    result = arm.pick("cube", (0.45, -0.1, 0.02), size=(0.04, 0.04, 0.04))
    print(result.message)
    if result.outcome == Outcome.REACHED:
        result = arm.place((0.45, 0.1, 0.02))
        print(result.message)

sys.exit(result.outcome != Outcome.REACHED)
