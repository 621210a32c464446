"""The smallest thing that the realistic camera finds at each range, and what can hide by the arm."""

from collections.abc import Callable
from typing import Any

import numpy as np

from leeway_lockstep.pipeline import Lockstep
from leeway_model.robot import Robot
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import Camera, SceneSettings
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing.range_image import FINEST, SIGMAS
from leeway_model.sensing.self_filter import SelfFilter

RANGES = (0.5, 1.0, 1.5, 2.0, 3.0)
#: Diameters, in metres.
SIZES = (0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.06, 0.08, 0.12)
#: A thing is found if, after the first of these times (s), it is held in this share of looks for the second.
SETTLE, WATCH, SHARE = 0.5, 1.0, 0.9
PLACE = np.array([0.65, 0.0, 0.6])


def at_range(robot: Robot, distance: float, check: Callable[[], None]) -> dict[str, float | None]:
    """The smallest rod and ball that the camera finds at a distance, and what can hide there.

    All are in metres. A rod is 30 cm long. The smallest counts only if the next size is found as well.
    """
    found: dict[str, float | None] = {"range": distance}
    for shape in ("rod", "ball"):
        found[shape], last = None, None
        for size in SIZES:
            check()
            seen = _is_found(robot, distance, shape, size)
            if seen and last:
                found[shape] = last
                break
            last = size if seen else None
    settings = robot.settings.source("")
    padding = robot.settings.distance.padding
    side, front = SelfFilter(robot, settings).tolerances(np.array(distance), FINEST)
    overhead = padding + SIGMAS * settings.noise * distance**2
    return found | {"beside": float(side), "in_front": float(front), "on_floor": overhead}


def _is_found(robot: Robot, distance: float, shape: str, size: float) -> bool:
    solid: dict[str, Any] = {"shape": "sphere"} if shape == "ball" else {"shape": "cylinder", "length": 0.3}
    thing = Obstacle(name="thing", xyz=tuple(PLACE), radius=size / 2, **solid)
    wall = Obstacle(name="wall", shape="plane", xyz=(0, -2, 0), rpy=(-np.pi / 2, 0, 0))
    view = {"xyz": tuple(np.add(PLACE, (0, distance, 0))), "look_at": tuple(PLACE), "field_of_view": 1.52}
    camera = Camera(kind="realistic", width=848, height=480, rate=15, **view)  # type: ignore[arg-type]
    scene = fit_scene(SceneSettings(skin=False, obstacles=(thing, wall), camera=camera), robot)
    pipeline, looks = Lockstep(robot, scene, avoidance=False), []
    pipeline.wait(SETTLE)
    while pipeline.time < SETTLE + WATCH:
        pipeline.wait(0.1)
        away = np.abs(pipeline.distance.sensed(pipeline.time) - PLACE)
        looks.append(
            (away < (size / 2 + 0.05, 0.15, 0.15 if shape == "rod" else size / 2 + 0.05)).all(axis=1).any()
        )
    return bool(np.mean(looks) >= SHARE)
