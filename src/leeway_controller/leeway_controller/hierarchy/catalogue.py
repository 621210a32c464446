"""Finds tasks and laws by the names of their modules."""

import functools
import importlib
import pkgutil
import reprlib
from types import ModuleType
from typing import Any

from leeway_model.errors import InputError, unknown
from leeway_model.robot import Robot
from leeway_model.settings import build, within


@functools.cache
def classes(package: ModuleType, kind: str) -> dict[str, Any]:
    """By module name, the class that each module of the package gives as TASK or LAW."""
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    names = [name for name in names if not name.endswith("_kernels")]
    return {
        name: getattr(importlib.import_module(f"{package.__name__}.{name}"), kind.upper()) for name in names
    }


def make(package: ModuleType, kind: str, entry: object, robot: Robot) -> tuple[str, Any]:
    """The name and the object for an entry of robot.yaml, which is a name or `name: {settings}`."""
    if isinstance(entry, str):
        entry = {entry: None}
    if not isinstance(entry, dict) or len(entry) != 1:
        raise InputError(f"expected a {kind}'s name, or 'name: {{settings}}'; got {reprlib.repr(entry)}")
    [(name, data)] = entry.items()
    choices = classes(package, kind)
    if name not in choices:
        raise unknown(kind, name, choices)
    with within(name):
        return name, choices[name](robot, build(choices[name].settings_type, data))
