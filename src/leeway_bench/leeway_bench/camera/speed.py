"""What a frame costs: beside OctoMap, with several cameras, and over a long run."""

import itertools
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from leeway_bench.camera.recording import Recording
from leeway_bench.safety.episodes import robot_named
from leeway_distance.distance import Distance
from leeway_distance.intake import Intake, Reading
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import poses
from leeway_model.robot import Robot
from leeway_model.scene import load_scene
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.depth import RawImage

RATE = 30.0
#: Frames before the timing starts, which fill the history. Then so many rounds of one of OctoMap's and so
#: many of ours.
WARM_UP, ROUNDS, OURS_PER_ROUND = 50, 3, 10


class Player:
    """Shows a recording's frames to some cameras in one place, through the intake, as the node would."""

    def __init__(self, robot: Robot, recording: Recording, cameras: int = 1) -> None:
        self._recording, self._time = recording, 0.0
        self._topics = [f"camera {number + 1}" for number in range(cameras)]
        self._images = [RawImage.of_millimetres(depths) for depths in recording.depths]
        self.distance = Distance(robot, self._topics)
        self._intake = Intake(self.distance, lambda *_: recording.world_from_camera)
        for topic in self._topics:
            self._intake.lenses.describe(topic, recording.calibration)

    def show(self, number: int) -> Clearances:
        """Show one frame's bytes to every camera, measuring after each. Returns the last clearances."""
        self._time += 1 / RATE
        self.distance.joints.add(self._time, self._recording.joints[number])
        for topic in self._topics:
            self._intake.offer(topic, Reading(self._time, "camera", self._images[number]))
            self._intake.advance(self._time)
            found = self.distance.clearances(self._time)
        return found

    def timed(self, number: int, frames: int) -> float:
        """The median time of `show`, in seconds."""
        return float(np.median([_seconds(self.show, number) for _ in range(frames)]))


def _seconds(work: Callable[..., object], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def beside_octomap(robot: Robot, recording: Recording) -> dict[str, float | None]:
    """Time a frame in Leeway and in OctoMap: medians over every frame, taken in turns.

    OctoMap gets its points decoded and transformed for free, and its faster way of inserting them. Its rays
    end where our farthest point is, and it measures no clearance.
    """
    try:
        from pyoctomap import OcTree
    except ImportError:
        OcTree = None
    player = Player(robot, recording)
    pose = recording.world_from_camera
    lens = recording.calibration.lens(False)
    ours, theirs, origin = [], [], pose[:3, 3].copy()
    for number, depths in enumerate(recording.depths):
        player.timed(number, WARM_UP)
        farthest = float(np.linalg.norm(player.distance.sensed(0.0) - origin, axis=1).max())
        points = poses.apply(
            pose, lens.image(RawImage.of_millimetres(depths)).cloud().points[depths.ravel() > 0]
        )
        tree = OcTree and OcTree(robot.settings.distance.voxel)
        for _ in range(ROUNDS):
            ours.append(player.timed(number, OURS_PER_ROUND))
            if tree is not None:
                theirs.append(
                    _seconds(tree.insertPointCloud, points, origin, max_range=farthest, discretize=True)
                )
    leeway = 1e3 * float(np.median(ours))
    octomap = 1e3 * float(np.median(theirs)) if theirs else None
    return {"leeway_ms": leeway, "octomap_ms": octomap, "ratio": octomap and octomap / leeway}


def with_cameras(robot: Robot, recording: Recording, cameras: int) -> dict[str, float]:
    """The time for a frame from each, and the most memory held and used at once."""
    tracemalloc.start()
    player = Player(robot, recording, cameras)
    images = tracemalloc.get_traced_memory()[0]
    for number in range(len(recording.depths)):
        player.timed(number, WARM_UP // 2)
    peak = tracemalloc.get_traced_memory()[1] - images
    tracemalloc.stop()
    times = [player.timed(number, WARM_UP // 2) for number in range(len(recording.depths))]
    return {"cameras": cameras, "ms": 1e3 * float(np.median(times)), "peak_mb": peak / 1e6}


def long_run(seconds: float, check: Callable[[], None]) -> list[dict[str, float]]:
    """Measure time and memory while the goals of the scene `camera` are run over and over.

    There is a row for each tenth of `seconds` of simulated time.
    """
    robot = robot_named("panda")
    scene = load_scene("camera", robot)
    pipeline, goals = Lockstep(robot, scene), itertools.cycle(scene.goals)
    pipeline.wait_until_ready()
    observe, times, rows = pipeline.distance.observe, [], []
    pipeline.distance.observe = lambda *frame: times.append(_seconds(observe, *frame))  # type: ignore[assignment, method-assign]
    for end in np.linspace(0, seconds, 11)[1:]:
        most = 0
        while pipeline.time < end or not times:
            check()
            if pipeline.controller.mission is None:
                pipeline.controller.start(next(goals))
            pipeline.wait(0.2)
            most = max(most, len(pipeline.controller.planner.sensed))
        rows.append(
            {
                "time": pipeline.time,
                "ms": 1e3 * float(np.median(times)),
                "points": most,
                "resident_mb": _resident() / 1e6,
                "contacts": pipeline.simulator.contact_monitor.truth.contacts,
            }
        )
        times.clear()
    return rows


def _resident() -> int:
    """This process's memory, in bytes."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * int(next(line for line in lines if line.startswith("VmRSS")).split()[1])
