"""What outlasts a pick or a place: the part in the gripper, and a gripper that is still at a part."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.planner import Planner
from leeway_controller.handling import way_in
from leeway_controller.handling.bystanders import Bystanders
from leeway_controller.handling.grasps import Contact, in_gripper
from leeway_controller.handling.grip import Grip
from leeway_controller.handling.stroke import Heading, Stroke
from leeway_controller.state.observer import State, Target
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Obstacle, moved
from leeway_model.scene.state import MAX_ADDED, SceneState

#: A way out that has made no progress for this long is given up, in seconds. The margins then hold as usual.
STUCK_TIME = 10.0


class Line(NamedTuple):
    """The length of the way in and out, and the speed along it, in metres and m/s."""

    length: float
    speed: float


class Handler:
    """Keeps the `scene`'s state, and the gripper with its `stroke`, whatever becomes of a mission.

    So fingers that are closing go on when their pick is cancelled, and then hold the part. `changed` is
    called whenever the robot's body or its surroundings have.
    """

    def __init__(self, robot: Robot, planner: Planner, changed: Callable[[], None]) -> None:
        self._robot, self._planner, self._changed = robot, planner, changed
        self._at_start = planner.known
        self.scene = SceneState(held=robot.held)
        self.grip = Grip(robot, robot.gripper) if robot.gripper else None
        self.stroke: Stroke | None = None
        #: What the gripper found if it last closed on nothing, and how the last part was lost, if it was.
        self.miss = self.loss = ""
        #: Whether something near the arm has just moved, and whether the last stroke was given up.
        self.disturbed = self.gave_up = False
        self._bystanders = Bystanders(robot, robot.gripper.settings) if robot.gripper else None
        #: What to do once the gripper's command is over.
        self._then: Callable[[], None] | None = None
        #: The part that is a known obstacle only while the gripper is at it, and whether it was put there.
        self._passing: tuple[Obstacle, bool] | None = None

    @property
    def gripped(self) -> Held | None:
        """The part in the gripper."""
        return next((shape for shape in self.scene.held if shape.name == self.scene.gripped), None)

    @property
    def busy(self) -> bool:
        """Whether the gripper is opening or closing."""
        return self.grip is not None and self.grip.busy

    def robot_now(self) -> Robot:
        """The robot as the tasks and the safety stage are to take it."""
        if not self.stroke:
            return self._robot
        robot = copy.copy(self._robot)
        robot.body = way_in.touching_body(robot, self._contact)
        return robot

    def hold(self, shapes: Sequence[Held]) -> None:
        """Protect these shapes too, in place of any held before. A bad one raises `InputError`."""
        self.adopt(self.scene.holding(shapes))

    def change_obstacles(self, add: Sequence[Obstacle], remove: Sequence[str]) -> None:
        """Add and remove known obstacles, in the fixed frame. A bad request raises `InputError`."""
        scene = self.scene.with_obstacles(self._at_start, add, remove)
        if add and len(scene.added) > MAX_ADDED:
            raise InputError(f"{len(scene.added)} added solids is over the limit of {MAX_ADDED}")
        self.adopt(scene)
        if self._passing and self._passing[0].name in (*remove, *(each.name for each in add)):
            self._passing = None

    def adopt(self, scene: SceneState) -> None:
        """Go on with that state. A bad one raises `InputError`, and changes nothing."""
        if scene.held != self._robot.held:
            self._robot.hold(scene.held)
        if (scene.added, scene.removed) != (self.scene.added, self.scene.removed):
            self._planner.known = scene.known(self._at_start)
        self.scene = scene
        self._changed()

    def aim_at(self, part: Obstacle) -> None:
        """Know of a part, in the world frame, while it is being picked. The sensors may not see it."""
        self.look_away()
        (fixed,) = moved([part], self._planner.fixed_from_world())
        was_known = self._is_known(part.name)
        self.adopt(self.scene.with_obstacles(self._at_start, [fixed]))
        self._passing = None if was_known else (fixed, False)

    def look_away(self) -> None:
        """Leave the part that was aimed at or put down to the sensors, once the gripper is clear of it."""
        if self._passing and not self.stroke:
            (part, put_down), self._passing = self._passing, None
            scene = self.scene.with_obstacles(self._at_start, remove=[part.name])
            self.adopt(replace(scene, put_down=part) if put_down else scene)

    def enter(self, contact: Contact, line: Line) -> None:
        """Begin the way in to a contact, from the far end of its line."""
        self._contact, self._line, self.gave_up = contact, line, False
        self._touch(self.scene, with_part=not self.gripped)

    def take(self, q: Array) -> None:
        """Close on the contact's part, with the joints at `q`. If it is not there, open again."""
        grip, contact = self._grip(), self._contact._replace(world_from_grasp=self._grasp_at(q))

        def judge() -> None:
            if grip.problem:
                return
            if not grip.has_part:
                self.miss = grip.describe()
                grip.open()  # At once, whatever is near: it may have closed on a finger.
                return
            name, self.loss = contact.part.name, ""
            scene = self.scene.with_obstacles(self._at_start, remove=[name] if self._is_known(name) else [])
            held = (*scene.held, contact.held(way_in.gripper_of(self._robot)))
            was_known, self._passing = self._passing is None, None
            self._touch(replace(scene, held=held, gripped=name, was_known=was_known), with_part=True)

        self.miss = ""
        grip.close(contact.width)
        self._then = judge

    def let_go(self, q: Array) -> None:
        """Open the gripper, with the joints at `q`. The part counts as held until it is open."""
        grip, held = self._grip(), self.gripped
        assert held is not None
        self._contact = in_gripper(way_in.gripper_of(self._robot), held, self._grasp_at(q))

        def judge() -> None:
            if grip.is_open and not grip.problem:
                (part,) = moved([self._contact.part], self._planner.fixed_from_world())
                self._passing = None if self.scene.was_known else (part, True)
                self._touch(self._without_part().with_obstacles(self._at_start, [part]), with_part=True)

        grip.open()
        self._then = judge

    def watch_gripper(self, dt: float) -> None:
        """Account for one tick of the gripper, even while the arm is stopped."""
        grip = self._grip()
        grip.update(dt)
        if self._then and not grip.busy:
            then, self._then = self._then, None
            then()
        if self.scene.gripped and grip.has_lost_part():
            self.loss = f"{self.scene.gripped} was lost: {grip.describe()}"
            self.adopt(self._without_part())

    def target(self, q: Array, dt: float) -> Target | None:
        """The tick's target for an arm at `q`, if the gripper is on its line."""
        return self.stroke.target(q, float(self.disturbed), dt) if self.stroke else None

    def withdrawal(self, state: State) -> Array:
        """The tool's twist with which to make way, off the line."""
        assert self._bystanders is not None
        return self._bystanders.withdrawal(state)

    def steer(self, state: State, heading: Heading, dt: float) -> None:
        """Say what the tool is to do on its line, and end the stroke once it is out.

        It makes way for whatever moves near the arm, unless the fingers are moving.
        """
        self.disturbed = self._bystanders is not None and self._bystanders.update(state, dt)
        if stroke := self.stroke:
            stroke.heading = Heading.STILL if self.busy else Heading.AWAY if self.disturbed else heading
            self.gave_up = stroke.heading == Heading.OUT and stroke.progress.stalled > STUCK_TIME
            if stroke.is_out or self.gave_up:
                self.stroke = None
                self.adopt(replace(self.scene, touch=None))

    def _touch(self, scene: SceneState, with_part: bool) -> None:
        """Go on with that state, on the contact's line for a gripper that is as loaded as that has it."""
        robot, contact, fixed_from_world = self._robot, self._contact, self._planner.fixed_from_world()
        out = way_in.way_out(contact, bool(scene.gripped))
        self.stroke = Stroke(robot, way_in.tool_pose(robot, contact), out, *self._line)
        touch = way_in.touch_at(robot, contact, self._planner.cell().known, with_part)
        self.adopt(replace(scene, touch=touch._replace(zones=tuple(moved(touch.zones, fixed_from_world)))))

    def _without_part(self) -> SceneState:
        return self.scene.holding([shape for shape in self.scene.held if shape.name != self.scene.gripped])

    def _is_known(self, name: str) -> bool:
        return any(each.name == name for each in self._planner.known)

    def _grip(self) -> Grip:
        assert self.grip is not None
        return self.grip

    def _grasp_at(self, q: Array) -> Array:
        return np.asarray(self._robot.world_from_tool(q) @ way_in.gripper_of(self._robot).tool_from_grasp)
