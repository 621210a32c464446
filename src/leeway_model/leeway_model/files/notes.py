"""Tells the user what a reader had to assume about a file."""

import sys
from pathlib import Path


def note(path: Path, assumption: str) -> None:
    """Print an assumption on standard error, so that it stays out of a command's results."""
    print(f"{path}: {assumption}", file=sys.stderr)
