"""Faults: the reasons for which a robot brakes. They become text only in messages and logs."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from leeway_model.errors import InputError

NOTHING_YET = "nothing received yet"
_SEPARATOR = "; "


class FaultKind(Enum):
    """What has gone wrong."""

    #: An input has never been heard, as at every start.
    MISSING = auto()
    #: An input has fallen silent.
    STALE = auto()
    #: An input is stamped ahead of the clock.
    FUTURE = auto()
    #: An input came, and cannot be used.
    INVALID = auto()
    #: A camera sees nothing.
    BLIND = auto()
    #: A camera is not where tf says.
    MISPLACED = auto()
    #: Too many of the skin's sensors give no reading.
    DROPOUT = auto()
    #: A joint or the base does not follow its command.
    FOLLOWING_ERROR = auto()
    #: A node missed its ticks, or the watchdog took over from it.
    OVERRUN = auto()
    #: Time went backwards.
    CLOCK_JUMP = auto()
    #: No command could be computed.
    SOLVER = auto()
    #: Another node's fault, of which its message gives only the text.
    RELAYED = auto()


_TEXTS = {
    FaultKind.DROPOUT: "{detail}",
    FaultKind.FOLLOWING_ERROR: "{source} {detail}",
    FaultKind.OVERRUN: "{source} {detail}",
    FaultKind.CLOCK_JUMP: "{source} {detail}",
    FaultKind.SOLVER: "{source} {detail}",
    FaultKind.RELAYED: "{detail}",
}


@dataclass(frozen=True)
class Fault:
    """One reason to brake. `source` is the topic, joint or node at fault, and `detail` is for the user."""

    kind: FaultKind
    source: str
    detail: str

    def __str__(self) -> str:
        return _TEXTS.get(self.kind, "{source}: {detail}").format(source=self.source, detail=self.detail)


CLOCK_JUMPED = Fault(FaultKind.CLOCK_JUMP, "the clock", "jumped back")
CLOCK_STOPPED = Fault(FaultKind.STALE, "/clock", "time is standing still")


class FaultError(InputError):
    """Refuses a request because of a fault in an input that it needs."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(str(fault))
        self.fault = fault


def invalid(source: str, why: object) -> Fault:
    """The fault of an input that cannot be used."""
    return Fault(FaultKind.INVALID, source, str(why))


def faults_behind(error: InputError) -> tuple[Fault, ...]:
    """The fault for which a request was refused, if it was for one."""
    return (error.fault,) if isinstance(error, FaultError) else ()


def describe(faults: Iterable[Fault]) -> str:
    """The faults as one line for the user. Empty if there are none."""
    return _SEPARATOR.join(map(str, faults))


def read_faults(sender: str, lines: Iterable[str]) -> tuple[Fault, ...]:
    """The faults in another node's message, which can carry only their text.

    An input that the sender still waits for keeps its kind and source. `describe` restores the text.
    """
    faults = []
    for text in (part for line in lines for part in line.split(_SEPARATOR)):
        source, _, detail = text.rpartition(": ")
        if source and detail == NOTHING_YET:
            faults.append(Fault(FaultKind.MISSING, source, detail))
        else:
            faults.append(Fault(FaultKind.RELAYED, sender, text))
    return tuple(faults)
