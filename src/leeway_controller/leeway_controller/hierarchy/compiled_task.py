"""A task whose rows come from a kernel, so that several such tasks can be asked in one compiled call."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from leeway_controller.hierarchy import task
from leeway_controller.hierarchy.task import Rows, S, Task
from leeway_controller.state.observer import State
from leeway_model.compiled import Fields, calling, floats
from leeway_model.geometry.poses import Array

_NO_POSE, _NO_VECTOR = np.empty((0, 4)), np.empty(0)


class Situation(NamedTuple):
    """A `State` and its `Target`, as the tasks' kernels take them. What is None there is empty here."""

    q: Array
    twists: Array
    world_from_tool: Array
    tool_jacobian: Array
    #: The `rows` of the obstacles' gaps, and the robot's own `gaps`.
    obstacles: Array
    own: Array
    segments: Array
    world_from_target: Array
    configuration: Array
    velocity: Array
    twist: Array
    free_axes: int
    speed_scale: float
    buffer: float
    arriving: bool
    planned: bool


def situation_fields(state: State) -> Fields:
    """The fields of the state's `Situation`."""
    target = state.target
    pose, joints = target.world_from_target, state.q.shape
    return (
        state.q,
        state.twists,
        state.world_from_tool,
        state.tool_jacobian,
        state.obstacles.rows,
        state.own.gaps,
        state.segments,
        _NO_POSE if pose is None else checked(pose, (4, 4)),
        _NO_VECTOR if target.configuration is None else checked(target.configuration, joints),
        _NO_VECTOR if target.velocity is None else checked(target.velocity, joints),
        _NO_VECTOR if target.twist is None else checked(target.twist, (6,)),
        int(target.free_axes),
        float(target.speed_scale),
        float(target.buffer),
        bool(target.arriving),
        bool(target.planned),
    )


def checked(values: Array, shape: tuple[int, ...]) -> Array:
    """The values as kernels take them. Those check no shapes, so a wrong one raises `ValueError` here."""
    array = floats(values)
    if array.shape != shape:
        raise ValueError(f"expected an array of shape {shape}, got {array.shape}")
    return array


@calling(task)
def no_rows(joints: int) -> Rows:
    """The rows of a task that wants nothing."""
    return Rows(np.empty((0, joints)), np.empty(0), np.empty(0), np.inf)


class CompiledTask(Task[S]):
    """A task whose `kernel` gives its rows, from its `parameters` and a `Situation`."""

    kernel: ClassVar[Callable[[Fields, Situation], Rows]]
    #: Made once, when the task is.
    parameters: Fields
    #: Whether `rows` does more than call the kernel, with these settings.
    needs_python = False

    def rows(self, state: State) -> Rows | None:
        rows = type(self).kernel(self.parameters, Situation(*situation_fields(state)))
        return rows if len(rows.rates) else None
