"""Between ClearanceArray and arrays."""

import numpy as np
from geometry_msgs.msg import Vector3
from leeway_msgs.msg import Clearance, ClearanceArray

from leeway_model.faults import (
    invalid,
    read_faults,
)
from leeway_model.sensing.clearances import Clearances
from leeway_ros.messages import convert


def clearances_to_msg(clearances: Clearances, frame: str) -> ClearanceArray:
    """Clearances as a message, with its points in `frame`."""
    rows = zip(
        clearances.links,
        clearances.distances.tolist(),
        convert.points(clearances.robot_points),
        convert.points(clearances.obstacle_points),
        clearances.obstacle_velocities.tolist(),
        clearances.ages.tolist(),
        clearances.sources,
        [False] * len(clearances.links)
        if clearances.approachable is None
        else clearances.approachable.tolist(),
        strict=True,
    )
    return ClearanceArray(
        header=convert.header(clearances.stamp, frame),
        clearances=[
            Clearance(
                link=link,
                distance=distance,
                robot_point=on_robot,
                obstacle_point=on_obstacle,
                obstacle_velocity=Vector3(x=x, y=y, z=z),
                age=age,
                source=source,
                approachable=approachable,
            )
            for link, distance, on_robot, on_obstacle, (x, y, z), age, source, approachable in rows
        ],
        faults=[str(fault) for fault in clearances.faults],
    )


def clearances_from_msg(message: ClearanceArray) -> Clearances:
    """The message's rows as arrays."""
    rows = message.clearances
    approachable = [row.approachable for row in rows]
    return Clearances(
        convert.seconds(message.header.stamp),
        links=tuple(row.link for row in rows),
        distances=np.array([row.distance for row in rows]),
        robot_points=np.array([convert.xyz(row.robot_point) for row in rows]).reshape(-1, 3),
        obstacle_points=np.array([convert.xyz(row.obstacle_point) for row in rows]).reshape(-1, 3),
        obstacle_velocities=np.array([convert.xyz(row.obstacle_velocity) for row in rows]).reshape(-1, 3),
        ages=np.array([row.age for row in rows]),
        sources=tuple(row.source for row in rows),
        faults=read_faults("clearances", message.faults),
        approachable=np.array(approachable) if any(approachable) else None,
    )


def clearances_in(frame: str, message: ClearanceArray) -> Clearances:
    """The message's rows, or a fault if they are in another frame."""
    if (found := message.header.frame_id) == frame:
        return clearances_from_msg(message)
    fault = invalid("clearances", f"expected the frame {frame}, got {found!r}")
    return Clearances(convert.seconds(message.header.stamp), faults=(fault,))
