"""Lets Gazebo run a few steps at a time, so that it stops by itself if nobody lets it go on.

The bridge carries an Empty for each grant. One of Gazebo's own systems turns that into a call of the world's
control service.
"""

import xml.etree.ElementTree as ET

from leeway_gazebo import sdf

TOPIC = "gazebo/step"
#: The physics' time step, and what one message grants, in seconds.
STEP, GRANT = 0.001, 0.01
#: No more than this is granted ahead of Gazebo's clock, in seconds.
AHEAD = 0.03
#: A grant was lost if Gazebo gives the same time this often in a row without using it.
REPEATS = 50


def add_to(world: ET.Element) -> None:
    """Make a paused world take steps as the topic says."""
    system = sdf.add_system(world, "TriggeredPublisher")
    sdf.add(system, "input", type="gz.msgs.Empty", topic=f"/{TOPIC}")
    request = f"pause: true, multi_step: {round(GRANT / STEP)}"
    types = {"reqType": "gz.msgs.WorldControl", "repType": "gz.msgs.Boolean"}
    sdf.add(
        system, "service", name=f"/world/{world.get('name')}/control", timeout="1000", reqMsg=request, **types
    )


class Grants:
    """Keeps count of how far Gazebo may run."""

    def __init__(self) -> None:
        #: Gazebo's time as last heard, and the time at which it will stop.
        self.clock = self.until = 0.0
        self._repeats = 0

    def hear(self, clock: float) -> None:
        """Take in Gazebo's clock. It goes on sending that while it is paused, but not while it is busy."""
        self._repeats = self._repeats + 1 if clock == self.clock < self.until - STEP / 2 else 0
        if self._repeats >= REPEATS or not self.clock <= clock <= self.until:
            self.until = clock
        self.clock = clock

    def is_due(self) -> bool:
        """Whether Gazebo needs another grant to keep going."""
        return self.until + GRANT < self.clock + AHEAD + STEP / 2

    def grant(self) -> None:
        """Count one that has been sent."""
        self.until += GRANT
