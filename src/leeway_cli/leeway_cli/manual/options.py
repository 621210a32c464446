"""Makes docs/options.md from the command line's grammar and the launch arguments."""

import argparse
from collections.abc import Iterator

from leeway_bringup.ros_launch.arguments import ARGUMENTS, FOR_DEMO
from leeway_cli.arguments.grammar import make_parser

INTRODUCTION = """# Options

Every option of every [command](commands.md).
`./leeway run python -m leeway_cli.manual docs` makes this page from the code."""


def commands() -> Iterator[tuple[str, argparse.ArgumentParser, list[argparse.Action]]]:
    """Each command's name, its parser and its options."""
    (choice,) = (each for each in make_parser()._actions if isinstance(each, argparse._SubParsersAction))
    for name, parser in choice.choices.items():
        yield name, parser, [action for action in parser._actions if action.dest != "help"]


def spelling(action: argparse.Action) -> str:
    """An option as it is typed."""
    choices = "{" + ",".join(map(str, action.choices)) + "}" if action.choices else ""
    value = action.metavar or choices or action.dest.upper()
    words = list(action.option_strings)
    if isinstance(value, tuple):
        words += value
    elif action.nargs != 0:
        words.append(value)
    return " ".join(words) + ("..." if action.nargs in ("+", "*") else "")


def page() -> str:
    """The whole page."""
    parts = [INTRODUCTION]
    for name, parser, actions in commands():
        rows = []
        for action in actions:
            facts = vars(action) | {"choices": ", ".join(map(str, action.choices or ()))}
            meaning = (action.help or "") % facts
            if action.required and action.option_strings:
                meaning += " (required)"
            rows.append(f"| `{spelling(action)}` | {meaning} |")
        summary = parser.description or ""
        parts += [f"## {name}", f"{summary[0].upper()}{summary[1:]}."]
        if rows:
            parts.append("\n".join(["| Option | Meaning |", "|---|---|", *rows]))
    rows = []
    for name, (default, meaning, choices) in ARGUMENTS.items():
        if choices and "true" not in choices:
            meaning += f" One of {', '.join(choices)}."
        shown = f"`{default}`" if default else ""
        in_demo = "yes" if name in FOR_DEMO else ""
        rows.append(f"| `{name}` | {shown} | {in_demo} | {meaning} |")
    heading = ["| Argument | Default | In the demo too | Meaning |", "|---|---|---|---|"]
    return "\n\n".join([*parts, "## Launch arguments", "Of `leeway.launch.py`.", "\n".join(heading + rows)])
