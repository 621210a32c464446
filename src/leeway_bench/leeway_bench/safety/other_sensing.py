"""The seeded encounters again, sensed by the realistic camera or by a tracker."""

from dataclasses import replace

import numpy as np

from leeway_bench.safety.episodes import Episode, episode, robot_named
from leeway_model.scene.settings import Camera, Person

SENSING = ("skin and realistic camera", "realistic camera alone", "tracker alone")
#: These episodes take the plain ones from this seed on, so that they repeat none of a usual run's.
FIRST_PLAIN_SEED = 10**10


def realistic_camera(random: np.random.Generator) -> Camera:
    """A camera that looks down on a Panda's work from somewhere above it."""
    x, y = random.uniform((0.2, -0.4), (0.9, 0.4))
    view = {"field_of_view": 1.5, "width": 320, "height": 240, "rate": 30.0}
    return Camera(kind="realistic", xyz=(x, y, random.uniform(1.5, 1.9)), look_at=(0.45, 0.0, 0.3), **view)  # type: ignore[arg-type]


def other_episode(seed: int) -> Episode:
    """The episode of a seed. Consecutive seeds go through every sensing in turn.

    A camera watches the Panda and a plain episode's obstacle. A tracker sees only people, so there a person
    reaches for the middle of either arm's way.
    """
    sensing, turn = SENSING[seed % 3], seed // 3
    random = np.random.default_rng([17, seed])
    if sensing != SENSING[2]:
        plain = episode(FIRST_PLAIN_SEED + 12 * seed + 4 * (turn % 3))
        scene = replace(plain.scene, camera=realistic_camera(random), skin=sensing == SENSING[0], seed=seed)
        return replace(plain, sensing=sensing, scene=scene)
    plain = episode(FIRST_PLAIN_SEED + 4 * seed + turn % 2)
    start, (goal,) = plain.scene.start, plain.scene.goals
    ends = robot_named(plain.robot).world_from_tool(start)[:3, 3], goal.world_from_target[:3, 3]
    person = Person(
        reach_to=tuple(ends[0] + random.uniform(0.4, 0.7) * (ends[1] - ends[0]) + random.normal(0, 0.03, 3)),
        walk=random.uniform(0.3, 0.8),
        speed=random.uniform(0.8, 1.6),
        reach_time=random.uniform(0.5, 1.2),
        hold=random.uniform(0.2, 1.0),
        yaw=random.uniform(-0.6, 0.6),
        repeat=False,
    )
    later = replace(goal, timeout=goal.timeout + 4.0)  # The person is in the way for about that long.
    scene = replace(
        plain.scene, obstacles=(), people=(person,), goals=(later,), camera=None, skin=False, seed=seed
    )
    return Episode(plain.robot, sensing, "a person reaching in", scene)
