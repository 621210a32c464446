"""From gaze rays to a target for the tool (Salamina 2024, 4.3)."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np

from leeway_cell.gaze.filters import FILTERS
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings, setting

#: The target leads the tool by at most this long at full speed, in seconds: the inverse of tool_pose's gain.
LEAD_TIME = 0.2
#: The tool sets off at `stop_within`, and aims for this share of it.
AIM = 0.75
#: The tool is home within this many metres.
HOME = 0.003


@dataclass(frozen=True, kw_only=True)
class GazeSettings(Settings):
    """The gaze node's parameters, each under `gaze.`. Places are in the arm's world frame."""

    height: float = setting(0.0, "Of the level plane that is looked at", "m")
    standoff: float = setting(0.2, "How far above that the tool stays", "m", least=0)
    workspace: float = setting(
        0.7, "The workspace's radius about the shoulder, over the arm's reach", above=0, most=1
    )
    speed: float = setting(0.35, "Speed limit of the tool", "m/s", above=0, most=2)
    stop_within: float = setting(0.04, "The tool stops this near to the point", "m", least=0.001)
    least_confidence: float = setting(0.8, "Below this the tool holds still", least=0, most=1)
    filter: Literal["fixation", "mean"] = setting("fixation", "fixation, or mean for a plain moving mean")
    window: int = setting(15, "Most samples that are averaged", least=1, most=300)
    glance: float = setting(0.5, "The tool goes home once the gaze has been outside this long", "s", least=0)
    timeout: float = setting(0.3, "The tool holds still after this long without a ray", "s", above=0, most=5)


class Ray(NamedTuple):
    """A line of sight, from between the eyes. It is in metres, and the confidence is from 0 to 1."""

    origin: Array
    direction: Array
    confidence: float

    def moved(self, new_from_old: Array) -> "Ray":
        """The same ray in another frame."""
        return Ray(
            poses.apply(new_from_old, self.origin), new_from_old[:3, :3] @ self.direction, self.confidence
        )


class Status(StrEnum):
    """What the follower is doing. Each value is the words for the user."""

    WAITING = "no gaze"
    FOLLOWING = "following the gaze"
    GOING_HOME = "going home"
    UNSURE = "holding: the gaze is unsure"
    OUTSIDE = "holding: the gaze has left the workspace"
    TIMED_OUT = "holding: no gaze"


class Follower:
    """Turns gaze rays into targets that lead the tool to where the person looks.

    Give it each ray through `observe`, and ask for the `target` at a steady rate.
    """

    def __init__(self, robot: Robot, settings: GazeSettings) -> None:
        self._settings = settings
        self._home = robot.world_from_tool(robot.configuration("home"))
        self._shoulder = robot.chain.parent_from_joint[0, :3, 3]
        self._radius = settings.workspace * robot.reach
        self._filter = FILTERS[settings.filter](settings.window)
        self._goal: Array | None = None
        self._lead: Array | None = None
        self._heard, self._left_at, self._moving = -math.inf, math.inf, False
        self.status = Status.WAITING

    def observe(self, time: float, ray: Ray) -> None:
        """Take in a ray of the world frame. One that is not finite counts as unsure."""
        settings = self._settings
        if abs(time - self._heard) > settings.timeout:
            self._filter = FILTERS[settings.filter](settings.window)
            self._left_at = math.inf
        sane = np.abs([ray.origin, ray.direction]).max() < 1e6 and ray.direction.any()
        if not (sane and ray.confidence >= settings.least_confidence):
            self._goal, self.status = None, Status.UNSURE
            return
        self._heard, drop = time, settings.height - ray.origin[2]
        if drop * ray.direction[2] > 1e-9:
            point = ray.origin + ray.direction * drop / ray.direction[2]
            if math.dist(point, self._shoulder) < 2 * self._radius:  # A far one would swamp the mean.
                goal = np.append(self._filter.add(point[:2]), settings.height + settings.standoff)
                if math.dist(goal, self._shoulder) <= self._radius:
                    self._goal, self._left_at, self.status = goal, math.inf, Status.FOLLOWING
                    return
        self._left_at = min(self._left_at, time)
        self._goal, self.status = None, Status.OUTSIDE
        if time - self._left_at >= settings.glance:
            self._goal, self.status = self._home[:3, 3], Status.GOING_HOME

    def target(self, time: float, tool: Array, dt: float) -> Array | None:
        """`world_from_target` for a tool at that position, or None to send nothing, so that the arm holds."""
        settings, homeward = self._settings, self.status == Status.GOING_HOME
        if abs(time - self._heard) > settings.timeout and self._goal is not None:
            self._goal, self.status = None, Status.TIMED_OUT
        if self._goal is None or (homeward and math.dist(tool, self._goal) < HOME):
            # One last target where it is stops the arm now, and not only when the stream times out.
            stop, self._lead, self._moving = self._lead is not None, None, False
            return self._at(tool) if stop else None
        lead = tool if self._lead is None else self._lead
        near = 0.0 if homeward else settings.stop_within
        away = math.dist(lead, self._goal)
        self._moving = away > (AIM * near + 1e-9 if self._moving else near)
        if self._moving:
            lead = lead + (self._goal - lead) / away * min(settings.speed * dt, away - AIM * near)
        self._lead = tool + (lead - tool) / max(math.dist(lead, tool) / (LEAD_TIME * settings.speed), 1.0)
        return self._at(self._lead)

    def _at(self, position: Array) -> Array:
        pose = self._home.copy()
        pose[:3, 3] = position
        return pose
