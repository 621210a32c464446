"""What is kept of a recording, or of some seconds of a running system. Its size is bounded."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot.held import Held
from leeway_model.sensing.depth import Calibration

#: Only the first so many messages are judged.
MAX_MESSAGES = 5_000_000
MAX_CAMERAS, MAX_TOPICS = 8, 2000
#: A larger frame is thinned to about this many points.
FRAME_POINTS = 120_000
#: Of one camera, at most this many frames are kept, and this many bytes.
MOST_FRAMES, MOST_BYTES = 240, 64 << 20
#: Of joint positions and commands, at most one row is kept in this many seconds.
ROW_PERIOD = 0.004
#: And at most this many numbers of one topic.
MOST_NUMBERS = 8_000_000


class Kind(Enum):
    """What a topic carries."""

    JOINTS = auto()
    DEPTH = auto()
    CLOUD = auto()
    RANGES = auto()
    PEOPLE = auto()


class Offer(NamedTuple):
    """A publisher's QoS. A recording does not name the `node`."""

    reliable: bool
    latched: bool
    node: str = ""


class Table:
    """Rows of numbers over time. When it is full it drops every other row, and takes them half as often."""

    def __init__(self, width: int, most: int = MOST_NUMBERS) -> None:
        self._width, self._most, self._period, self._last = width + 1, most, ROW_PERIOD, -math.inf
        self._numbers = array("d")

    def add(self, time: float, values: Sequence[float]) -> None:
        """Offer a row. `time` must not go back."""
        if time - self._last >= 0.99 * self._period:
            self._last = time
            self._numbers.append(time)
            self._numbers.extend(values)
            if len(self._numbers) > self._most:
                self._numbers, self._period = array("d", self.rows[::2].tobytes()), 2 * self._period

    @property
    def rows(self) -> Array:
        """(n, 1 + width): the time, and then the values."""
        return np.array(self._numbers).reshape(-1, self._width)


class Frame(NamedTuple):
    """One depth image or cloud, thinned, in its message's own units."""

    #: Which of its topic's messages it is, and its frame_id.
    number: int
    frame: str
    #: For an image: (h, w) depths, at every `stride`th row and column. For a cloud: (h, w, 3) or (n, 3).
    data: Array
    stride: int
    #: The message's width and height, and an image's encoding.
    size: tuple[int, int]
    encoding: str = ""


@dataclass
class Stream:
    """The messages of one topic. Each set of joints on a topic is a stream of its own."""

    topic: str
    kind: Kind
    #: For each message: when it came, by the recorder's clock, and its stamp. In seconds.
    arrivals: "array[float]" = field(default_factory=lambda: array("d"))
    stamps: "array[float]" = field(default_factory=lambda: array("d"))
    #: The frames that it names, or the joints.
    names: dict[str, None] = field(default_factory=dict)
    #: Why a message could not be read, if one could not.
    problem: str = ""
    #: For joints: at each arrival, the message's number and the positions.
    positions: Table | None = None
    #: For a camera: frames spread evenly over its messages.
    frames: list[Frame] = field(default_factory=list)
    frame_step: int = 1
    #: For range sensors: how many readings were looked at, how many were valid, and the last one's sizes.
    readings: int = 0
    valid: int = 0
    reach: float = 0.0
    field_of_view: float = 0.0

    def offer_frame(self, read: Callable[[int], Frame]) -> None:
        """Keep the newest message's frame, if its turn has come. `read` is given its number."""
        number = len(self.stamps) - 1
        if number % self.frame_step == 0:
            self.frames.append(read(number))
            if len(self.frames) > MOST_FRAMES or sum(each.data.nbytes for each in self.frames) > MOST_BYTES:
                self.frame_step *= 2
                self.frames = [each for each in self.frames if each.number % self.frame_step == 0]


@dataclass
class Edge:
    """What tf has said of one frame's pose in its parent."""

    #: Every parent that it has been given.
    parents: dict[str, None]
    static: bool
    #: The first pose, as x y z qx qy qz qw. If it has changed since: at each arrival, the stamp and the pose.
    first: tuple[float, ...]
    changes: Table | None = None
    #: When it last came, and the longest time without it, in seconds.
    heard_at: float = math.nan
    longest_silence: float = 0.0


@dataclass
class Commands:
    """What was sent to a ros2_control controller."""

    #: position, velocity, effort or trajectory.
    output: str
    #: A trajectory's joints. The others do not name theirs.
    joints: tuple[str, ...]
    width: int
    #: At each arrival: the values. A trajectory's follow the time that is asked for, and 1 if that counts
    #: from the arrival.
    table: Table
    #: How often a position has leapt and at once leapt back, and the last two that came.
    leaps: int = 0
    recent: tuple[Array, ...] = ()


@dataclass
class Log:
    """All that the checks look at. Topics' names are absolute."""

    live: bool
    #: Every topic's type, used or not, and its publishers as far as they are known.
    types: dict[str, str] = field(default_factory=dict)
    offers: dict[str, list[Offer]] = field(default_factory=dict)
    streams: list[Stream] = field(default_factory=list)
    #: Each camera_info topic's last message, and its frame.
    infos: dict[str, tuple[Calibration, str]] = field(default_factory=dict)
    #: By the child frame.
    edges: dict[str, Edge] = field(default_factory=dict)
    #: At each arrival: what /clock said.
    clock: Table = field(default_factory=lambda: Table(1))
    #: The topics of the drives' commands, and what came on those that were used.
    command_topics: list[str] = field(default_factory=list)
    commands: dict[str, Commands] = field(default_factory=dict)
    #: The drives' own trajectory actions that were busy with a goal.
    busy_actions: set[str] = field(default_factory=set)
    description: str = ""
    held: tuple[Held, ...] = ()
    messages: int = 0

    def of_kind(self, *kinds: Kind) -> list[Stream]:
        """The streams of those kinds."""
        return [stream for stream in self.streams if stream.kind in kinds]

    @property
    def sensors(self) -> list[Stream]:
        """Every stream but the joints'."""
        return [stream for stream in self.streams if stream.kind != Kind.JOINTS]
