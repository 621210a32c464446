"""What a check says."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

#: A list of names in a finding is cut off after this many.
MOST_NAMES = 6


class Level(Enum):
    """How much a finding matters."""

    #: The cell is not fit to run.
    FAULT = "fault"
    #: It can run, with less room for mishap than it should have.
    WARNING = "warning"
    #: Something to know, or something that could not be checked.
    NOTE = "note"
    OK = "ok"


class Finding(NamedTuple):
    """One result. `check` is a fixed name such as joints.units, and `subject` a topic or a frame."""

    level: Level
    check: str
    subject: str
    measured: str
    needed: str = ""
    mend: str = ""


def judged(amiss: Level | None, check: str, subject: str, measured: str, advice: tuple[str, str]) -> Finding:
    """A finding at the level `amiss`, or else that all is well. `advice` is what is needed, and the mend."""
    needed, mend = advice
    return Finding(amiss or Level.OK, check, subject, measured, needed, mend if amiss else "")


def level_of(fault: bool, warning: bool = False) -> Level | None:
    """The graver of the two that holds, if any."""
    return Level.FAULT if fault else Level.WARNING if warning else None


def listed(names: Iterable[str]) -> str:
    """Names in a line, however many there are."""
    names = list(names)
    more = f" and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return ", ".join(names[:MOST_NAMES]) + more


def counted(count: int, thing: str) -> str:
    """Such as 1 pose, or 2 poses."""
    return f"{count} {thing}{'' if count == 1 else 's'}"


def source_setting(topic: str, key: str, value: float) -> str:
    """How to give a sensor's topic that setting."""
    return f"set sources: {{{topic}: {{{key}: {float(f'{value:.2g}')}}}}} in robot.yaml"
