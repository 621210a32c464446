"""`leeway toolpath`: from a file of poses to a file of joint positions."""

import argparse
import dataclasses
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from leeway_client.console import say
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest
from leeway_model.errors import InputError
from leeway_model.files.writing import check_writable, write_whole
from leeway_model.geometry import poses
from leeway_model.robot import Robot, load_robot
from leeway_model.scene import load_scene, meshes
from leeway_model.sensing.pcd import read_pcd
from leeway_model.settings import ZERO
from leeway_toolpath import plot, spirals
from leeway_toolpath.kinematics.surroundings import without_robot
from leeway_toolpath.optimiser import Optimiser
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import NoMotion, Toolpath
from leeway_toolpath.path_file import FileOptions, read_path


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Plan a toolpath, print its summary, and write its joint positions and its plot.

    A path that fails is still plotted, with its failed poses marked, and OUT.csv is left as it was.
    """
    given, robot = vars(options), load_robot(options.robot)
    picture = options.plot or (
        options.out and str(Path(options.out).with_name(f"{Path(options.out).stem}.png"))
    )
    files = [os.path.realpath(name) for name in (options.file, options.out, picture) if name]
    if len(set(files)) < len(files):
        raise InputError("the path, --out and the plot must be different files")
    for name in filter(None, (options.out, picture)):
        check_writable(name)
    settings = _settings(given, robot)
    scene = load_scene(given.get("scene", "empty"), robot)
    if moving := [each.name for each in scene.obstacles if each.path]:
        say(f"left out, because they move: {', '.join(moving)}")
    cloud = without_robot(read_pcd(Path(options.cloud)), robot, None) if "cloud" in given else None

    still = meshes.as_primitives(each for each in scene.obstacles if not each.path)

    def works(trial: Toolpath) -> bool:
        try:
            Optimiser(robot, settings, still, cloud, lambda *_: stop.check(), scene.regions).route(
                trial, refine=False
            )
        except NoMotion:
            return False
        return True

    path = _path(given, robot, works)
    try:
        with tqdm(
            desc="solving", leave=False, disable=None, bar_format="{desc} {bar} {percentage:3.0f}%"
        ) as bar:

            def progress(stage: str, done: int, total: int) -> None:
                stop.check()
                bar.desc, bar.total, bar.miniters = stage, total, -total
                bar.update(done - bar.n)

            plan = Optimiser(robot, settings, still, cloud, progress, scene.regions).plan(path)
    except NoMotion as failure:
        if picture:
            write_whole(picture, plot.failure_png(path, failure.poses))
            say(f"the failed poses are marked in {picture}")
        unsure = options.file and "units" not in given and len(failure.poses) > len(path.poses) / 2
        hint = ". Check --units and --work-xyz" if unsure else ""
        raise JobError(f"{failure}{hint}") from None
    image = plot.plan_png(plan) if picture else b""
    stop.check()
    print("\n".join(plan.summary()))
    for name, content in ((options.out, plan.to_csv()), (picture, image)):
        if name:
            write_whole(name, content)
            print(f"wrote {name}")
    return 0


def _fields(kind: type, given: dict[str, Any]) -> dict[str, Any]:
    return {field.name: given[field.name] for field in dataclasses.fields(kind) if field.name in given}


def _settings(given: dict[str, Any], robot: Robot) -> ToolpathOptions:
    values = _fields(ToolpathOptions, given)
    if roll := given.get("roll"):
        if len(roll) > 2:
            raise InputError("--roll takes one value or two")
        values["roll"] = (roll[0], roll[-1])
    if start := given.get("start"):
        try:
            values["start"] = tuple(map(float, start))
        except ValueError:
            values["start"] = tuple(robot.configuration(",".join(start)))
    weights = {name: weight for name, (weight,) in given.get("weight", ())}
    return ToolpathOptions(**values, limits=dict(given.get("limit", ())), weights=weights)


def _path(given: dict[str, Any], robot: Robot, works: Callable[[Toolpath], bool]) -> Toolpath:
    world_from_work = poses.from_xyz_rpy(given.get("work_xyz", ZERO), given.get("work_rpy", ZERO))
    if not (kind := given["spiral"]):
        reading = FileOptions(**_fields(FileOptions, given))
        return read_path(Path(given["file"]), reading, robot.reach).placed(world_from_work)
    place, size = np.eye(4), 1.0
    if "work_xyz" not in given:
        place = spirals.usual_place(kind, robot)
        if "work_rpy" not in given:
            if (found := spirals.find_place(kind, given["poses"], robot, works)) is None:
                say("found no place where the arm can follow this spiral; try --tilt, or --work-xyz")
            place, size = found or (place, size)
        x, y, z = place[:3, 3]
        turn = ", turned by rpy {:.3f} {:.3f} {:.3f}".format(*poses.rpy_of(place)) if place[2, 2] < 1 else ""
        smaller = f", at {size:.0%} of its size" if size < 1 else ""
        say(f"the spiral's top is at {x:.3f} {y:.3f} {z:.3f}{turn}{smaller}")
    return spirals.spiral(kind, given["poses"], robot, size).placed(place @ world_from_work)
