"""The camera benchmark's episodes: seeded moves there and back, with no skin and nothing known.

No controller has a say in which are kept.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from leeway_bench.safety.episodes import clearance, robot_named
from leeway_lockstep.scene_run import run_scene
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.settings import Camera
from leeway_model.scene.solids import Obstacle, moved
from leeway_sim.sensors.stereo.faults import MIN_RANGE

ROBOTS = ("panda", "ur5e")
MOUNTS = ("tripod", "overhead", "wrist")
KINDS = ("empty", "still", "hidden")
WIDTH, HEIGHT, RATE = 320, 240, 15.0
#: For each goal, in seconds.
TIMEOUT = 30.0
#: Half of the rooms have walls this far away, in metres. In the others, nothing comes back from above the
#: horizon.
WALLS = 3.0


@dataclass(frozen=True)
class Result:
    """How one episode went with one kind of camera.

    `time` is that of all goals, and `clearance` the simulator's least, in metres.
    """

    seed: int
    camera: str
    robot: str
    mount: str
    kind: str
    done: bool
    contacts: int
    time: float
    clearance: float
    messages: list[str]


def labels(seed: int) -> tuple[str, str, str]:
    """The robot, the camera's mount and the kind of an episode.

    Consecutive seeds go through every robot, mount and kind in turn.
    """
    return ROBOTS[seed % 2], MOUNTS[seed // 2 % 3], KINDS[seed // 6 % 3]


def scene_of(seed: int) -> Scene:
    """The scene of an episode, whose goals lead from home to one side, across to the other, and back.

    The camera sees the top of each thing at the start, since what no sensor has seen counts as free.
    """
    name, mount, kind = labels(seed)
    robot, random = robot_named(name), np.random.default_rng([15, seed])
    home = robot.configuration("home")
    while True:
        sides = [robot.configuration(each) for each in random.permutation(["left", "right"]).tolist()]
        first, second = (side + random.uniform(0, 0.2) * (home - side) for side in sides)
        drop = random.uniform(0.0, 0.2)
        ends = [poses.from_xyz_rpy((0, 0, -drop)) @ robot.world_from_tool(q) for q in (first, second)]
        camera = _camera(random, mount, (ends[0][:3, 3] + ends[1][:3, 3]) / 2)
        count = {"empty": 0, "still": int(random.integers(1, 4)), "hidden": 1}[kind]
        things = [_thing(random, number, ends[0][:3, 3], ends[1][:3, 3]) for number in range(count)]
        raised = moved(things, poses.from_xyz_rpy((0, 0, drop)))
        room = 2 * robot.settings.safety.margin
        way = np.linspace(first, second, 11)
        if (
            all(_in_sight(robot, camera, home, thing) for thing in things)
            and (kind != "hidden" or not all(_in_sight(robot, camera, q, things[0]) for q in way[3:-3]))
            and all(clearance(robot, home, thing) > room for thing in things)
            and all(clearance(robot, q, thing) > room for q in (first, second) for thing in raised)
        ):
            break
    if random.random() < 0.5:
        things += [
            Obstacle(
                name=f"wall {n}",
                shape="plane",
                xyz=(-WALLS * x, -WALLS * y, 0),
                rpy=(0, np.pi / 2, n * np.pi / 2),
            )
            for n, (x, y) in enumerate(((1, 0), (0, 1), (-1, 0), (0, -1)))
        ]
    goals = tuple(Goal(end, timeout=TIMEOUT) for end in (*ends, ends[0]))
    return Scene(home, tuple(things), goals, camera, None, 0.0, random.uniform(0.02, 0.05), seed, skin=False)


def run_episode(seed: int, camera: str) -> Result:
    """Run an episode with a camera of that kind. The ideal one has no noise."""
    scene = scene_of(seed)
    assert scene.camera is not None
    run = run_scene(robot_named(labels(seed)[0]), replace(scene, camera=replace(scene.camera, kind=camera)))  # type: ignore[arg-type]
    failures = [each.message for each in run.results if each.outcome != Outcome.REACHED]
    measured = (run.truth.contacts, sum(run.durations), run.truth.min_clearance)
    return Result(seed, camera, *labels(seed), not failures, *measured, failures)


def _camera(random: np.random.Generator, mount: str, work: Array) -> Camera:
    bearing, link = random.uniform(-math.pi, math.pi), ""
    outwards = np.array([math.cos(bearing), math.sin(bearing), 0.0])
    look_at = work * (0.7, 0.7, 1.0) + random.normal(0, 0.05, 3)
    if mount == "tripod":
        xyz = look_at + random.uniform(1.0, 1.7) * outwards + (0, 0, random.uniform(0.3, 0.9))
    elif mount == "overhead":
        xyz = look_at + random.uniform(0.05, 0.4) * outwards + (0, 0, random.uniform(1.1, 1.6))
    else:  # On a bracket beside the flange, looking along the tool and a little outwards.
        link, xyz = "tool0", random.uniform(0.06, 0.09) * outwards
        look_at = xyz + random.uniform(0.0, 0.5) * outwards + (0, 0, 1)
    view = {"field_of_view": random.uniform(1.2, 1.55), "width": WIDTH, "height": HEIGHT, "rate": RATE}
    return Camera(kind="realistic", link=link, xyz=tuple(xyz), look_at=tuple(look_at), **view)  # type: ignore[arg-type]


def _thing(random: np.random.Generator, number: int, start: Array, end: Array) -> Obstacle:
    """A post or a box on the table. The first stands in the tool's straight way."""
    x, y, z = (
        start
        + random.uniform(0.3, 0.7) * (end - start)
        + random.normal(0, 0.15 if number else 0.02, 3) * (1, 1, 0)
    )
    height = random.uniform(0.1 if number else z + 0.02, z + 0.25)
    name, xyz = f"thing {number + 1}", (x, y, height / 2)
    if random.random() < 0.5:
        return Obstacle(
            name=name, shape="cylinder", xyz=xyz, radius=random.uniform(0.01, 0.05), length=height
        )
    size = (*random.uniform(0.05, 0.18, 2), height)
    return Obstacle(name=name, shape="box", xyz=xyz, size=size, rpy=(0, 0, random.uniform(0, math.pi)))  # type: ignore[arg-type]


def _in_sight(robot: Robot, camera: Camera, q: Array, thing: Obstacle) -> bool:
    """Whether the middle of its top is in the image, beyond the minimum range, and not behind the arm."""
    top = np.add(thing.xyz, (0, 0, thing.half_extents[2]))
    pose = robot.chain.world_from_link(q, camera.link or robot.world_frame) @ poses.looking_at(
        camera.xyz, camera.look_at
    )
    x, y, z = poses.apply(poses.inverse(pose), top)
    half_width = z * math.tan(camera.field_of_view / 2)
    if z < MIN_RANGE or abs(x) > half_width or abs(y) > half_width * camera.height / camera.width:
        return False
    line = np.linspace(pose[:3, 3], top, 100)[20:]
    return bool(capsule_kernels.least_point_gaps(robot.segments(q), robot.body.radii, line).min() > 0)
