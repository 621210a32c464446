"""Each link's clearance from any number of sources."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from leeway_distance.camera.camera import Exposure
from leeway_distance.sources.sensor import SKIN_TOPIC, Sensor
from leeway_distance.sources.shapes import KnownShapes
from leeway_distance.sources.source import NOTHING, Nearby, Pairs, Source
from leeway_distance.sources.trackers import Trackers
from leeway_model.errors import InputError
from leeway_model.faults import (
    Fault,
    invalid,
)
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.foot import Foot
from leeway_model.scene.solids import Obstacle, Region, inside_any, known_solid
from leeway_model.scene.state import SceneState
from leeway_model.sensing import skeleton
from leeway_model.sensing.clearances import Capsules, Clearances, NearestRows, nearest_rows
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import DepthImage, Lens
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.sensing.odometry import odometry_for
from leeway_model.timing import FUTURE, FUTURE_TOLERANCE, age_fault

#: Clearances are measured with every cloud, and after this many seconds without one.
HEARTBEAT = 0.025


class _Rows(NamedTuple):
    """The columns of `Clearances`, for one source or several."""

    capsules: Array
    gaps: Array
    surface: Array
    points: Array
    velocities: Array
    ages: Array
    names: Array
    approachable: Array


class Distance:
    """Measures each link's clearance from everything that is sensed or known.

    Give it joint states through `joints` and frames through `observe`; then ask for `clearances`.

    With `expect_people`, it is a fault until a tracker is heard. One that falls silent is a fault either way.
    On a mobile base it needs `odometry` too. It then holds everything in the fixed frame.
    """

    def __init__(
        self,
        robot: Robot,
        topics: Sequence[str],
        known: Sequence[Obstacle] = (),
        regions: Sequence[Region] = (),
        expect_people: bool = False,
    ) -> None:
        self.robot = robot
        self._topics = list(dict.fromkeys(topics))
        self._stale_after = robot.settings.safety.stale_after
        self.joints = JointHistory(self._stale_after, robot.winding.wrappable)
        self.odometry = odometry_for(robot)
        self._at_start, self.scene = known, SceneState()
        self._shapes = KnownShapes(robot, known)
        self._foot = Foot(robot)
        self._regions, self._expects_people = regions, expect_people
        self.reset()

    def reset(self) -> None:
        """Forget all that was sensed, as when the clock jumps back."""
        self._sensors = {topic: Sensor(self.robot, topic) for topic in self._topics}
        self._trackers = Trackers(self.robot, self._expects_people)
        self._sources: list[Source] = [*self._sensors.values(), self._shapes, self._trackers]
        self.people = self._trackers.people

    def compile(self) -> None:
        """Run every kernel once, so that the first frame does not wait for the compiler."""
        robot = self.robot.with_settings(sources={}, floor=None, mount=None)
        trial = Distance(
            robot, [SKIN_TOPIC, "camera"], [known_solid("shape", "box", (1.0, 1.0, 1.0), np.eye(4))]
        )
        home = robot.configuration("home")
        near = robot.segments(home)[-1, 0] + robot.body.radii[-1] * np.eye(3) + robot.settings.safety.margin
        lens = Lens(8, 8, (99, 0, 4, 0, 99, 4, 0, 0, 1), "", ())
        images = [DepthImage(np.full((8, 8), 100, kind), 0.001, lens) for kind in ("u2", "f4")]
        above = poses.from_xyz_rpy(near[0] + (0, 0, 0.5), (np.pi, 0, 0))
        frames: list[Cloud | DepthImage] = [*images, images[0].cloud()]
        for stamp, frame in zip((0.0, 0.1, 0.2), frames, strict=True):
            trial.joints.add(stamp, home)
            if trial.odometry:
                trial.odometry.add(stamp, np.zeros(3), np.zeros(3))
            trial.observe(SKIN_TOPIC, stamp, Cloud.of(near), np.eye(4))
            if set(self._topics) - {SKIN_TOPIC}:
                trial.observe("camera", stamp, frame, above)
        trial.observe_people("", stamp, [skeleton.detection(["head"], near[:1], [])])
        trial.clearances(stamp)
        _ = self._foot.tables

    def time_limit(self, topic: str) -> float:
        """How old a topic's data may be, in seconds."""
        return self._trackers.limit if topic == skeleton.TOPIC else self._sensors[topic].freshness.limit

    def positions_at(self, stamp: float, now: float) -> Array:
        """The joints at a frame's stamp. Raises `InputError` if that stamp cannot be used."""
        if stamp - now > FUTURE_TOLERANCE:
            raise InputError(FUTURE)
        q = self.joints.at(stamp)
        if q is None:
            raise InputError("there is no joint state at its stamp; check the clocks and use_sim_time")
        return q

    def fixed_from_world(self, stamp: float) -> Array:
        """Where a mobile base was at that time. The identity for a fixed arm."""
        return self.odometry.fixed_from_root(stamp) if self.odometry else np.eye(4)

    def observe(self, topic: str, stamp: float, frame: Cloud | DepthImage, world_from_frame: Array) -> None:
        """Take in a topic's frame. The robot is removed as it stood at `stamp`."""
        exposure = Exposure(
            stamp, self.positions_at(stamp, stamp), world_from_frame, self.fixed_from_world(stamp)
        )
        sensor = self._sensors[topic]
        if sensor.observe(frame, exposure, self._clock(stamp)) and sensor.camera.keyframe:
            for other in self._sensors.values():
                if other is not sensor:
                    other.camera.memory.look_through(sensor.camera.keyframe)

    def observe_people(self, tracker: str, stamp: float, detections: Sequence[skeleton.Detection]) -> None:
        """Take in everyone whom a tracker sees, in the fixed frame."""
        self._trackers.observe(tracker, stamp, detections, self._clock(stamp))

    def refuse(self, topic: str, problem: str, tracker: str = "") -> None:
        """Record that a topic or tracker sent something unusable. That is a fault until it sends better."""
        if topic == skeleton.TOPIC:
            self._trackers.refuse(problem, tracker)
        else:
            self._sensors[topic].refuse(problem)

    def rearrange(self, scene: SceneState) -> None:
        """Follow the controller's changes to the scene."""
        before, self.scene = self.scene, scene
        if (scene.added, scene.removed) != (before.added, before.removed):
            self._shapes.change(scene.known(self._at_start))
        for sensor in self._sensors.values():
            sensor.touch = scene.touch
            if scene.put_down and scene.put_down != before.put_down:
                sensor.remember(scene.put_down)

    @property
    def known(self) -> Sequence[Obstacle]:
        """The known obstacles, as they are now."""
        return self._shapes.known

    def clear_memory(self) -> int:
        """Forget what the cameras remember and no longer see, and return how many points that was."""
        return sum(sensor.forget_unseen() for sensor in self._sensors.values())

    def faults(self, now: float) -> tuple[Fault, ...]:
        """Why the clearances cannot be trusted."""
        newest = self.joints.newest()
        faults = [age_fault("joint_states", newest.stamp if newest else None, now, self._stale_after)]
        faults.append(self.odometry.fault(now) if self.odometry else None)
        faults += [fault for source in self._sources for fault in source.health(now).faults]
        return tuple(filter(None, faults))

    def warnings(self, now: float) -> tuple[str, ...]:
        """What is amiss with the sensors, short of a fault."""
        return tuple(warning for source in self._sources for warning in source.health(now).warnings)

    def sensed(self, now: float) -> Array:
        """All that is seen or remembered, and points on the people: (n, 3) in the world frame."""
        return self._in_world(now, (source.cloud(now) for source in self._sources), 3)

    def out_of_sight(self, now: float) -> Array:
        """The part of `sensed` that is only remembered.

        Returns (n, 4): each point, and the seconds since it was seen.
        """
        return self._in_world(now, (sensor.out_of_sight(now) for sensor in self._sensors.values()), 4)

    def removed(self, now: float) -> Array:
        """The points (n, 3) at which the cameras' newest frames showed the robot."""
        return self._in_world(now, (sensor.camera.removed() for sensor in self._sensors.values()), 3)

    def clearances(self, now: float) -> Clearances:
        """Measure the robot, at its newest joint state, against everything held."""
        newest = self.joints.newest()
        faults = self.faults(now)
        if newest is None or age_fault("joint_states", newest.stamp, now, self._stale_after):
            return Clearances(now, faults=faults)
        stamp = newest.stamp
        segments = self.robot.segments(newest.q)
        if self.odometry is None:
            return self._measure(stamp, segments, faults)
        try:
            found = self._measure(stamp, poses.apply(self.fixed_from_world(stamp), segments), faults)
            return self.odometry.as_seen_from_root(found)
        except InputError as error:
            return Clearances(now, faults=faults or (invalid("joint_states", error),))

    def _clock(self, stamp: float) -> float:
        """When data with that stamp has arrived, going by the joint states."""
        newest = self.joints.newest()
        return max(newest.stamp, stamp) if newest else stamp

    def _in_world(self, now: float, parts: Iterable[Array], columns: int) -> Array:
        if self.odometry and self.odometry.fault(now):
            return np.empty((0, columns))
        rows = np.concatenate([np.empty((0, columns)), *parts])
        if self.odometry:
            rows[:, :3] = poses.apply(poses.inverse(self.fixed_from_world(now)), rows[:, :3])
        return rows

    def _measure(self, stamp: float, segments: Array, faults: tuple[Fault, ...]) -> Clearances:
        """Choose each source's nearest points by themselves, so that no source hides another's."""
        offers = [source.nearby(segments, stamp) for source in self._sources]
        found = [
            self._rows_of(source, offer, segments)
            for source, offer in zip(self._sources, offers, strict=True)
            if len(offer.points)
        ]
        if not found:
            return Clearances(stamp, faults=faults)
        rows = _Rows(*map(np.concatenate, zip(*found, strict=True)))
        order = np.argsort(rows.gaps, kind="stable")
        rows = _Rows(*(column[order] for column in rows))
        return Clearances(
            stamp,
            links=tuple(self.robot.body.links[capsule] for capsule in rows.capsules.tolist()),
            distances=rows.gaps,
            robot_points=rows.surface,
            obstacle_points=rows.points,
            obstacle_velocities=rows.velocities,
            ages=rows.ages,
            sources=tuple(rows.names),
            faults=faults,
            # The controller decides for itself what the gripper may touch.
            approachable=rows.approachable if self._regions and not self.scene.touch else None,
            cloud=np.concatenate([NOTHING.points, *(offer.points for offer in offers[: len(self._sensors)])]),
        )

    def _rows_of(self, source: Source, offer: Nearby, segments: Array) -> _Rows:
        body, settings, points = self.robot.body, self.robot.settings.distance, offer.points
        kinds, touch = np.zeros(len(points), np.int64) | offer.kinds, self.scene.touch
        approachable = None
        if source.approachable and touch:
            names = np.array(offer.names, object)[offer.owners]
            approachable = touch.allows(points, names, {each.name for each in self.known}) & (kinds == 0)
        elif source.approachable:
            approachable = inside_any(self._regions, points)
        placed = Capsules(segments, body.radii, body.bodies, body.at_gripper if touch else body.at_tool)
        exempt_bodies = self._foot.exempt_bodies(points) if self._sensors else None
        rows = nearest_rows(
            placed, points, approachable, exempt_bodies, settings, kinds=kinds if kinds.any() else None
        )
        if exempt_bodies is not None:
            # What lies at the foot is reported too, but must not hide what matters more.
            rows = NearestRows.joined([rows, _rows_at_foot(placed, points, exempt_bodies, settings.range)])
        capsules, indices, gaps, surface, normals = rows
        pairs = Pairs(indices, capsules, gaps, normals)
        return _Rows(
            capsules=capsules,
            gaps=gaps,
            surface=surface,
            points=points[indices],
            velocities=source.velocities(segments, pairs) if len(gaps) else normals,
            ages=offer.age[indices] if isinstance(offer.age, np.ndarray) else np.full(len(gaps), offer.age),
            names=np.array(offer.names, object)[offer.owners[indices]],
            approachable=np.zeros(len(gaps), bool) if approachable is None else approachable[indices],
        )


def _rows_at_foot(capsules: Capsules, points: Array, exempt_bodies: Array, limit: float) -> NearestRows:
    """For each of the first two bodies' capsules, the nearest point that the body is exempt from."""
    found = []
    for body in (1, 2):
        own, low = np.flatnonzero(capsules.bodies == body), np.flatnonzero(exempt_bodies >= body)
        chosen, indices, *others = capsule_kernels.nearest_points(
            capsules.segments[own], capsules.radii[own], points[low], limit, 1
        )
        found.append((own[chosen], low[indices], *others))
    return NearestRows.joined(found)
