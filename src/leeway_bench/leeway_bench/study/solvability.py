"""Shows that a study scene can be solved. It shares no search with the controller or the toolpath optimiser.

It is a plain roadmap: random free poses, joined to their neighbours by checked straight motions, in NumPy.
"""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_toolpath import scene_path
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.options import ToolpathOptions

#: Inverse kinematics starts from this many poses. The roadmap then grows in so many rounds of this size.
SEEDS, ROUNDS, SAMPLES, NEIGHBOURS = 600, 40, 150, 4
#: Motions are checked every so many radians or metres.
STEP = 0.02


def is_solvable(robot: Robot, scene: Scene) -> bool:
    """Whether the arm can get from its start to the goal, or to the path and along it, with 1.2 margins."""
    arm, random = Arm(robot, ToolpathOptions()), np.random.default_rng(0)
    around = Surroundings(arm, scene.known)
    lower, upper = np.nan_to_num([arm.lower, arm.upper], neginf=-np.pi, posinf=np.pi)

    def free(q: Array) -> Array:
        return np.isfinite(around.costs(q))

    def passable(a: Array, b: Array) -> Array:
        counts = np.ceil(np.abs(b - a).max(axis=1) / STEP).astype(int) + 1
        good = np.ones(len(a), bool)
        for stride in (16, 4, 1):  # Coarse first, since most fail.
            edges = np.repeat(np.flatnonzero(good), counts[good] // stride + 1)
            shares = (np.arange(len(edges)) - np.searchsorted(edges, edges) + 0.5) / (
                counts[edges] // stride + 1
            )
            good[edges[~free(a[edges] + shares[:, None] * (b - a)[edges])]] = False
        return good

    if not free(scene.start[None])[0]:
        return False
    targets = (
        scene_path.load(scene.toolpath, robot).poses if scene.toolpath else [scene.goals[0].world_from_target]
    )
    q, arrived = arm.project(random.uniform(lower, upper, (SEEDS, len(lower))), targets[-1], iterations=40)
    q = q[arrived][free(q[arrived])]
    # Backwards, so that what survives are poses from which the path can be done.
    for target in targets[-2::-1]:
        if len(q):
            last = q[random.permutation(np.resize(np.arange(len(q)), 120))]
            q, good = arm.project(
                last + random.normal(0, 0.04, last.shape) * arm.revolute, target, iterations=8
            )
            good &= np.abs(q - last).max(axis=1) < 0.5
            q = q[good][free(q[good]) & free((q + last)[good] / 2)]
    if not len(q):
        return False
    goals = np.where(robot.chain.endless, (q + np.pi) % (2 * np.pi) - np.pi, q)[:20]
    nodes = np.vstack([scene.start, goals])
    edges = np.empty((0, 2), int)
    fresh = 0
    for _ in range(ROUNDS):
        labels = _parts(edges, len(nodes))
        at_goal = np.isin(labels, labels[1 : len(goals) + 1])
        for side in (labels == labels[0], at_goal):  # Each new node is tried against both ends' parts.
            members, new = np.flatnonzero(side), np.arange(fresh, len(nodes))
            ranks = np.arange(min(NEIGHBOURS, len(members))) + 1
            _, nearest = cKDTree(nodes[members]).query(nodes[new], ranks)
            pairs = np.column_stack([np.repeat(new, nearest.shape[1]), members[nearest.ravel()]])
            pairs = pairs[labels[pairs[:, 0]] != labels[pairs[:, 1]]]
            edges = np.vstack([edges, pairs[passable(*nodes[pairs.T])]])
        labels, fresh = _parts(edges, len(nodes)), len(nodes)
        if labels[0] in labels[1 : len(goals) + 1]:
            return True
        near = nodes[
            random.choice(np.flatnonzero(np.isin(labels, labels[1 : len(goals) + 1]))[-200:], SAMPLES)
        ]
        spreads = (upper - lower) * 10 ** random.uniform(-2, 0, (SAMPLES, 1))
        samples = random.uniform(np.maximum(near - spreads, lower), np.minimum(near + spreads, upper))
        nodes = np.vstack([nodes, samples[free(samples)]])
    return False


def _parts(edges: Array, count: int) -> Array:
    return connected_components(coo_matrix((np.ones(len(edges)), edges.T), (count, count)), directed=False)[1]
