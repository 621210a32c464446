"""What a tick knows: the robot's kinematics, its gaps, and where it should go."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leeway_controller.state import observer_kernels, row_kernels
from leeway_controller.state.gaps import Gaps, Legend
from leeway_controller.state.observer_kernels import Sensed, Shape
from leeway_controller.state.own_gaps import OwnGaps
from leeway_controller.state.sliding import NO_SLIDING, Sliding
from leeway_controller.state.surroundings import Surroundings
from leeway_model.compiled import floats
from leeway_model.geometry.poses import Array
from leeway_model.goal import FreeAxes
from leeway_model.packed import pack
from leeway_model.robot import Robot
from leeway_model.robot.foot import ELSEWHERE
from leeway_model.sensing.clearances import NO_KINDS, Clearances, group_masks

#: The tasks exempt this many bodies, the shoulder's, from every point at the arm's foot.
SHOULDER_BODIES = 2


@dataclass(frozen=True, eq=False)
class Target:
    """Where the arm should go in this tick.

    It is a tool pose, or with `world_from_target` None, the joint positions `configuration`.

    With both, the robot is holding still, and `configuration` is the posture to return to.
    """

    world_from_target: Array | None
    free_axes: FreeAxes = FreeAxes.NONE
    configuration: Array | None = None
    speed_scale: float = 1.0
    #: The share, from 0 to 1, that the tasks keep of their distance beyond the safety margin.
    buffer: float = 1.0
    #: How fast `configuration` moves, if it is a point of a plan.
    velocity: Array | None = None
    #: How fast the pose moves, in world axes: linear, then angular.
    twist: Array | None = None
    #: Whether the pose is a goal, whose last centimetres are to be covered quickly.
    arriving: bool = False
    #: Whether the arm is on a way that was planned round the known obstacles, the limits and the robot
    #: itself. The tasks then leave those to the safety stage, as they would only slow the arm.
    planned: bool = False

    def keep(self, preferred: float, margin: float) -> float:
        """The distance to keep now (m): `preferred` with the whole buffer, down to `margin` with none."""
        return row_kernels.kept_distance(preferred, margin, self.buffer)


class State(NamedTuple):
    """All that the tasks and the safety stage know of the robot at joint positions `q`.

    Everything is in the world frame. No later tick writes to its arrays, so they may be kept.
    """

    q: Array
    twists: Array
    world_from_tool: Array
    #: (6, n): the tool's linear then angular velocity.
    tool_jacobian: Array
    obstacles: Gaps
    #: The same for the safety stage, with the points as `Sliding` places them.
    guarded: Gaps
    #: Between the robot's own links, and to the floor.
    own: OwnGaps
    target: Target
    #: The capsules' axes (m, 2, 3).
    segments: Array
    #: All that is held, for the check of the way to a stop. None leaves that check out.
    surroundings: Surroundings | None
    #: The tick's time, in seconds.
    time: float
    #: The joints' velocities, as planned in the last tick.
    v: Array


class Observer:
    """Measures the robot's body against the latest obstacle points, itself and the floor."""

    def __init__(self, robot: Robot, surroundings: Surroundings | None = None) -> None:
        self._robot, self._surroundings = robot, surroundings
        chain, body, safety = robot.chain, robot.body, robot.settings.safety
        moving = np.flatnonzero(body.bodies > 0)
        self._shape = tuple(
            Shape(
                parent_from_joint=chain.parent_from_joint,
                axes=chain.axes,
                prismatic=chain.prismatic,
                body_from_tool=chain.body_from_tool,
                bodies=body.bodies,
                segments=body.segments,
                radii=body.radii,
                pairs=body.pairs,
                grounded=body.grounded,
                planes=body.planes,
                moving=moving,
            )
        )
        self._bodies, self._at_tool = body.bodies[moving], body.at_tool[moving]
        self._body = body
        self._allowance = safety.margin - safety.margin_to_known
        self._sort(Clearances(0.0))

    def state(
        self,
        q: Array,
        clearances: Clearances,
        target: Target,
        now: float,
        sliding: Sliding | None = None,
        *,
        v: Array | None = None,
    ) -> State:
        """The state at `q`. An obstacle that was closing is taken to have come on since it was sensed."""
        if clearances is not self._sorted:
            self._sort(clearances)
        allowance, legend = 0.0, self._legend
        if legend.has_known:
            allowance = self._allowance + (self._robot.settings.distance.range if target.planned else 0.0)
        q = self._robot.chain.positions(q)
        twists, world_from_tool, tool_jacobian, segments, own, rows, second, least = observer_kernels.measure(
            self._packed,
            sliding.fields if sliding else NO_SLIDING,
            q,
            float(now - clearances.stamp),
            allowance,
        )
        return State(
            q,
            twists,
            world_from_tool,
            tool_jacobian,
            Gaps(rows[:second], twists, least[0], legend, allowance),
            Gaps(rows[second:], twists, least[1], legend),
            OwnGaps(own, self._body, segments, twists),
            target,
            segments,
            self._surroundings,
            now,
            0.0 * q if v is None else v,
        )

    def _sort(self, clearances: Clearances) -> None:
        """Work out once what each tick needs to know of new clearances."""
        settings = self._robot.settings
        approachable, known = clearances.approachable, clearances.known
        exempt_bodies = clearances.exempt_bodies
        kinds = clearances.kinds(settings.separation)
        has_kinds = bool(kinds.any())
        groups = guarded_groups = group_masks(self._bodies, self._at_tool, approachable, exempt_bodies)
        if exempt_bodies is not None:
            # The shoulder cannot get away from its foot, and need not try.
            for_tasks = np.where(exempt_bodies == ELSEWHERE, ELSEWHERE, SHOULDER_BODIES)
            groups = group_masks(self._bodies, self._at_tool, approachable, for_tasks)
        self._sorted = clearances
        self._legend = Legend(
            self._body.links, clearances.sources, approachable is not None, has_kinds, known is not None
        )
        sensed = Sensed(
            points=floats(clearances.obstacle_points),
            velocities=floats(clearances.obstacle_velocities),
            ages=floats(clearances.ages),
            lags=floats(clearances.lags),
            kinds=kinds if has_kinds else NO_KINDS,
            approachable=np.array(() if approachable is None else approachable, bool),
            known=np.array(() if known is None else known, bool),
            groups=groups,
            guarded_groups=guarded_groups,
            has_foot=exempt_bodies is not None,
            limit=settings.distance.range,
            most=settings.distance.directions,
        )
        self._packed = pack((self._shape, tuple(sensed)))
