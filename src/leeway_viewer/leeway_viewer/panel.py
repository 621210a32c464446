"""Writes the status panel's HTML. Everything that came from a topic is escaped."""

import html
from collections.abc import Iterable
from typing import NamedTuple

from leeway_viewer.picture import Status


class LevelStyle(NamedTuple):
    """How the panel shows a diagnostic level."""

    word: str
    colour: str


OK, WARNING, ERROR, STALE = range(4)
LEVELS = {
    OK: LevelStyle("ok", "#51cf66"),
    WARNING: LevelStyle("warning", "#fcc419"),
    ERROR: LevelStyle("error", "#ff6b6b"),
}
SILENT = LevelStyle("silent", "#868e96")
MAX_CHARACTERS = 300
MAX_VALUES = 12


def status_html(statuses: Iterable[Status]) -> str:
    """Write a block for each status: its name and level, its message, then its values."""
    blocks = "".join(map(_block, statuses))
    return f'<div style="padding:0 12px;font-size:13px;line-height:1.4;overflow-wrap:anywhere">{blocks}</div>'


def _text(text: str) -> str:
    return html.escape(text if len(text) <= MAX_CHARACTERS else text[:MAX_CHARACTERS] + "…")


def _row(left: str, right: str, style: str) -> str:
    return f'<div style="display:flex;justify-content:space-between;gap:12px;{style}">{left}{right}</div>'


def _block(status: Status) -> str:
    word, colour = LEVELS.get(status.level, SILENT)
    title = _row(f"<b>{_text(status.name)}</b>", f'<span style="color:{colour}">{word}</span>', "")
    values = "".join(
        _row(f"<span>{_text(key)}</span>", f"<span>{_text(value)}</span>", "opacity:0.65;font-size:12px")
        for key, value in status.values[:MAX_VALUES]
    )
    return (
        f'<div data-status="{_text(status.name)}" '
        f'style="border-left:3px solid {colour};padding-left:9px;margin:4px 0 12px">'
        f"{title}<div>{_text(status.message)}</div>{values}</div>"
    )
