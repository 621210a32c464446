"""The mission that puts a part down."""

from collections.abc import Generator

import numpy as np

from leeway_controller.handling import grasps, way_in
from leeway_controller.handling.grasps import Contact
from leeway_controller.handling.stroke import Heading
from leeway_controller.missions.handling import Context, HandlingError, HandlingMission
from leeway_model.errors import InputError
from leeway_model.geometry import shape_kernels
from leeway_model.goal import Outcome
from leeway_model.handling import Place
from leeway_model.scene.solids import shape_arrays


class Placing(HandlingMission):
    """Puts the part in the gripper down, and leaves it."""

    placing = True

    def __init__(self, context: Context, request: Place) -> None:
        super().__init__(context, request)
        self._poses, self._name = request.poses, ""
        if not (self._handler.gripped or self._handler.busy):
            if not self._handler.loss:
                raise InputError("the gripper holds no part; pick one first")
            self.end(Outcome.PART_LOST, f"part lost: {self._handler.loss}")

    def _contacts(self) -> list[Contact]:
        if not (held := self._handler.gripped):
            raise InputError("the gripper holds no part; pick one first")
        self._name, known = held.name, self._planner.cell().known
        contacts = grasps.places(self._gripper, held, self._poses, self._request.free_turn)
        takers = [way_in.occupant(contact.part, known) for contact in contacts]
        if all(takers):
            raise HandlingError(Outcome.PLACE_TAKEN, f"place taken: {takers[0]} is there")
        return [contact for contact, taker in zip(contacts, takers, strict=True) if not taker]

    def _work(self) -> Generator[None, None, str]:
        self.step = "releasing"
        self._handler.let_go(self._tick.setpoint.measured)
        yield from self._wait_for_gripper()
        if self._handler.gripped:
            self.heading = Heading.REST  # Lifted with the fingers half open, the part could fall.
            failure = self._gripper_failure("open")
            self.end(failure.outcome, failure.cause)
            yield
        yield from self._leave("retreating")
        return f"placed {self._name}"

    def _has_lost_part(self) -> bool:
        return bool(self._name) and self.step not in ("releasing", "retreating") and not self._handler.gripped

    def _no_way_in(self, contact: Contact, cause: str) -> HandlingError:
        tolerance, points = self._gripper.settings.tolerance, self._planner.points()
        above = np.ascontiguousarray(points[points[:, 2] > contact.underside[2] + tolerance])
        if shape_kernels.near_any(above, shape_arrays([contact.part]), tolerance).any():
            return HandlingError(Outcome.PLACE_TAKEN, f"place taken: something is sensed there; {cause}")
        return super()._no_way_in(contact, cause)
