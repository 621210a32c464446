"""How commands talk to the user and end. Standard library only, until a command has started."""

import contextlib
import sys
from collections.abc import Callable

from leeway_bringup.errors import JobError
from leeway_bringup.stopping import StopRequest


def say(message: str) -> None:
    """Tell the user of progress or trouble, leaving standard output to results."""
    with contextlib.suppress(OSError):  # The terminal may have hung up.
        print(f"leeway: {message}", file=sys.stderr, flush=True)


def run_command(command: Callable[[StopRequest], int]) -> int:
    """Run `command`, and turn the failures that are not bugs into a line of text and an exit status."""
    stop = StopRequest()
    from leeway_model.errors import InputError

    try:
        return command(stop)
    except InputError as error:
        say(str(error))
        return 2
    except JobError as error:
        say(str(error))
    except KeyboardInterrupt:
        say("interrupted")
    return 1
