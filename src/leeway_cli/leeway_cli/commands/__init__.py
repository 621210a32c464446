"""One module per command, each with `run(options, stop) -> exit status`. The folders only group them."""

from pathlib import Path


def module_of(command: str) -> str:
    """The full name of the module that is called `command`, in whichever folder it lies."""
    [file] = Path(__file__).parent.glob(f"*/{command}.py")
    return f"{__name__}.{file.parent.name}.{command}"
