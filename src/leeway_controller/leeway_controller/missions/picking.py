"""The mission that takes a part."""

import copy
from collections.abc import Generator

from leeway_controller.handling import grasps
from leeway_controller.handling.grasps import Contact
from leeway_controller.missions.handling import Context, HandlingError, HandlingMission
from leeway_model.errors import InputError, unknown
from leeway_model.goal import Outcome
from leeway_model.handling import Pick
from leeway_model.scene.solids import Obstacle, known_solid


class Picking(HandlingMission):
    """Takes a part, and lifts it."""

    placing = False

    def __init__(self, context: Context, request: Pick) -> None:
        super().__init__(context, request)
        self._part = self._part_of(request)
        self._choices = grasps.picks(self._gripper, self._part, request.grasps, request.free_turn)
        self._check_free()

    def _part_of(self, request: Pick) -> Obstacle:
        if request.world_from_part is not None:
            if request.shape == "plane":
                raise InputError("a plane cannot be picked")
            return known_solid(request.name, request.shape, request.size, request.world_from_part)
        known = self._planner.cell().known
        if not (named := [each for each in known if each.name == request.name]):
            error = unknown("known obstacle", request.name, dict.fromkeys(each.name for each in known))
            raise InputError(f"the part has no shape, and {error}")
        if len(named) > 1 or named[0].shape == "plane":
            raise InputError(f"{request.name} is not one box, cylinder or sphere; give a shape and a size")
        return named[0]

    def _check_free(self) -> None:
        if gripped := self._handler.gripped:
            raise InputError(f"the gripper holds {gripped.name}; place or detach it first")
        if any(shape.name == self._part.name for shape in self._robot.held):
            raise InputError(f"the arm already holds a shape called {self._part.name}")
        copy.copy(self._robot).hold([*self._robot.held, self._choices[0].held(self._gripper)])

    def _contacts(self) -> list[Contact]:
        self._check_free()
        self._handler.aim_at(self._part)
        return self._choices

    def _work(self) -> Generator[None, None, str]:
        self.step = "grasping"
        self._check_free()
        self._handler.take(self._tick.setpoint.measured)
        yield from self._wait_for_gripper()
        if miss := self._handler.miss:
            raise HandlingError(Outcome.NOTHING_GRASPED, f"nothing grasped: {miss}")
        if self._grip.problem:
            raise self._gripper_failure("close")
        yield from self._leave("lifting")
        return f"picked {self._part.name}"

    def _has_lost_part(self) -> bool:
        return self.step == "lifting" and not self._handler.gripped
