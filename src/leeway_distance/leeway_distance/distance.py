"""Each link's clearance from any number of clouds, people and known shapes."""

from collections.abc import Sequence

import numpy as np

from leeway_distance.motion import Trail
from leeway_distance.thinning import thin
from leeway_model import people, poses, shape_kernels, skeleton
from leeway_model.clearances import Clearances, nearest_rows
from leeway_model.cloud import Cloud
from leeway_model.errors import InputError
from leeway_model.joint_history import JointHistory
from leeway_model.people import People
from leeway_model.poses import Array
from leeway_model.robot import Robot
from leeway_model.solids import Obstacle, Region, inside_any, shape_arrays
from leeway_model.timing import FUTURE, FUTURE_TOLERANCE, age_fault

#: The skin has removed the robot from this cloud, and keeps touches, which lie inside the capsules.
SKIN_TOPIC = "skin/points"
#: Clearances are measured with every cloud, and after this many seconds without one.
HEARTBEAT = 0.025


class Distance:
    """Give it joint states through `joints` and clouds through `observe`; then ask for `clearances`.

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
        self._robot, self._topics = robot, list(dict.fromkeys(topics))
        self._stale_after = robot.settings.safety.stale_after
        self.joints = JointHistory(self._stale_after)
        self.odometry, self.fixed_frame = robot.new_odometry(), robot.fixed_frame
        self._names = [*self._topics, *(obstacle.name for obstacle in known)]
        self._shapes = shape_arrays(known)
        self._regions, self._expects_people = regions, expect_people
        self.reset()

    def reset(self) -> None:
        """Forget all clouds, as when the clock jumps back."""
        self._trails = {topic: Trail() for topic in self._topics}
        self.people = People(self._robot.settings.people)
        self._bad_trackers: dict[str, str] = {}
        self._problems: dict[str, str] = {}

    def compile(self) -> None:
        """Run every kernel once, so that the first cloud does not wait for the compiler."""
        trial = Distance(self._robot, [SKIN_TOPIC])
        home = self._robot.configuration("home")
        near = (
            self._robot.segments(home)[-1, 0]
            + self._robot.body.radii[-1] * np.eye(3)
            + self._robot.settings.safety.margin
        )
        for stamp in (0.0, 0.1, 0.2):
            trial.joints.add(stamp, home)
            if trial.odometry:
                trial.odometry.add(stamp, np.zeros(3), np.zeros(3))
            trial.observe(SKIN_TOPIC, stamp, Cloud.of(near), np.eye(4))
        trial.observe_people("", stamp, [skeleton.sighting(["head"], near[:1], [])])
        trial.clearances(stamp)

    def positions_at(self, stamp: float, now: float) -> Array:
        """The joints at a cloud's stamp. Raises `InputError` if that stamp cannot be used."""
        if stamp - now > FUTURE_TOLERANCE:
            raise InputError(FUTURE)
        q = self.joints.at(stamp)
        if q is None:
            raise InputError("there is no joint state at its stamp; check the clocks and use_sim_time")
        return q

    def to_fixed(self, stamp: float | None, points: Array) -> Array:
        """Points (..., 3) of the arm's world frame at that time, in the fixed frame."""
        return poses.apply(self.odometry.fixed_from_root(stamp), points) if self.odometry else points

    def observe(self, topic: str, stamp: float, cloud: Cloud, world_from_cloud: Array) -> None:
        """Replace a topic's points. The robot is removed as it stood at `stamp`."""
        q = self.positions_at(stamp, stamp)
        points = thin(cloud, world_from_cloud, self._robot, q, filtered=topic == SKIN_TOPIC)
        self._trails[topic].add(stamp, self.to_fixed(stamp, points))
        self._problems.pop(topic, None)

    def observe_people(self, tracker: str, stamp: float, sightings: Sequence[skeleton.Sighting]) -> None:
        """Take in everyone whom a tracker sees, in the fixed frame."""
        self.people.observe(tracker, stamp, sightings)
        self._bad_trackers.pop(tracker, None)
        self._bad_trackers.pop("", None)

    def refuse(self, topic: str, problem: str, tracker: str = "") -> None:
        """Record that a topic or tracker sent something unusable. That is a fault until it sends better."""
        if topic == skeleton.TOPIC:
            self._bad_trackers[tracker if tracker in self.people.stamps else ""] = f"{topic}: {problem}"
        else:
            self._problems[topic] = f"{topic}: {problem}"

    def faults(self, now: float) -> tuple[str, ...]:
        """Why the clearances cannot be trusted."""
        newest = self.joints.newest()
        problems = [age_fault("joint_states", newest and newest[0], now, self._stale_after)]
        problems.append(self.odometry.fault(now) if self.odometry else "")
        problems += [
            self._problems.get(topic) or age_fault(topic, trail.stamp, now, self._stale_after)
            for topic, trail in self._trails.items()
        ]
        trackers = {f"{skeleton.TOPIC} from {name}": stamp for name, stamp in self.people.stamps.items()}
        problems += self._bad_trackers.values()
        problems += [age_fault(name, stamp, now, self._stale_after) for name, stamp in trackers.items()]
        if self._expects_people and not trackers and not self._bad_trackers:
            problems.append(age_fault(skeleton.TOPIC, None, now, self._stale_after))
        return tuple(filter(None, problems))

    def sensed(self, now: float) -> Array:
        """(n, 3): the thinned clouds, and points on the people, in the world frame."""
        parts, along = self.people.parts(now), np.linspace(0, 1, 5)[:, None, None, None]
        axes = parts.segments[:, None, 0] * (1 - along) + parts.segments[:, None, 1] * along
        on_people = axes + parts.radii[:, None, None] * np.vstack([np.eye(3), -np.eye(3)])
        points = np.concatenate(
            [*(trail.points for trail in self._trails.values()), on_people.reshape(-1, 3)]
        )
        if self.odometry is None:
            return points
        if self.odometry.fault(now):
            return np.empty((0, 3))
        return poses.apply(poses.inverse(self.odometry.fixed_from_root(now)), points)

    def clearances(self, now: float) -> Clearances:
        """Measure the robot, at its newest joint state, against everything held."""
        newest, faults = self.joints.newest(), self.faults(now)
        if newest is None or age_fault("joint_states", newest[0], now, self._stale_after):
            return Clearances(now, faults=faults)
        try:
            found = self._measure(
                newest[0], self.to_fixed(newest[0], self._robot.segments(newest[1])), faults
            )
            return self.odometry.as_seen_from_root(found) if self.odometry else found
        except InputError as error:
            return Clearances(now, faults=faults or (f"joint_states: {error}",))

    def _measure(self, stamp: float, segments: Array, faults: tuple[str, ...]) -> Clearances:
        body, settings = self._robot.body, self._robot.settings.distance
        on_shapes, shapes = shape_kernels.facing_points(segments, body.radii, *self._shapes, settings.range)
        clouds = [trail.points for trail in self._trails.values()]
        points = np.concatenate([*clouds, on_shapes])
        owners = np.concatenate(
            [np.repeat(np.arange(len(clouds)), list(map(len, clouds))), shapes + len(clouds)]
        )
        approachable, names = inside_any(self._regions, points), self._names
        velocities = np.zeros(points.shape)
        if self.people.stamps:
            parts = self.people.parts(stamp)
            on_people, moving, which = people.facing_points(segments, body.radii, parts, settings.range)
            points, velocities = np.concatenate([points, on_people]), np.concatenate([velocities, moving])
            owners, names = np.concatenate([owners, which + len(names)]), names + parts.names
            approachable = None if approachable is None else np.pad(approachable, (0, len(which)))
        rows = nearest_rows(
            segments, body.radii, body.at_tool, points, approachable, settings.range, settings.directions
        )
        order = np.argsort(rows[2], kind="stable")
        capsules, indices, gaps, surface, normals = (column[order] for column in rows)
        points, owners = points[indices], owners[indices]
        speeds, ages = np.zeros(len(gaps)), np.zeros(len(gaps))
        for owner, trail in enumerate(self._trails.values()):
            if (own := owners == owner).any():
                measured = trail.closing_speeds(segments, body.radii, capsules[own], points[own], gaps[own])
                speeds[own] = trail.with_held(points[own], normals[own], measured)
                ages[own] = stamp - (trail.stamp or 0.0)
        return Clearances(
            stamp,
            tuple(body.links[capsule] for capsule in capsules.tolist()),
            gaps,
            surface,
            points,
            velocities[indices] + speeds[:, None] * normals,
            ages,
            tuple(names[owner] for owner in owners.tolist()),
            faults,
            None if approachable is None else approachable[indices],
        )
