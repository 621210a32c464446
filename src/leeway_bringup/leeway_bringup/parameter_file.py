"""The user's ROS parameter file."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from leeway_model.errors import InputError
from leeway_model.files.reading import read_yaml

Plain = str | bool | int | float
Parameter = Plain | tuple[Plain, ...]
_MARK = "ros__parameters"
_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}
#: YAML's aliases can make a small file endless.
_MOST_ENTRIES = 10_000


class ParameterFile:
    """A ROS parameter file, read and checked, from which each node's parameters can be looked up.

    It has blocks of parameters, each under a node's name. As in ROS, * is one part of a name and ** is any.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._entries = path, list[tuple[str, str, Parameter]]()
        try:
            for count, (keys, value) in enumerate(_leaves((), read_yaml(path))):
                if count > _MOST_ENTRIES:
                    raise InputError(f"{path}: over the limit of {_MOST_ENTRIES} parameters")
                self._add(keys, value)
        except RecursionError:
            raise InputError(f"{path}: it is nested too deeply") from None

    def _add(self, keys: tuple[str, ...], value: Any) -> None:
        if _MARK not in keys[1:-1]:
            raise InputError(f"{self.path}: expected NODE: {_MARK}: NAME: VALUE; found {': '.join(keys)!r}")
        mark = keys.index(_MARK, 1)
        name = ".".join(keys[mark + 1 :])
        items = value if isinstance(value, list) else [value]
        usable = all(isinstance(x, str | int) or (isinstance(x, float) and math.isfinite(x)) for x in items)
        if not usable or len(set(map(type, items))) > 1:
            raise InputError(
                f"{self.path}: {name} must be text, a number, a switch or a list of one of those"
            )
        parts = filter(None, "/".join(keys[:mark]).split("/"))
        pattern = "".join(_WILDCARDS.get(part, "/" + re.escape(part)) for part in parts)
        self._entries.append((pattern, name, tuple(value) if isinstance(value, list) else value))

    def of(self, node: str) -> dict[str, Parameter]:
        """The parameters for a node's full name. A later block overrides an earlier one."""
        return {name: value for pattern, name, value in self._entries if re.fullmatch(pattern, node)}


def _leaves(keys: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict) and value:
        for key, item in value.items():
            yield from _leaves((*keys, str(key)), item)
    else:
        yield keys, value
