"""The whole pipeline in one process, without ROS, in lockstep and so deterministic."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from leeway_controller.controller import Controller
from leeway_controller.guidance.planner import Planner
from leeway_controller.handling.grip import Reply
from leeway_controller.missions.mission import Mission
from leeway_controller.outputs.pieces import Pieces
from leeway_controller.outputs.setpoint import Command
from leeway_distance.distance import HEARTBEAT, SKIN_TOPIC, Distance
from leeway_distance.intake import Intake, Reading
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome, Result
from leeway_model.handling import Pick, Place
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.scene import Scene
from leeway_model.scene.parts import Part
from leeway_model.scene.scene import CAMERA_TOPIC, DEPTH_TOPIC
from leeway_model.scene.state import SceneState
from leeway_model.sensing import skeleton
from leeway_model.sensing.clearances import SENSED_PERIOD, Clearances
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.joint_history import JointSample
from leeway_model.sensing.joint_parts import JointParts
from leeway_sim.drives.vendors import DriveModel
from leeway_sim.platform import MakePlant
from leeway_sim.sensors.stereo.camera import StereoCamera
from leeway_sim.simulator import CAMERA_FRAME, Frame, Simulator
from leeway_skin.beams import Readings
from leeway_skin.skin import RANGES_TOPIC, Skin


class Lockstep:
    """Steps the simulator, skin, distance and controller together, wired as their nodes are."""

    def __init__(
        self,
        robot: Robot,
        scene: Scene,
        *,
        avoidance: bool = True,
        output: str = "position",
        make_plant: MakePlant | None = None,
        drive: DriveModel | None = None,
    ) -> None:
        self.robot, self._output = robot, output
        self.simulator = Simulator(robot, scene, make_plant, drive)
        self._joint_parts = JointParts(robot.winding.wrappable)
        self._pieces = Pieces(robot)
        self.skin = Skin(robot, [RANGES_TOPIC], known=scene.known)
        camera, topics = self.simulator.camera, [SKIN_TOPIC] if robot.sensors and scene.skin else []
        if camera:
            topics.append(DEPTH_TOPIC if isinstance(camera, StereoCamera) else CAMERA_TOPIC)
        self.distance = Distance(
            robot, topics, scene.known, scene.regions, any(each.tracked for each in scene.people)
        )
        self.intake = Intake(self.distance, self._locate_camera)
        if isinstance(camera, StereoCamera):
            self.intake.lenses.describe(DEPTH_TOPIC, camera.calibration)
        planner = Planner(robot, scene.known, scene.regions)
        self.controller = Controller(robot, avoidance=avoidance, output=output, planner=planner)
        self.time = self._measured_at = 0.0
        self.clearances: Clearances | None = None
        self.scene_state = self.controller.handler.scene
        if grip := self.controller.handler.grip:
            grip.send = self._send_to_gripper

    def compile(self) -> None:
        """Run every kernel once, as the nodes do when they start."""
        for part in (self.skin, self.distance, self.controller):
            part.compile()

    def step(self) -> Command | None:
        """Advance by one control period."""
        frame = self.simulator.step()
        self.time = frame.time
        for stamp, q in self._joint_states(frame):
            self.skin.joints.add(stamp, q)
            self.distance.joints.add(stamp, q)
            self.controller.observe_joints(stamp, q)
        if frame.fingers is not None:
            self.robot.move_fingers(frame.fingers)
        self.sense(frame)
        command = self.controller.tick(self.time)
        if command:
            self.apply(command)
        if self.controller.handler.scene is not self.scene_state:
            self.rearrange(self.controller.handler.scene)
        return command

    def _send_to_gripper(self, position: float, effort: float, tell: Callable[[Reply], None]) -> None:
        assert self.simulator.gripper is not None
        self.simulator.gripper.command(position, effort, lambda reached: tell(Reply(reached)))

    def rearrange(self, scene: SceneState) -> None:
        """Tell the other parts of the pipeline what the controller has changed."""
        before, self.scene_state = self.scene_state, scene
        if scene.held != before.held:
            self.skin.hold(scene.held)
            self.simulator.contact_monitor.hold(scene.held)
        self.skin.rearrange(scene)
        self.distance.rearrange(scene)

    def _joint_states(self, frame: Frame) -> list[JointSample]:
        if frame.reports is None:
            return [JointSample(frame.time, frame.q)]
        states = [self._joint_parts.add(each.stamp, each.joints, each.q) for each in frame.reports]
        return list(filter(None, states))

    def apply(self, command: Command) -> None:
        """Hand a command to the simulator's drives."""
        actuators = self.simulator.actuators
        if command.effort is not None:
            actuators.command_effort(command.effort)
        elif self._output == "trajectory":
            stamp, piece = self._pieces.add(self.simulator.world.data.time, command)
            actuators.command_trajectory(piece.times, piece.q, piece.v, stamp)
        elif self._output == "velocity":
            actuators.command_velocity(command.v)
        else:
            actuators.command_position(command.q)

    def sense(self, frame: Frame) -> None:
        """Hand the ranges and points on, as far as the controller's clearances."""
        if frame.ranges is not None:
            skin = self.robot.settings.skin
            stamps = np.full(len(frame.ranges), frame.time)
            span = (skin.field_of_view, skin.min_range, skin.max_range)
            self.skin.observe(RANGES_TOPIC, Readings(self.robot.sensors, stamps, frame.ranges, *span))
            self.skin.update(self.time)
            if not self.skin.faults(self.time):
                stamp, points, _ = self.skin.cloud()
                self.intake.offer(SKIN_TOPIC, Reading(stamp, self.robot.world_frame, Cloud.of(points)))
        if frame.points is not None:
            self.intake.offer(CAMERA_TOPIC, Reading(frame.time, CAMERA_FRAME, Cloud.of(frame.points)))
        if frame.shot:
            self.intake.offer(DEPTH_TOPIC, Reading(frame.shot.stamp, CAMERA_FRAME, frame.shot.image))
        if frame.people is not None:
            detections = [skeleton.detection(skeleton.JOINTS, joints, []) for joints in frame.people]
            self.intake.offer(skeleton.TOPIC, Reading(frame.time, self.robot.fixed_frame, detections))
        taken = self.intake.advance(self.time)
        if taken or frame.ranges is not None or self.time - self._measured_at > HEARTBEAT:
            self._measured_at = self.time
            self.clearances = self.distance.clearances(self.time)
            self.controller.observe_clearances(self.clearances)
        if self.simulator.due(1 / SENSED_PERIOD):
            self.controller.planner.sensed = self.distance.sensed(self.time)
            self.controller.planner.viewpoints.remember(self.time, self.distance.out_of_sight(self.time))

    def _locate_camera(self, frame: str, stamp: float, q: Array) -> Array:
        camera = self.simulator.camera
        assert camera is not None
        return self.robot.chain.world_from_link(q, camera.parent) @ camera.parent_from_camera

    def hold(self, shapes: Sequence[Held]) -> None:
        """Hold these shapes, as the attach and detach services do. This changes `robot`."""
        self.controller.hold(shapes)
        self.rearrange(self.controller.handler.scene)

    def wait(self, seconds: float) -> None:
        """Step for that long."""
        for _ in range(round(seconds / self.controller.dt)):
            self.step()

    def wait_until_ready(self) -> list[Command]:
        """At the start, step until even the slowest sensor has been heard. Returns the commands so far."""
        commands = []
        while self.controller.faults and self.time < 1.1:
            commands.append(self.step())
        return list(filter(None, commands))

    def reach(self, goal: Goal) -> Result:
        """Step until the goal has ended."""
        self.wait_until_ready()
        return self.finish(self.controller.start(goal))

    def handle(self, request: Pick | Place) -> Result:
        """Step until the pick or the place has ended."""
        self.wait_until_ready()
        try:
            return self.finish(self.controller.handle(request))
        except InputError as error:
            return Result(Outcome.INVALID_GOAL, str(error))

    def move(self, pick: Pick, place: Place) -> Result:
        """Pick a part, and place it. The result is the place's, or that of a pick that failed."""
        picked = self.handle(pick)
        return self.handle(place) if picked.outcome == Outcome.REACHED else picked

    def goal_runners(self, scene: Scene) -> list[Callable[[], Result]]:
        """For each of the scene's goals, and each of its parts to move, a call that runs to its result."""

        def move(part: Part) -> Result:
            return self.move(*part.requests(self.simulator.world.root_from_scene))

        reaches = [partial(self.reach, goal) for goal in scene.goals]
        return [*reaches, *(partial(move, part) for part in scene.parts_to_move)]

    def finish(self, mission: Mission) -> Result:
        """Step until the mission has ended."""
        while mission.result is None:
            self.step()
        return mission.result
