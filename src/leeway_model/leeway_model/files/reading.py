"""Reads text and YAML as people save them."""

import codecs
import math
import re
from pathlib import Path
from typing import Any

import yaml

from leeway_model.errors import InputError

MAX_YAML_BYTES = 1 << 20


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The whole file, or an error if it cannot be read or is over `max_bytes`."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        if path.stat().st_size > max_bytes:
            raise InputError(f"{path}: larger than the limit of {max_bytes >> 20} MiB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def decode(data: bytes, path: Path) -> str:
    """Text from UTF-8, or from the encoding that its byte-order mark names."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None


def decode_any(data: bytes, path: Path) -> str:
    """Decode a file of numbers, whatever its encoding.

    Numbers are the same in every code page, so only names can come out wrong.
    """
    try:
        return decode(data, path)
    except InputError:
        return data.decode("cp1252", "replace")


def decode_xml(data: bytes, path: Path) -> str:
    """Decode XML by its declaration, and drop that.

    A byte-order mark overrules the declaration, since editors leave that as it was.
    """
    stated = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"'](?!utf)([\w.-]+)", data, re.IGNORECASE)
    try:
        text = data.decode(stated[1].decode()) if stated else decode(data, path)
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{path}: not in the encoding that it declares: {error}") from None
    return re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", text)


class _Loader(yaml.SafeLoader):
    """A safe YAML loader that refuses a repeated key, which YAML would drop silently."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(None, None, f"{key.value!r} appears twice", key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


# YAML 1.1 reads 1e-3 as text, and 010 as eight.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)
_Loader.add_constructor(
    "tag:yaml.org,2002:int",
    lambda _, node: int(node.value) if re.fullmatch(r"[-+]?\d{1,18}", node.value) else node.value,
)
# As in Universal Robots' files.
_Loader.add_constructor("!degrees", lambda _, node: math.radians(float(node.value)))


def read_yaml(path: Path) -> Any:
    """Whatever a YAML file holds."""
    text = decode(read_bytes(path, MAX_YAML_BYTES), path)
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None


def read_versioned(path: Path, version: int) -> dict[str, Any]:
    """A YAML mapping whose `version` is the one given, without that key."""
    data = read_yaml(path)
    if not isinstance(data, dict) or "version" not in data:
        raise InputError(f"{path}: expected YAML settings with the line 'version: {version}'")
    found = data.pop("version")
    if found != version or isinstance(found, bool):
        shown = repr(found) if isinstance(found, int | float | str) else "not a number"
        raise InputError(f"{path}: format version is {shown}; this release reads version {version}")
    return data
