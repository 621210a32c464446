"""The robot's URDF: its own description with the skin's frames added."""

import contextlib
import io
import os
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO
from xml.dom import minidom

import pinocchio as pin
import xacro
from xacro import substitution_args

from leeway_model.errors import InputError
from leeway_model.files.reading import decode_xml, read_bytes
from leeway_model.geometry import link_shapes, poses

MAX_DESCRIPTION_BYTES = 20 << 20


def expand(path: Path, packages: Mapping[str, Path] | None = None, /, **arguments: str) -> ET.Element:
    """The <robot> element of a URDF or xacro file. `packages` helps $(find NAME)."""
    text = _read(path)

    def find(name: str) -> str:
        if (folder := link_shapes.find_package(name, path.parent, packages or {})) is None:
            raise InputError(f"cannot find the package {name}; give --package {name}=PATH, or source it")
        return str(folder)

    try:
        document = minidom.parseString(text)
        with contextlib.redirect_stderr(io.StringIO()), _finding(find):
            xacro.init_stacks(str(path))
            xacro.process_doc(document, mappings=arguments)
        robot = ET.fromstring(document.toxml())
    except Exception as error:  # xacro lets through whatever its expressions and its parser raise.
        raise InputError(f"{path}: not a valid URDF or xacro: {error}") from None
    if robot.tag != "robot":
        raise InputError(f"{path}: expected <robot> at the top, found <{robot.tag}>")
    return robot


def _read(path: str | Path) -> str:
    return decode_xml(read_bytes(Path(path), MAX_DESCRIPTION_BYTES), Path(path))


@contextlib.contextmanager
def _finding(find: Callable[[str], str]) -> Iterator[None]:
    """Make xacro find packages with `find`, and read includes as we do.

    It has no way to be told either, but to replace its own functions.
    """
    original, parse_file = substitution_args._eval_find, xacro.parse
    substitution_args._eval_find = find
    xacro.parse = lambda _, filename: parse_file(_read(os.path.join(xacro.root_dir, filename)))
    try:
        yield
    finally:
        substitution_args._eval_find, xacro.parse = original, parse_file


def weld(urdf: ET.Element, parent: str, child: str, parent_from_child: poses.Array) -> None:
    """Add a fixed joint between two links."""
    joint = ET.SubElement(urdf, "joint", name=f"{child}_weld", type="fixed")
    ET.SubElement(joint, "parent", link=parent)
    ET.SubElement(joint, "child", link=child)
    xyz, rpy = parent_from_child[:3, 3].tolist(), poses.rpy_of(parent_from_child)
    ET.SubElement(joint, "origin", xyz=" ".join(map(str, xyz)), rpy=" ".join(map(str, rpy)))


def refuse_mimics(urdf: str) -> None:
    """Raise `InputError` for a moving joint that follows another, which would be taken for a free one."""
    for joint in ET.fromstring(urdf).iterfind("joint[mimic]") if "<mimic" in urdf else ():
        if joint.get("type") != "fixed":
            raise InputError(f"joint {joint.get('name')} is a mimic joint; the arm's own must all be free")


def position_based_limits(urdf: str) -> dict[str, tuple[float, float]]:
    """The deceleration limit and the velocity offset of each joint that has Franka's tag for them."""
    tag, found = "position_based_velocity_limits", {}
    for joint in ET.fromstring(urdf).iterfind(f"joint[{tag}]") if tag in urdf else ():
        (deceleration,), (offset,) = (
            link_shapes.numbers(joint.find(tag), name, "0")
            for name in ("deceleration_limit", "velocity_offset")
        )
        if min(deceleration, offset) < 0:
            raise InputError(f"{joint.get('name')}: its {tag} has a negative number")
        found[joint.get("name", "")] = (deceleration, offset)
    return found


def parse(urdf: str) -> pin.Model:
    """Pinocchio's model, or an error with the URDF parser's own reason."""
    with _captured_stderr() as complaints:
        try:
            return pin.buildModelFromXML(urdf)
        except (ValueError, RuntimeError) as error:
            complaints.seek(0)
            lines = [line for line in complaints.read().splitlines() if line.startswith("Error:")]
            reason = lines[0].removeprefix("Error:").strip() if lines else error
            raise InputError(f"not a valid URDF: {reason}") from None


@contextlib.contextmanager
def _captured_stderr() -> Iterator[IO[str]]:
    """Capture the process's standard error in a file.

    The URDF parser is C++, and gives its reason only there.
    """
    sys.stderr.flush()
    saved = os.dup(2)
    with tempfile.TemporaryFile("w+", errors="replace") as file:
        os.dup2(file.fileno(), 2)
        try:
            yield file
        finally:
            os.dup2(saved, 2)
            os.close(saved)


def parent_links(urdf: ET.Element) -> dict[str, str]:
    """Each link's parent, in a description that has been checked."""
    ends = ({end.tag: end.get("link", "") for end in joint} for joint in urdf.iterfind("joint"))
    return {each["child"]: each["parent"] for each in ends}


def ancestry(parents: dict[str, str], link: str) -> list[str]:
    """The link and those above it, up to the root."""
    links = [link]
    while links[-1] in parents:
        links.append(parents[links[-1]])
    return links
