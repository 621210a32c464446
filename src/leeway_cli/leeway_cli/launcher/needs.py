"""Which dependency groups a command needs beyond the core. The groups are those of pyproject.toml."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from leeway_bringup.defaults import DEMO_SCENE

#: The libraries of the product's commands. The first start installs them all, so that these work offline.
PRODUCT = ("toolpath", "plots", "bags", "cell")
_TESTING = ("test", "docs", "examples")
_PEERS = {"step": ("peers", "placo"), "camera": ("examples", "octomap"), "motion": ("ompl",)}
_GROUP_OF_TOOL = {
    **dict.fromkeys(("pytest", "py.test", "ruff", "mypy", "dmypy", "lint-imports", "import-linter"), "test"),
    **dict.fromkeys(("hypothesis", "playwright", "hatchling"), "test"),
    "mkdocs": "docs",
}


@dataclass(frozen=True)
class Needs:
    """A command cannot start without the `required` groups. It goes on without the `wanted` ones."""

    required: tuple[str, ...] = ()
    wanted: tuple[str, ...] = ()


def needs_of(options: argparse.Namespace, is_clone: bool) -> Needs:
    """What a parsed command line needs. Only a clone has the tests, and so a use for their tools."""
    command = options.command
    if command == "run":
        return _needs_of_program(options.words) if is_clone else Needs(wanted=PRODUCT)
    if command == "test":
        return Needs((*PRODUCT, *_TESTING))
    if command == "fetch":
        peers = [group for groups in _PEERS.values() for group in groups]
        return Needs(tuple(dict.fromkeys([*PRODUCT, *(_TESTING if is_clone else ()), *peers])))
    used = {
        "toolpath": command not in ("reach", "drive", "pick", "place", "demo")
        or getattr(options, "scene", "") not in ("", DEMO_SCENE),
        "plots": command in ("bench", "toolpath", "add-robot", "schedule", "check"),
        "bags": command in ("calibrate", "replay", "check") or bool(getattr(options, "record", None)),
        "cell": command in ("schedule", "hand-eye") or _uses_cell(options),
    }
    required = tuple(group for group in PRODUCT if used[group])
    return Needs(required, _PEERS.get(options.name, ()) if command == "bench" else ())


def _needs_of_program(words: Sequence[str]) -> Needs:
    """Any program may import Leeway. A tool that is only named, as in `grep ruff FILE`, is only wanted."""
    program = Path(words[0]).name
    if program.startswith("python") and "-m" in words[1:-1]:
        program = words[words.index("-m") + 1]
    required = (_GROUP_OF_TOOL[program],) if program in _GROUP_OF_TOOL else ()
    named = [
        _GROUP_OF_TOOL[word] for word in re.split(r"[\s;&|()]+", " ".join(words)) if word in _GROUP_OF_TOOL
    ]
    return Needs(
        required, tuple(group for group in dict.fromkeys([*PRODUCT, *named]) if group not in required)
    )


def _uses_cell(options: argparse.Namespace) -> bool:
    """Whether there are markers to find. A scene is only glanced at, as there is no YAML reader yet."""
    scene = getattr(options, "scene", "") if options.command in ("demo", "up") else ""
    if getattr(options, "layout", "") or getattr(options, "name", "") == "cell" or scene == "disassembly":
        return True
    try:
        if not Path(scene).expanduser().is_file():
            return False
        with Path(scene).expanduser().open("rb") as file:
            return b"cell:" in file.read(1 << 20).replace(b"\0", b"")
    except (OSError, ValueError):
        return False
