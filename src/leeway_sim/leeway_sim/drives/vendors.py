"""What sets each vendor's drive apart.

The rates, the gains and the wrapping are those of the vendors' ROS drivers. The servos' lags, the stiction
and the messages' latency are assumptions.
"""

from dataclasses import dataclass

from leeway_model.errors import unknown


@dataclass(frozen=True, kw_only=True)
class DriveModel:
    """A manager, the arm's own servos and the joint states that come back. Times are in seconds."""

    #: The manager's cycles a second.
    rate: float
    #: A command reaches the manager after a time between these two.
    latency: tuple[float, float] = (0.0002, 0.003)
    #: How far the servos run behind their reference.
    lag: float = 0.02
    #: The time constant with which that reference follows the commands. The speed slider stretches it.
    smoothing: float = 0.0
    #: Whether the speed slider also slows the trajectory controller's clock.
    scaled: bool = False
    #: Whether it is an FR3: the trajectory controller gives torques, and a breach of the limits is refused.
    franka: bool = False
    #: How far short of its command friction can leave a joint under those torques, in radians.
    stiction: float = 0.0
    #: Whether positions are reported from -pi to pi, and commands are followed the short way round.
    wraps: bool = False
    #: The most joint states a second, the messages that each is split into, and the share that is overtaken.
    state_rate: float = 1000.0
    parts: int = 1
    overtaken: float = 0.0

    @property
    def timestep(self) -> float:
        """The longest step of the physics that shows each of the manager's cycles."""
        return 0.002 if self.rate == 500 else 0.001


DRIVES = {
    "ur": DriveModel(rate=500, lag=0.008, smoothing=0.03, scaled=True),
    "franka": DriveModel(rate=1000, stiction=0.005, franka=True),
    "kinova": DriveModel(rate=1000, wraps=True),
    "xarm": DriveModel(rate=150, state_rate=100),
    "unordered": DriveModel(rate=1000, parts=2, overtaken=0.2),
}


def drive_named(name: str) -> DriveModel | None:
    """The drive of that name. The empty name is the simulator's own drive, which is None."""
    if name and name not in DRIVES:
        raise unknown("drive", name, DRIVES)
    return DRIVES.get(name)
