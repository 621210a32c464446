"""Headless Chromium, for recordings and tests."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator

from leeway_model.errors import InputError

NAMES = ("chromium", "chromium-browser", "google-chrome")
#: Draw in software, and make no requests of the browser's own.
FLAGS = (
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
)


def find_chromium() -> str:
    """Find the browser's executable on PATH. Raises `InputError` if there is none."""
    for name in NAMES:
        if path := shutil.which(name):
            return path
    raise InputError(f"needs Chromium: none of {', '.join(NAMES)} is on PATH")


@contextlib.contextmanager
def page_open(url: str) -> Iterator[None]:
    """Keep a page open in a small window, with a profile that is thrown away."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            find_chromium(),
            "--headless",
            *FLAGS,
            f"--user-data-dir={profile}",
            "--window-size=500,400",
        ]
        if os.geteuid() == 0:  # Chromium's sandbox refuses to run as root.
            command.append("--no-sandbox")
        quiet = subprocess.DEVNULL
        with subprocess.Popen([*command, url], stdout=quiet, stderr=quiet, start_new_session=True) as browser:
            try:
                yield
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(browser.pid, signal.SIGKILL)
