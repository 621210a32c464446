"""Reads MoveIt's joint_limits.yaml."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from leeway_model.errors import InputError
from leeway_model.files.reading import read_yaml
from leeway_model.robot.chain import Chain
from leeway_model.settings import within

#: For each kind of limit, MoveIt's keys and ours.
KEYS = {
    "position": {"min_position": "lower", "max_position": "upper"},
    "velocity": {"max_velocity": "velocity"},
    "acceleration": {"max_acceleration": "acceleration"},
    "deceleration": {"max_deceleration": "deceleration"},
    "jerk": {"max_jerk": "jerk"},
}
DEEPEST = 5
#: A limit this near the URDF's is left to the URDF, since rounding could take it beyond.
SAME = 1e-3


def read_limits(file: Path, chain: Chain, notes: list[str]) -> dict[str, dict[str, float]]:
    """The limits that the file switches on, for each of the chain's joints that it names, as in robot.yaml.

    None goes beyond the URDF's. What was changed or left out is added to `notes`.
    """
    data = read_yaml(file)
    with within(file):
        if not isinstance(table := _table(data, DEEPEST), dict):
            raise InputError("expected MoveIt's joint_limits, with a block for each joint")
        if not table.keys() & set(chain.joint_names):
            named = ", ".join(map(str, list(table)[:8])) or "none"
            raise InputError(f"it names none of the joints {', '.join(chain.joint_names)}, but {named}")
        found = {}
        for j, name in enumerate(chain.joint_names):
            with within(name):
                found[name] = given = _joint(table.get(name) or {})
            fastest = chain.velocity[j] or math.inf
            bounds = (("lower", -1, chain.lower[j]), ("upper", 1, chain.upper[j]), ("velocity", 1, fastest))
            for key, outwards, bound in bounds:
                if key in given and (beyond := outwards * (given[key] - bound)) > -SAME:
                    del given[key]
                    if beyond > SAME:
                        notes.append(
                            f"{file.name} gives {name} a wider {key} limit than the URDF's, which stays"
                        )
    if others := [str(name) for name in table if name not in chain.joint_names]:
        notes.append(f"{file.name} also names {', '.join(others)}, which Leeway does not move")
    return found


def _table(data: Any, depth: int) -> Any:
    """The block `joint_limits`, which a ROS parameter file has further down."""
    if not isinstance(data, dict) or not depth:
        return None
    below = (_table(value, depth - 1) for value in list(data.values())[:10])
    return data.get("joint_limits") or next(filter(None, below), None)


def _joint(block: Any) -> dict[str, float]:
    if not isinstance(block, Mapping):
        raise InputError("expected a block of limits")
    found = {}
    for kind, keys in KEYS.items():
        flag = f"has_{kind}_limits"
        if not isinstance(switched_on := block.get(flag, True), bool):
            raise InputError(f"{flag}: expected true or false, got {switched_on!r}")
        for theirs, ours in keys.items() if switched_on else ():
            if (value := block.get(theirs)) is None:
                continue
            if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
                raise InputError(f"{theirs}: expected a number, got {value!r}")
            if kind == "deceleration":  # Pilz's planner writes it as a negative number.
                value = abs(value)
            if kind != "position" and value <= 0:
                if flag not in block:
                    continue
                raise InputError(f"{theirs} must be above 0, or else {flag} false")
            found[ours] = float(value)
    if "deceleration" in found:
        found["acceleration"] = min(found.pop("deceleration"), found.get("acceleration", math.inf))
    return found
