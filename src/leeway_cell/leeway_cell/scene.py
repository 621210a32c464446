"""A scene's `cell` block: a simulated workpiece with markers, and the tasks on it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from leeway_cell.markers.layout import load_layout
from leeway_cell.markers.rendering import CameraSettings, MarkerCamera
from leeway_cell.schedule.problem import PERSON, Problem, Rules
from leeway_cell.schedule.task_file import read_tasks
from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, build, setting, within

CAMERA_RANGE = 20.0


@dataclass(frozen=True, kw_only=True)
class CellSettings(Settings):
    """A scene's `cell` block: the workpiece, its camera and its tasks. It is never scaled."""

    layout: str = setting(REQUIRED, "The markers' layout file, relative to the scene")
    xyz: Vector = setting(ZERO, "Where the workpiece truly is. The robot is not told", "m")
    rpy: Vector = setting(ZERO, "Its orientation", "rad")
    link: str = setting("", "The link that carries it, if one does")
    camera: CameraSettings = setting(REQUIRED, "The camera on camera/image")
    tasks: str = setting("", "A table of tasks for the demo, with positions in the workpiece's frame")
    arrival: str = setting("", "The task that stands for driving to the stations and finding the markers")
    standoff: float = setting(0.12, "How far above a task's position the tool frame stops", "m", least=0)
    rules: Rules = setting(Rules(), "For the schedule")


class Cell:
    """A scene's cell, loaded and checked: its layout, camera and tasks.

    `problem` is None for one without tasks.
    """

    def __init__(self, scene: Scene, robot: Robot) -> None:
        with within("cell"):
            self.settings = settings = build(CellSettings, scene.cell)
            self.layout_file = (scene.folder / settings.layout).absolute()
            self.layout = load_layout(self.layout_file)
            self.problem = (
                Problem(read_tasks(scene.folder / settings.tasks), settings.rules) if settings.tasks else None
            )
            tasks = {task.name: task for task in self.problem.tasks} if self.problem else {}
            if settings.arrival and settings.arrival not in tasks:
                raise unknown("task", settings.arrival, tasks)
            if settings.arrival and tasks[settings.arrival].durations[PERSON]:
                raise InputError(f"arrival: {settings.arrival} must be for the robot alone")
            if settings.link:
                robot.chain.link(settings.link)
            self.camera = MarkerCamera(settings.camera, self.layout, scene.seed)
        self._robot = robot
        #: The scene's parts that the robot's tasks of the same name take away. Without a gripper, none.
        self.parts = {part.name: part for part in scene.parts if part.to and robot.gripper}
        self.carrier_from_work = poses.from_xyz_rpy(settings.xyz, settings.rpy)

    def render(self, root_from_scene: Array, q: Array, cast: Callable[[Array, Array, float], Array]) -> Array:
        """The camera's image. `cast` is the simulator's, so that the arm and people hide the markers."""
        link, pose = self.settings.link, self.camera.world_from_camera
        carrier = self._robot.chain.world_from_link(q, link) if link else root_from_scene

        def lengths(rays: Array) -> Array:
            origins = np.ascontiguousarray(pose[None, :3, 3])
            return cast(origins, (rays @ pose[:3, :3].T)[None], CAMERA_RANGE)[0]

        return self.camera.render(carrier @ self.carrier_from_work, lengths)
