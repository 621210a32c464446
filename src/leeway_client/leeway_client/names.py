"""Checks ROS names before a node can fail on them."""

import re

from leeway_model.errors import InputError

_ROS_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


def absolute_namespace(namespace: str) -> str:
    """`namespace` as ROS wants it: "/" for none, else with a leading slash and no trailing one."""
    if name := namespace.strip("/"):
        check_name("namespace", name)
    return "/" + name


def check_name(kind: str, name: str) -> None:
    """Raise InputError unless `name` can be a topic or a namespace."""
    if not _ROS_NAME.fullmatch(name):
        raise InputError(
            f"{name!r} is not a valid {kind}: use letters, digits and _, in parts divided by /, "
            "none of which starts with a digit"
        )
