"""Turns the readings of any number of topics into one cloud."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from leeway_model.errors import InputError
from leeway_model.faults import (
    Fault,
    FaultKind,
    invalid,
)
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Obstacle, shape_arrays
from leeway_model.scene.state import SceneState
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.sensing.odometry import odometry_for
from leeway_model.timing import FUTURE, FUTURE_TOLERANCE, Freshness
from leeway_skin.beams import Beams, Mounts, Readings
from leeway_skin.memory import Memory

RANGES_TOPIC = "skin/ranges"
#: Readings this close in time, in seconds, share one pose of the robot.
SAME_TIME = 0.001
MAX_WAITING = 16


@dataclass
class _Input:
    """The state of one topic of readings."""

    freshness: Freshness
    waiting: deque[Readings] = field(default_factory=lambda: deque(maxlen=MAX_WAITING))
    mounts: Mounts | None = None
    #: When each sensor last gave a valid reading.
    valid_at: Array = field(default_factory=lambda: np.empty(0))
    #: The same for each frame that later messages have left out.
    left_out: dict[str, Array] = field(default_factory=dict)
    #: Where a mobile base was then.
    fixed_from_root: Array | None = None
    beams: list[Beams] = field(default_factory=list)
    problem: Fault | None = None


class Skin:
    """Turns range readings into a cloud of obstacle points round the robot.

    Give it joint states through `joints` and readings through `observe`; ask `faults`, then `cloud`.

    The topics among `arrays` carry the robot's whole skin. On a mobile base it needs `odometry` too, so that
    remembered hits stay where they were. Echoes from the `known` obstacles are left out.
    """

    def __init__(
        self,
        robot: Robot,
        topics: Sequence[str],
        arrays: Sequence[str] = (RANGES_TOPIC,),
        known: Sequence[Obstacle] = (),
    ) -> None:
        self._at_start, self._scene = known, SceneState()
        self._known = shape_arrays(known) if known else None
        self._robot, self._topics, self._arrays = robot, topics, arrays
        self._stale_after = robot.settings.safety.stale_after
        self.joints = JointHistory(self._stale_after, robot.winding.wrappable)
        self.odometry = odometry_for(robot)
        self.reset()

    def reset(self) -> None:
        """Forget all readings, as when the clock jumps back."""
        source = self._robot.settings.source
        self._inputs = {
            topic: _Input(Freshness(source(topic).stale_after, self._stale_after)) for topic in self._topics
        }
        self._unheard: list[str] = []
        self._memory = Memory(self._robot.settings.skin.memory)

    def compile(self) -> None:
        """Run every kernel once, so that the first reading does not wait for the compiler."""
        readings = Readings((self._robot.world_frame,), np.zeros(1), np.ones(1), 0.1, 0.0, 2.0)
        beams = Mounts(self._robot, readings.frames).place(
            readings, np.arange(1), self._robot.configuration("home")
        )
        shapes, memory = shape_arrays([]), Memory(1.0)  # Known obstacles may come while it runs.
        memory.add(beams.without_echoes_from(shapes, 0.0), 0.0)
        memory.forget_near(shapes, 0.0)

    def observe(self, topic: str, readings: Readings) -> None:
        """Queue readings until the joint state at their stamps is known."""
        self._inputs[topic].waiting.append(readings)

    def hold(self, shapes: Sequence[Held]) -> None:
        """Take these shapes for part of the robot, and forget the echoes that came from them."""
        robot = self._robot
        first = len(self._robot.settings.capsules)
        robot.hold(shapes)
        for source in self._inputs.values():
            source.mounts = source.mounts and Mounts(robot, source.mounts.frames)
        if (newest := self.joints.newest()) and not (self.odometry and self.odometry.fault(newest.stamp)):
            radii = robot.body.radii[first:] + robot.settings.safety.margin  # Echoes are placed only roughly.
            segments = robot.segments(newest.q)[first:]
            if self.odometry:
                segments = poses.apply(self.odometry.fixed_from_root(None), segments)
            self._memory.forget_inside(segments, radii)

    def rearrange(self, scene: SceneState) -> None:
        """Follow the controller's changes to the known obstacles, and forget the echoes from new ones."""
        before, self._scene = self._scene, scene
        if (scene.added, scene.removed) != (before.added, before.removed):
            known = scene.known(self._at_start)
            self._known = shape_arrays(known) if known else None
            if new := set(scene.added) - set(before.added):  # Echoes are placed only roughly.
                self._memory.forget_near(shape_arrays(list(new)), self._robot.settings.safety.margin)

    def refuse(self, topic: str, problem: str) -> None:
        """Record that a topic sent something unusable. That is a fault until it sends good readings."""
        self._inputs[topic].problem = invalid(topic, problem)

    def update(self, now: float) -> None:
        """Place the queued readings."""
        for topic, source in self._inputs.items():
            while source.waiting:
                readings = source.waiting[0]
                try:
                    if self._should_wait(readings, now):
                        break
                    self._place(source, readings, now)
                except InputError as error:
                    self.refuse(topic, str(error))
                source.waiting.popleft()

    def faults(self, now: float) -> list[Fault]:
        """Why the cloud cannot be trusted."""
        faults = [
            source.problem or source.freshness.fault(topic, now) for topic, source in self._inputs.items()
        ]
        blind = self.blind(now)
        total = len(self._unheard)
        for source in self._inputs.values():
            total += len(source.valid_at) + sum(map(len, source.left_out.values()))
        if not any(faults) and len(blind) > self._robot.settings.skin.max_blind * total:
            detail = f"{len(blind)} of {total} sensors give no valid reading, such as {blind[0]}"
            faults.append(Fault(FaultKind.DROPOUT, "skin", detail))
        return list(filter(None, faults))

    def blind(self, now: float) -> list[str]:
        """The frame of each beam with no recent valid reading, whether or not the messages have it."""
        blind = []
        for source in self._inputs.values():
            oldest = now - source.freshness.limit
            frames = source.mounts.frames if source.mounts else ()
            blind += [frames[index] for index in np.flatnonzero(source.valid_at < oldest)]
            for frame, valid_at in source.left_out.items():
                blind += [frame] * np.count_nonzero(valid_at < oldest)
        return blind + self._unheard

    def cloud(self) -> tuple[float, Array, Array]:
        """The stamp up to which every topic is included, the points (n, 3), and their strength (n,)."""
        oldest = min(self._inputs.values(), key=lambda source: source.freshness.stamp or 0.0)
        points, strength = self._memory.recall(stamp := oldest.freshness.stamp or 0.0)
        if oldest.fixed_from_root is not None:
            points = poses.apply(poses.inverse(oldest.fixed_from_root), points)
        return stamp, points, strength

    def beams(self) -> list[Beams]:
        """The newest beams of every topic."""
        return [beams for source in self._inputs.values() for beams in source.beams]

    def _unexplained(self, beams: Beams) -> Beams:
        return (
            beams.without_echoes_from(self._known, self._robot.settings.skin.padding)
            if self._known
            else beams
        )

    def _should_wait(self, readings: Readings, now: float) -> bool:
        last = float(readings.stamps.max())
        newest = self.joints.newest()
        if last - now > FUTURE_TOLERANCE:
            raise InputError(FUTURE)
        return (newest is None or newest.stamp < last - SAME_TIME) and now - last < self._stale_after / 2

    def _remount(self, source: _Input, frames: tuple[str, ...]) -> Mounts:
        """Find the mounts of a topic whose messages now have other frames.

        Those that have gone are still missed.
        """
        mounts = Mounts(self._robot, frames)
        before = source.mounts.frames if source.mounts else ()
        known = source.left_out | {
            frame: source.valid_at[beams] for frame, beams in _by_frame(before).items()
        }
        source.mounts = mounts
        source.valid_at = np.full(len(frames), -np.inf)
        for frame, beams in _by_frame(frames).items():
            source.valid_at[beams] = known.pop(frame, np.array(-np.inf)).max()
        source.left_out = known
        heard = set()
        zones = 0
        for topic, each in self._inputs.items():
            own = Counter(each.mounts.frames if each.mounts else ())
            heard |= {*own, *each.left_out}
            if topic in self._arrays:
                zones = max([zones, *(own[sensor] for sensor in self._robot.sensors)])
        self._unheard = [sensor for sensor in self._robot.sensors if sensor not in heard] * zones
        return mounts

    def _place(self, source: _Input, readings: Readings, now: float) -> None:
        mounts = source.mounts
        if mounts is None or mounts.frames != readings.frames:
            mounts = self._remount(source, readings.frames)
        first = float(readings.stamps.min())
        slots = np.floor((readings.stamps - first) / SAME_TIME)
        placed = []
        for slot in np.unique(slots):
            chosen = np.flatnonzero(slots == slot)
            stamp = float(readings.stamps[chosen].max())
            q = self.joints.at(stamp)
            if q is None:
                raise InputError("there is no joint state at the readings' stamp")
            placed.append(mounts.place(readings, chosen, q))
            fixed = placed[-1].moved(self.odometry.fixed_from_root(stamp)) if self.odometry else placed[-1]
            self._memory.add(self._unexplained(fixed), stamp)
            source.valid_at[chosen[np.isfinite(placed[-1].lengths)]] = stamp
        source.fixed_from_root = self.odometry.fixed_from_root(first) if self.odometry else None
        source.beams, source.problem = placed, None
        source.freshness.heard(first, now)


def _by_frame(frames: Sequence[str]) -> dict[str, list[int]]:
    beams: dict[str, list[int]] = {}
    for index, frame in enumerate(frames):
        beams.setdefault(frame, []).append(index)
    return beams
