"""How commands talk to the user and end. Standard library only, until a command has started."""

import contextlib
import os
import sys
from collections.abc import Callable

from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest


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
    except BrokenPipeError:  # As with `| head`. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 1
