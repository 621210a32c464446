"""Scales a scene to an arm, and moves it to the arm's mount."""

import math
from dataclasses import replace

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.scene.settings import SceneSettings
from leeway_model.settings import ZERO, Vector


def placed(settings: SceneSettings, scale: float, world_from_scene: Array | None) -> SceneSettings:
    """The scene with its lengths scaled, and then in the world frame, if it was in another.

    Speeds are scaled by the root of `scale`. People keep their size, and stay upright.
    """

    def scaled(vector: Vector) -> Vector:
        return (scale * vector[0], scale * vector[1], scale * vector[2])

    def place(xyz: Vector) -> Vector:
        if world_from_scene is None:
            return scaled(xyz)
        return tuple(poses.apply(world_from_scene, np.array(scaled(xyz))).tolist())

    def turn(rpy: Vector) -> Vector:
        if world_from_scene is None:
            return rpy
        return poses.rpy_of(world_from_scene @ poses.from_xyz_rpy(ZERO, rpy))

    camera, recording, toolpath = settings.camera, settings.recording, settings.toolpath
    if camera and not camera.link:
        camera = replace(camera, xyz=place(camera.xyz), look_at=place(camera.look_at))
    if toolpath:
        toolpath = replace(
            toolpath,
            xyz=place(toolpath.xyz),
            rpy=turn(toolpath.rpy),
            standoff=scale * toolpath.standoff,
            tool_speed=math.sqrt(scale) * toolpath.tool_speed,
            scale=scale * toolpath.scale,
        )
    return replace(
        settings,
        obstacles=tuple(
            replace(
                obstacle,
                xyz=place(obstacle.xyz),
                rpy=turn(obstacle.rpy),
                size=obstacle.size and scaled(obstacle.size),
                radius=obstacle.radius and scale * obstacle.radius,
                length=obstacle.length and scale * obstacle.length,
                scale=scale * obstacle.scale if obstacle.shape == "mesh" else obstacle.scale,
                path=tuple(map(place, obstacle.path)),
                speed=math.sqrt(scale) * obstacle.speed,
            )
            for obstacle in settings.obstacles
        ),
        regions=tuple(
            replace(region, xyz=place(region.xyz), rpy=turn(region.rpy), size=scaled(region.size))
            for region in settings.regions
        ),
        parts=tuple(
            replace(part, xyz=place(part.xyz), yaw=part.yaw + turn(ZERO)[2], to=part.to and place(part.to))
            for part in settings.parts
        ),
        goals=tuple(
            replace(goal, xyz=goal.xyz and place(goal.xyz), rpy=goal.rpy and turn(goal.rpy))
            for goal in settings.goals
        ),
        people=tuple(
            replace(
                person,
                reach_to=person.reach_to and place(person.reach_to),
                walk_to=person.walk_to and place(person.walk_to),
                xyz=place(person.xyz),
                yaw=person.yaw + turn(ZERO)[2] if person.bvh or person.tracks else person.yaw,
            )
            for person in settings.people
        ),
        camera=camera,
        recording=recording and replace(recording, xyz=place(recording.xyz), rpy=turn(recording.rpy)),
        toolpath=toolpath,
    )
