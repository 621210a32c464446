"""The exception for users' mistakes."""

from collections.abc import Iterable

MAX_CHOICES_SHOWN = 40


class InputError(ValueError):
    """Bad input. The message names the cause and is shown without a traceback."""


def unknown(kind: str, name: object, choices: Iterable[object]) -> InputError:
    """The error for a name that is not among `choices`."""
    names = [str(choice) for choice in choices]
    listed = ", ".join(names[:MAX_CHOICES_SHOWN]) or "none"
    if len(names) > MAX_CHOICES_SHOWN:
        listed += f" and {len(names) - MAX_CHOICES_SHOWN} more"
    return InputError(f"unknown {kind} {name!r}; valid choices: {listed}")
