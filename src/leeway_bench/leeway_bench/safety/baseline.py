"""What the safety benchmark compares Leeway with: slowing down only, stopping for people, and no stage."""

import math
from dataclasses import replace

from leeway_controller.controller import Controller
from leeway_controller.hierarchy.law import CorrectingLaw
from leeway_controller.safety.stage import SafetyStage
from leeway_controller.state.gaps import Gaps
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings

SLOW_DOWN, STOP = "slow_down", "stop"
#: The share of its speed that is left at contact.
AT_CONTACT = 0.001
#: How long the arm that stops for people is given to do so, delays included. In seconds.
STOPPING_TIME = 0.25


def _none_of(gaps: Gaps) -> Gaps:
    return gaps._replace(rows=gaps.rows[:0], least=math.inf)


def _blind(state: State) -> State:
    none = _none_of(state.obstacles)
    return state._replace(obstacles=none, guarded=none, surroundings=None)


class SlowDown(CorrectingLaw[Settings]):
    """A law that heads straight on, and only slows down for obstacles, as MoveIt Servo does.

    Inside `keep`, its speed falls exponentially with the least gap.
    """

    settings_type = Settings

    def solve(self, state: State) -> Array:
        gap = float(state.obstacles.gaps.min(initial=math.inf))
        return self.others.solve(_blind(state)) * AT_CONTACT ** max(1.0 - gap / self.sizes.keep, 0.0)


class StopForPeople(CorrectingLaw[Settings]):
    """A law that heads straight on, and stands still while a person could reach it before it stops."""

    settings_type = Settings

    def solve(self, state: State) -> Array:
        settings = self.robot.settings
        distance = settings.safety.margin + settings.separation.human_speed * STOPPING_TIME
        return self.others.solve(_blind(state)) * float(state.obstacles.gaps.min(initial=math.inf) > distance)


class JointLimitsOnly(SafetyStage):
    """The safety stage without the obstacles. `aware_of_itself` keeps the links and the floor."""

    aware_of_itself = True

    def limit(
        self,
        state: State,
        v: Array,
        wanted: Array,
        measured: Array,
        extra_rows: tuple[Array, Array] | None = None,
    ) -> Array | None:
        own = state.own if self.aware_of_itself else state.own._replace(gaps=state.own.gaps[:0])
        return super().limit(_blind(state)._replace(own=own), v, wanted, measured, extra_rows)


def without_guidance(robot: Robot) -> Robot:
    """The robot, set to plan no way round."""
    return robot.with_settings(controller=replace(robot.settings.controller, guidance="none"))


def make_baseline(controller: Controller, robot: Robot, method: str) -> None:
    """Swap the controller's two stages for those of `SLOW_DOWN` or `STOP`."""
    controller.law = {SLOW_DOWN: SlowDown, STOP: StopForPeople}[method](robot, Settings())
    controller.safety = JointLimitsOnly(robot, controller.dt)


def remove_stage(controller: Controller, robot: Robot) -> None:
    """Leave only the joint limits between the tasks and the drives."""
    controller.safety = stage = JointLimitsOnly(robot, controller.dt)
    stage.aware_of_itself = False
