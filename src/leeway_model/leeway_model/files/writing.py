"""Writes files and folders whole, or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from leeway_model.errors import InputError


def write_whole(path: str | Path, content: str | bytes) -> None:
    """Replace `path` with `content`, or leave it as it was."""
    target = Path(path).resolve()
    partial = target.parent / f".leeway-{secrets.token_hex(6)}.part"
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    try:
        with partial.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if os.path.exists(partial):
            partial.unlink()


def rounded(value: Any, digits: int) -> Any:
    """Nested mappings, sequences and arrays as plain dicts, lists and rounded floats."""
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [rounded(item, digits) for item in value]
    return round(float(value), digits) + 0.0 if isinstance(value, float) else value


def to_yaml(data: Mapping[str, Any], heading: Iterable[str]) -> str:
    """Format data as YAML, under `heading` as comments.

    Each entry of a list of mappings goes on one line.
    """

    def entries(dumper: yaml.SafeDumper, items: list[Any]) -> yaml.Node:
        node = dumper.represent_list(items)
        for item in node.value:
            if not isinstance(item, yaml.ScalarNode):
                item.flow_style = True
        return node

    dumper: Any = type("Dumper", (yaml.SafeDumper,), {})
    dumper.add_representer(list, entries)
    comments = "".join(f"# {' '.join(filter(str.isprintable, line.split()))}\n" for line in heading)
    return comments + yaml.dump(dict(data), None, dumper, default_flow_style=None, sort_keys=False, width=200)


def check_new_folder(path: str | Path) -> None:
    """Raise `InputError` if something other than an empty folder is there."""
    if os.path.lexists(path) and not (os.path.isdir(path) and not os.listdir(path)):
        raise InputError(f"{path} exists already; choose another name, or remove it")


def write_folder(path: str | Path, files: Mapping[str, str | bytes]) -> None:
    """Make a new folder with those files, by relative path, or make nothing."""
    check_new_folder(path)
    target = Path(path).resolve()
    partial = target.parent / f".leeway-{secrets.token_hex(6)}.part"
    try:
        for name, content in files.items():
            (partial / name).parent.mkdir(parents=True, exist_ok=True)
            write_whole(partial / name, content)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def check_writable(path: str) -> None:
    """Raise InputError now if the file could not be written once a long job is over."""
    target = Path(path).resolve()
    if os.path.exists(target) and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    if not os.path.isdir(target.parent) or not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: {target.parent} is not a folder that you can write to")
