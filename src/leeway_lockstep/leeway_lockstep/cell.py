"""The shared cell in lockstep: the mobile manipulator, its camera and the markers."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from leeway_cell.markers.fusion import locate
from leeway_cell.markers.images import Detector, Optics
from leeway_cell.scene import Cell
from leeway_lockstep.mobile import MobileLockstep
from leeway_lockstep.pipeline import Lockstep
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Journey, Result
from leeway_model.handling import Pick, Place
from leeway_model.scene import Scene


class LockstepCellRobot:
    """The robot that the cell's `Execution` commands, played by a lockstep pipeline.

    It takes a picture only when asked where the workpiece is.
    """

    def __init__(self, pipeline: Lockstep, scene: Scene) -> None:
        self._pipeline = pipeline
        self.cell = cell = Cell(scene, pipeline.robot)
        self._detector = Detector(cell.layout)
        self._optics = Optics(*cell.camera.info)
        self._stamp = -math.inf
        self._fixed_from_work = np.eye(4)
        pipeline.wait_until_ready()

    def now(self) -> float:
        return self._pipeline.time

    def wait(self, seconds: float) -> None:
        self._pipeline.wait(seconds)

    def drive(self, journey: Journey) -> Result:
        assert isinstance(self._pipeline, MobileLockstep)
        return self._pipeline.drive(journey)

    def reach(self, goal: Goal, frame: str) -> Result:
        root_from_work = poses.inverse(self._fixed_from_root()) @ self._fixed_from_work
        return self._pipeline.reach(replace(goal, world_from_target=root_from_work @ goal.world_from_target))

    def move(self, pick: Pick, place: Place, frame: str) -> Result:
        root_from_work = poses.inverse(self._fixed_from_root()) @ self._fixed_from_work
        assert pick.world_from_part is not None
        return self._pipeline.move(
            replace(pick, world_from_part=root_from_work @ pick.world_from_part),
            replace(place, poses=[root_from_work @ pose for pose in place.poses]),
        )

    def tool(self) -> Array:
        return self._pipeline.robot.world_from_tool(self._pipeline.controller.setpoint.measured)[:3, 3]

    def located_at(self) -> float:
        cell, world = self.cell, self._pipeline.simulator.world
        seen = self._detector.detect(
            cell.render(world.root_from_scene, world.data.qpos, world.cast), self._optics
        )
        with contextlib.suppress(InputError):
            camera_from_work = locate(cell.layout, seen, self._optics.focal_length).camera_from_work
            self._fixed_from_work = self._fixed_from_root() @ cell.camera.world_from_camera @ camera_from_work
            self._stamp = self.now()
        return self._stamp

    def true_tool(self) -> Array:
        """The tool's position in the workpiece's frame, by the simulator."""
        world = self._pipeline.simulator.world
        work_from_root = poses.inverse(world.root_from_scene @ self.cell.carrier_from_work)
        return (work_from_root @ self._pipeline.robot.world_from_tool(world.data.qpos))[:3, 3]

    def _fixed_from_root(self) -> Array:
        odometry = self._pipeline.distance.odometry
        return odometry.fixed_from_root(None) if odometry else np.eye(4)
