"""The robot's URDF: its own description with the skin's frames added."""

import contextlib
import io
import os
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.dom import minidom

import pinocchio as pin
import xacro

from leeway_model.errors import InputError
from leeway_model.files import read_bytes

MAX_DESCRIPTION_BYTES = 20 << 20


def expand(path: Path, **arguments: str) -> ET.Element:
    """The <robot> element of a URDF or xacro file."""
    data = read_bytes(path, MAX_DESCRIPTION_BYTES)
    try:
        document = minidom.parseString(data)  # From bytes, so that the file's own encoding counts.
        with contextlib.redirect_stderr(io.StringIO()):
            xacro.init_stacks(str(path))
            xacro.process_doc(document, mappings=arguments)
        robot = ET.fromstring(document.toxml())
    except Exception as error:  # xacro lets through whatever its expressions and its parser raise.
        raise InputError(f"{path}: not a valid URDF or xacro: {error}") from None
    if robot.tag != "robot":
        raise InputError(f"{path}: expected <robot> at the top, found <{robot.tag}>")
    return robot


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
    """The parser is C++, and gives its reason only on the process's standard error."""
    sys.stderr.flush()
    saved = os.dup(2)
    with tempfile.TemporaryFile("w+", errors="replace") as file:
        os.dup2(file.fileno(), 2)
        try:
            yield file
        finally:
            os.dup2(saved, 2)
            os.close(saved)
