"""Readers of command-line values. Standard library only."""

import argparse
import math
from collections.abc import Callable


def finite(text: str) -> float:
    """A finite number."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text.strip()!r} is not a finite number")


def whole(least: int, most: int, what: str = "whole number") -> Callable[[str], int]:
    """A reader of whole numbers in that range."""

    def read(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"{text.strip()!r} is not a {what} from {least} to {most}")
        return int(text)

    return read


def listed(text: str) -> tuple[str, ...]:
    """Words divided by commas."""
    return tuple(word.strip() for word in text.split(","))


def named(form: str) -> Callable[[str], tuple[str, tuple[float, ...]]]:
    """A reader of NAME=A,B with as many numbers as `form` shows."""

    def read(text: str) -> tuple[str, tuple[float, ...]]:
        name, _, values = text.rpartition("=")
        if not name or values.count(",") != form.count(","):
            raise argparse.ArgumentTypeError(f"expected {form}, got {text!r}")
        return name, tuple(map(finite, values.split(",")))

    return read


def positive(text: str) -> float:
    """A finite number above zero."""
    if (value := finite(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not above 0")
    return value


def assignment(text: str) -> tuple[str, str]:
    """NAME=VALUE, or NAME:=VALUE as xacro writes it."""
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, got {text!r}")
    return name.removesuffix(":"), value
