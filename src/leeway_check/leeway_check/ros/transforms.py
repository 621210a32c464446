"""Places frames by the log's tf, exactly as the nodes would."""

import functools
import math

from leeway_check.checks.frames import Locate
from leeway_check.log import Log
from leeway_model.robot import Robot
from leeway_ros.listeners.frame_tree import FrameTree
from leeway_ros.listeners.frames import world_from_frame


def locator(log: Log, robot: Robot) -> Locate:
    """What gives any frame's pose. The joint states place the arm's own links, whatever tf says of them."""
    tree, links = FrameTree(math.inf), robot.chain.links
    for child, edge in log.edges.items():
        parent = next(iter(edge.parents))
        if child in links and links[child].body and child not in robot.branch_roots:
            continue
        if edge.changes is None:
            tree.add(parent, child, None, edge.first[:3], edge.first[3:])
        else:
            for _, stamp, *pose in edge.changes.rows.tolist():
                tree.add(parent, child, stamp, tuple(pose[:3]), tuple(pose[3:]))
    return functools.partial(world_from_frame, tree, robot)
