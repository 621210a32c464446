"""Where the shipped robots, scenes and descriptions are."""

import os
from collections.abc import Iterable
from pathlib import Path

from leeway_model.errors import InputError, unknown


def share_dir() -> Path:
    """The folder that holds config/ and urdf/: the checkout, or leeway_bringup's installed share."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    installed = [Path(prefix, "share", "leeway_bringup") for prefix in prefixes]
    for folder in [*Path(__file__).resolve().parents, *installed]:
        if (folder / "urdf" / "skin.xacro").is_file():
            return folder
    raise InputError("cannot find Leeway's config and urdf folders: build and source leeway_bringup")


def outside_data() -> Path:
    """Where the benchmarks look for public recordings, which are not part of Leeway."""
    return share_dir().parent / "shared" / "data"


def shipped_robots() -> dict[str, Path]:
    """The robot.yaml of each shipped robot, by its name."""
    return {file.parent.name: file for file in sorted(share_dir().glob("config/robots/*/robot.yaml"))}


def robot_file(name_or_path: str | Path) -> Path:
    """The robot.yaml of a shipped robot or of a robot folder."""
    path = Path(name_or_path).expanduser()
    return _choose(
        "robot", name_or_path, shipped_robots(), path / "robot.yaml" if os.path.isdir(path) else path
    )


def scene_file(name_or_path: str | Path, others: Iterable[str] = ()) -> Path:
    """The file of a shipped scene, or the user's own. An error also lists the `others`."""
    shipped = {file.stem: file for file in sorted(share_dir().glob("config/scenes/*.yaml"))}
    return _choose("scene", name_or_path, shipped, Path(name_or_path).expanduser(), others)


def _choose(
    kind: str, asked: str | Path, shipped: dict[str, Path], own: Path, others: Iterable[str] = ()
) -> Path:
    if isinstance(asked, str) and asked in shipped:
        return shipped[asked]
    if os.path.isfile(own):
        return own.absolute()
    raise InputError(f"{unknown(kind, str(asked), [*shipped, *others])}, or a path (there is no file {own})")
