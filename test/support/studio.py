"""An arm with no skin before a camera, and a second kind of faulty camera that the product has never met."""

import numpy as np
from scipy import ndimage

from leeway_bench.safety.episodes import clearance
from leeway_lockstep.pipeline import Lockstep
from leeway_lockstep.scene_run import pipeline_for
from leeway_model.goal import Goal
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing.depth import RawImage

TRIPOD = {"xyz": (0.9, 0.9, 1.2), "look_at": (0.4, 0, 0.3)}
#: Level with the Panda's wrist at home, and 1.5 m to its side.
SIDE = {"xyz": (0.3, 1.5, 0.65), "look_at": (0.3, 0, 0.65)}
OVERHEAD = {"xyz": (0.45, 0.02, 1.7), "look_at": (0.45, 0, 0)}
WRIST = {"link": "tool0", "xyz": (0.07, 0, 0), "look_at": (0.07, 0, 1)}
BACKDROP = {"name": "backdrop", "shape": "plane", "xyz": (0, -2.5, 0), "rpy": (-np.pi / 2, 0, 0)}


class Grainy:
    """Gives a depth image the faults of a time-of-flight camera.

    Those are noise in every pixel, and flying pixels on both sides of every edge.
    """

    def __init__(self, focal):
        self._focal, self._random = focal, np.random.default_rng(7)

    def apply(self, depths, *_):
        random, depths = self._random, np.minimum(depths, 8.0)
        near, far = ndimage.minimum_filter(depths, 3), ndimage.maximum_filter(depths, 3)
        flying = (far - near > 0.05 + 12 * near / self._focal) & (random.random(depths.shape) < 0.6)
        depths = np.where(flying, near + random.random(depths.shape) * (far - near), depths)
        depths += random.normal(size=depths.shape) * (0.002 + 0.004 * depths**2)
        depths[(random.random(depths.shape) < 0.02) | (depths > 6) | (depths < 0.25)] = 0
        return np.rint(1000 * depths).astype(np.uint16)


def studio(robot, view, *obstacles, grainy=False, avoidance=True, width=240, **scene) -> Lockstep:
    """A pipeline with that camera view and those obstacles.

    Its `spoil` may change each image, as (height, width) millimetres.
    """
    camera = {"kind": "realistic", "width": width, "height": width * 3 // 4, "rate": 15} | view
    settings = SceneSettings(skin=False, camera=camera, obstacles=obstacles, **scene)
    pipeline = pipeline_for(robot, fit_scene(settings, robot), avoidance)
    if grainy:
        pipeline.simulator.camera._faults = Grainy(pipeline.simulator.camera.focal)
    sense, pipeline.spoil = pipeline.sense, lambda depths: None

    def spoilt(frame):
        if shot := frame.shot:
            depths = np.frombuffer(shot.image.data, "<u2").reshape(shot.image.height, -1).copy()
            pipeline.spoil(depths)
            frame = frame._replace(shot=shot._replace(image=RawImage.of_millimetres(depths)))
        sense(frame)

    pipeline.sense = spoilt
    return pipeline


def watch(pipeline, seconds):
    """The clearances that come in that time."""
    found = {}
    for _ in range(round(seconds / pipeline.controller.dt)):
        pipeline.step()
        found[id(pipeline.clearances)] = pipeline.clearances
    return list(filter(None, found.values()))


def least(clearances):
    return min(clearances.distances, default=np.inf)


def whisk_away(pipeline, solid=0):
    """Remove an obstacle at once."""
    pipeline.simulator.world.position(solid)[:] = (0, 0, -9)


def held_near(pipeline, xyz, radius):
    """How many points the planner has within that distance of a place."""
    return int((np.linalg.norm(pipeline.distance.sensed(pipeline.time) - xyz, axis=1) < radius).sum())


def tool_at(robot, xyz, **options):
    """A goal there, with the orientation of home."""
    pose = robot.world_from_tool(robot.configuration("home"))
    pose[:3, 3] = xyz
    return Goal(pose, **options)


def slab(robot, size, start, way, gap):
    """A box, moved from `start` along `way` until it is `gap` from the arm at home."""
    along = 0.3
    for _ in range(8):
        box = {"name": "slab", "shape": "box", "xyz": tuple(start + along * np.array(way)), "size": size}
        along += gap - clearance(robot, robot.configuration("home"), Obstacle(**box))
    return box


def post(x, y, height, radius=0.03):
    return {
        "name": "post",
        "shape": "cylinder",
        "xyz": (x, y, height / 2),
        "radius": radius,
        "length": height,
    }


def ball(xyz, radius, **more):
    return {"name": "ball", "shape": "sphere", "xyz": xyz, "radius": radius, **more}
