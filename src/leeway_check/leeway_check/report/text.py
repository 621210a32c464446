"""The findings for a terminal, and as JSON."""

import json
import math
from typing import Any

import numpy as np

from leeway_check.cameras import Camera
from leeway_check.checks.camera_pose import determined
from leeway_check.findings import Finding, Level, counted
from leeway_check.inspection import Inspection

FORMAT_VERSION = 1


def verdict(inspection: Inspection) -> str:
    """Whether the cell may run, in one line."""
    levels = [each.level for each in inspection.findings]
    faults, warnings = (counted(levels.count(level), level.value) for level in (Level.FAULT, Level.WARNING))
    return f"{'fit' if inspection.fit_to_run else 'NOT fit'} to run: {faults}, {warnings}"


def gravest_last(findings: list[Finding]) -> list[Finding]:
    """The findings by level, so that the faults are what is left on the screen."""
    return sorted(findings, key=lambda each: -list(Level).index(each.level))


def as_text(inspection: Inspection) -> str:
    """A line for each finding, with what is needed and the mend under one that has those."""
    lines = []
    for each in gravest_last(inspection.findings):
        label = each.level.value.upper() if each.level in (Level.FAULT, Level.WARNING) else each.level.value
        lines.append(f"{label:<8}{each.check}, {each.subject}: {each.measured}")
        if each.needed and each.level in (Level.FAULT, Level.WARNING):
            lines.append(f"{'':<8}  needed: {each.needed}")
        if each.mend:
            lines.append(f"{'':<8}  {'better' if each.level == Level.OK else 'mend'}: {each.mend}")
    return "\n".join(map(printable, [*lines, verdict(inspection)]))


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a name cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def as_json(inspection: Inspection) -> str:
    """Everything but the pictures."""
    coverage = inspection.coverage
    data = {
        "version": FORMAT_VERSION,
        "robot": inspection.robot.name,
        "fit_to_run": inspection.fit_to_run,
        "findings": [each._asdict() | {"level": each.level.value} for each in inspection.findings],
        "cameras": {topic: _camera(camera) for topic, camera in inspection.cameras.items()},
        "unseen_share": coverage.unseen if coverage else None,
    }
    return json.dumps(_plain(data), indent=2, allow_nan=False) + "\n"


def _camera(camera: Camera) -> dict[str, Any]:
    fit = camera.fit if camera.fit and camera.fit.found else None
    error, uncertainty = (fit.error, fit.uncertainty) if fit else ((None,) * 2, (None,) * 3)
    return {
        "frame": camera.frame,
        "world_from_camera": camera.world_from_camera,
        "link": camera.link or None,
        "link_from_camera": camera.link_from_camera,
        "fitted": fit is not None,
        "determined": fit is not None and determined(fit),
        "error": {"angle": error[0], "position": error[1], "stamp": fit and -fit.guess.lateness},
        "uncertainty": dict(zip(("angle", "position", "stamp"), uncertainty, strict=True)),
        "residual": fit and fit.scatter,
        "correction": camera.correction or None,
    }


def _plain(value: Any) -> Any:
    """Arrays as lists, and None for what is not finite."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | np.ndarray):
        return list(map(_plain, value))
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
