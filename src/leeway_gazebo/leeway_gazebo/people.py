"""A scene's people in Gazebo: each part of a body is an actor that follows a script."""

import itertools
import xml.etree.ElementTree as ET

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_gazebo import sdf
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.sensing import skeleton
from leeway_sim.movers.person import actors

#: A script has a pose this often, and ends after this long. In seconds.
STEP, LENGTH = 0.1, 180.0
#: The last pose is then held until this time, in seconds: over eleven days.
FOR_EVER = 1e6
COLOUR = (0.3, 0.8, 0.95, 1.0)


class People:
    """Where the people are at any time of the simulation. They stand still once their scripts have ended."""

    def __init__(self, robot: Robot, scene: Scene) -> None:
        self._actors = actors(robot, scene)

    def joints(self, time: float) -> dict[str, Array]:
        """Each person's joints (15, 3)."""
        return {name: actor.joints(min(time, LENGTH)) for name, actor in self._actors.items()}

    def tracked_joints(self, name: str, time: float) -> Array:
        """The same of one person, as a tracker reports them."""
        return self._actors[name].tracked_joints(min(time, LENGTH))

    def add_to(self, world: ET.Element) -> None:
        """Add the actors."""
        times = np.arange(0.0, LENGTH + STEP / 2, STEP)
        for number, actor in enumerate(self._actors.values()):
            axes = np.array([skeleton.segments(actor.joints(time)) for time in times])
            for part, radius in enumerate(skeleton.RADII):
                _add_part(world, f"person_{number}_{part}", times, axes[:, part], float(radius))


def _add_part(world: ET.Element, name: str, times: Array, axes: Array, radius: float) -> None:
    spans = axes[:, 1] - axes[:, 0]
    # One way along the axis throughout, or the capsule would turn over between two poses.
    turns = [Rotation.from_quat(poses.turning_z_onto(spans[:1])[0])]
    ways = (spans + 1e-9) / np.linalg.norm(spans + 1e-9, axis=1, keepdims=True)
    for before, after in itertools.pairwise(ways):
        step = Rotation.from_quat([*np.cross(before, after), 1 + before @ after + 1e-9])
        turns.append(step * turns[-1])
    places = np.column_stack([axes.mean(axis=1), Rotation.concatenate(turns).as_euler("xyz")])
    changes = np.abs(np.diff(places, axis=0)).max(axis=1) > 1e-6
    needed = np.append(True, changes) | np.append(changes, True)
    actor = sdf.add_actor(
        world, name, np.append(times[needed], FOR_EVER), np.vstack([places[needed], places[-1]])
    )
    length = float(np.median(np.linalg.norm(spans, axis=1)))
    shape = (
        {"capsule": {"radius": radius, "length": length}} if length > 1e-3 else {"sphere": {"radius": radius}}
    )
    sdf.add_visual(actor, shape, COLOUR)
