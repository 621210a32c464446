"""Settings as frozen dataclasses: one definition gives the check, the ROS parameter and the docs row."""

import dataclasses
import functools
import math
import numbers
import reprlib
import types
import typing
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypeVar

from leeway_model.errors import InputError, unknown

Vector = tuple[float, float, float]
ZERO = (0.0, 0.0, 0.0)
REQUIRED: Any = dataclasses.MISSING
MAX_ITEMS = 1000
MAX_MAGNITUDE = 1e6


def setting(
    default: Any,
    doc: str,
    unit: str = "",
    *,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
    live: bool = True,
) -> Any:
    """A field of a `Settings` class. The bounds apply to each number in it.

    One that is not `live` cannot change while the controller runs.
    """
    metadata = {"doc": doc, "unit": unit, "above": above, "least": least, "most": most, "live": live}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=default.copy, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    """The base of every block of settings.

    It checks and converts every field when built. Subclasses add checks across fields in `check`.
    """

    def __post_init__(self) -> None:
        kind: type = type(self)
        for field in dataclasses.fields(self):
            with within(field.name):
                value = _convert(getattr(self, field.name), _hints(kind)[field.name], field.metadata)
            object.__setattr__(self, field.name, value)
        self.check()

    def check(self) -> None:
        """Raise `InputError` if the fields contradict each other."""


S = TypeVar("S", bound=Settings)


def build(kind: type[S], data: object) -> S:
    """Settings from a mapping as YAML gives it."""
    if isinstance(data, kind):
        return data
    data = {} if data is None else data
    fields = {field.name: field for field in dataclasses.fields(kind)}
    if not isinstance(data, Mapping):
        raise InputError(f"expected a mapping with keys among {', '.join(fields)}; got {reprlib.repr(data)}")
    for key in data:
        if key not in fields:
            raise unknown("setting", key, fields)
    for name, field in fields.items():
        if field.default is REQUIRED and field.default_factory is REQUIRED and name not in data:
            raise InputError(f"{name} is missing ({field.metadata['doc']})")
    return kind(**data)


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@functools.cache
def _hints(kind: type) -> dict[str, Any]:
    return typing.get_type_hints(kind)


def _convert(value: Any, hint: Any, bounds: Mapping[str, Any]) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if hint is Any:
        return value
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _convert(value, arguments[0], bounds)
    if origin is Literal:
        if value not in arguments:
            raise unknown("value", value if isinstance(value, str) else reprlib.repr(value), arguments)
        return value
    if origin is tuple:
        return _sequence(value, arguments, bounds)
    if origin is dict:
        return _mapping(value, arguments[1], bounds)
    if issubclass(hint, Settings):
        return build(hint, value)
    if hint in (int, float):
        return _number(value, hint, bounds)
    if not isinstance(value, hint):
        raise InputError(f"expected {'true or false' if hint is bool else 'text'}, got {reprlib.repr(value)}")
    return value


def _sequence(value: Any, hints: tuple[Any, ...], bounds: Mapping[str, Any]) -> tuple[Any, ...]:
    any_length = hints[-1] is Ellipsis
    if not isinstance(value, list | tuple) or not (any_length or len(value) == len(hints)):
        raise InputError(
            f"expected a list{'' if any_length else f' of {len(hints)}'}, got {reprlib.repr(value)}"
        )
    if len(value) > MAX_ITEMS:
        raise InputError(f"{len(value)} items is over the limit of {MAX_ITEMS}")
    items = []
    for index, item in enumerate(value):
        with within(f"item {index + 1}"):
            items.append(_convert(item, hints[0 if any_length else index], bounds))
    return tuple(items)


def _mapping(value: Any, hint: Any, bounds: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(value, Mapping) or len(value) > MAX_ITEMS:
        raise InputError(f"expected a mapping of at most {MAX_ITEMS} names, got {reprlib.repr(value)}")
    items = {}
    for key, item in value.items():
        if not isinstance(key, str):
            raise InputError(f"the name {key!r} is not text; put it in quotes")
        with within(key):
            items[key] = _convert(item, hint, bounds)
    return items


def _number(value: Any, kind: type, bounds: Mapping[str, Any]) -> Any:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"expected a finite number, got {reprlib.repr(value)}")
    number = float(value)
    unit = f" {bounds['unit']}".rstrip()
    if kind is int and not number.is_integer():
        raise InputError(f"expected a whole number, got {value}")
    least = -MAX_MAGNITUDE if bounds["least"] is None else bounds["least"]
    most = MAX_MAGNITUDE if bounds["most"] is None else bounds["most"]
    if bounds["above"] is not None and number <= bounds["above"]:
        raise InputError(f"must be above {bounds['above']:g}{unit}, got {value}")
    if number < least:
        raise InputError(f"must be at least {least:g}{unit}, got {value}")
    if number > most:
        raise InputError(f"must be at most {most:g}{unit}, got {value}")
    return kind(number)
