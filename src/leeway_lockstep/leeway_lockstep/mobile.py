"""The pipeline in lockstep, with a mobile base."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from leeway_base.dynamics.plant import Plant
from leeway_base.navigator import Navigator
from leeway_base.settings import BaseSettings, load_base
from leeway_controller.outputs.setpoint import Command
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import poses
from leeway_model.goal import Journey, Outcome, Result
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.state import SceneState
from leeway_model.sensing import skeleton
from leeway_model.sensing.clearances import SENSED_PERIOD
from leeway_sim.simulator import Frame


class MobileLockstep(Lockstep):
    """Runs the pipeline together with a mobile base and its navigator.

    `base` replaces the settings of the base's controller.
    """

    def __init__(
        self,
        robot: Robot,
        scene: Scene,
        *,
        avoidance: bool = True,
        output: str = "position",
        base: BaseSettings | None = None,
    ) -> None:
        super().__init__(robot, scene, avoidance=avoidance, output=output, make_plant=Plant)
        self.navigator = Navigator(robot, base or load_base(robot), scene.known)
        assert self.simulator.platform is not None
        self.platform = self.simulator.platform

    def sense(self, frame: Frame) -> None:
        navigator = self.navigator
        if frame.odometry is not None:
            for user in (self.skin, self.distance, self.controller.planner, navigator):
                assert user.odometry is not None
                user.odometry.add(frame.time, frame.odometry[:3], frame.odometry[3:])
        super().sense(frame)
        navigator.clearances = self.clearances
        if frame.people is not None:
            detections = [skeleton.detection(skeleton.JOINTS, joints, []) for joints in frame.people]
            navigator.people.observe("", frame.time, detections)
        if self.simulator.due(1 / SENSED_PERIOD) and not navigator.odometry.fault(frame.time):
            navigator.observe_cloud(frame.time, self.controller.planner.sensed)

    def rearrange(self, scene: SceneState) -> None:
        super().rearrange(scene)
        self.navigator.rearrange(scene)

    def step(self) -> Command | None:
        command = super().step()
        navigator = self.navigator
        if self.simulator.due(1 / navigator.dt):
            navigator.stopped = self.controller.stopped
            navigator.arm_faults = self.controller.faults
            if (speeds := navigator.tick(self.time)) is not None:
                self.platform.command(*speeds)
        return command

    def drive(self, journey: Journey, watch: Callable[[], None] | None = None) -> Result:
        """Step until the base has arrived and the arm has reached. `watch` is called after each step."""
        while self.navigator.faults and self.time < 1.1:
            self.step()
        mission = self.navigator.start(journey)
        while mission.result is None:
            self.step()
            if watch:
                watch()
        if journey.reach is None or mission.result.outcome != Outcome.REACHED:
            return mission.result
        root_from_fixed = poses.inverse(self.navigator.odometry.fixed_from_root(self.time))
        target = root_from_fixed @ journey.reach.world_from_target
        return self.reach(replace(journey.reach, world_from_target=target))

    def goal_runners(self, scene: Scene) -> list[Callable[[], Result]]:
        return [*(partial(self.drive, journey) for journey in scene.journeys), *super().goal_runners(scene)]
