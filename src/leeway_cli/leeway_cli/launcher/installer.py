"""Installs pinned packages into a virtual environment: with uv, which is quick, or else with pip."""

import ast
import contextlib
import functools
import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from leeway_cli.launcher.progress import progress
from leeway_cli.launcher.steps import Command, SetupError, run_step
from leeway_cli.launcher.workspace import Workspace

_UV_VARIABLE_OF_PIP_SETTING = {
    "index-url": "UV_DEFAULT_INDEX",
    "extra-index-url": "UV_INDEX",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}
# How uv and pip say that a connection could not be made.
_NO_CONNECTION = re.compile(r"dns error|tcp connect error|\(Connect\)|NewConnectionError|NameResolutionError")
_RECORD = "before-installing.txt"
_IMPATIENT = ("--retries=0", "--timeout=10")


class OfflineError(SetupError):
    """A download is needed, and the package index cannot be reached."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"cannot install {what}: the package index cannot be reached. Start again with a network, "
            "where `./leeway fetch` gets all that any command needs"
        )


class Installer:
    """Fills the workspace's virtual environment, at the versions in the text of `constraints`."""

    def __init__(self, workspace: Workspace, variables: Mapping[str, str], constraints: str) -> None:
        self._workspace, self._constraints = workspace, constraints
        # An installed ROS's packages must not count as already there.
        self._variables = {name: value for name, value in variables.items() if name != "PYTHONPATH"}
        self._pip: Command = [workspace.python, "-m", "pip"]
        self._pinned = ["install", "--constraint", "constraints.txt"]

    def install(self, what: str, requirements: Sequence[str]) -> None:
        """Install `requirements`, which the user knows as `what`. Those already there need no network."""
        (self._workspace.home / "constraints.txt").write_text(self._constraints)
        with recorded(self._workspace.site_packages(self._workspace.venv)):
            offline = False
            if self._uv_settings is not None:
                try:
                    self._with_uv(what, requirements, self._uv_settings)
                    return
                except SetupError as error:
                    offline = bool(_NO_CONNECTION.search(str(error)))
                if not offline:
                    progress.say("uv did not work; using pip, which is slower")
            # pip may know a way to the index that uv does not, so it gets a short try even then.
            command = [*self._pip, *self._pinned, *(_IMPATIENT if offline else ()), *requirements]
            try:
                self._run(f"installing {what} with pip", command)
            except SetupError as error:
                if offline or _NO_CONNECTION.search(str(error)):
                    raise OfflineError(what) from None
                raise

    @functools.cached_property
    def _uv_settings(self) -> dict[str, str] | None:
        command = [*self._pip, "config", "list"]
        config = subprocess.run(command, env=self._variables, capture_output=True, text=True)
        return uv_variables(config.stdout) if config.returncode == 0 else None

    def _with_uv(self, what: str, requirements: Sequence[str], settings: Mapping[str, str]) -> None:
        venv = self._workspace.venv
        if not any(self._workspace.site_packages(venv).glob("uv-*.dist-info")):
            self._run("installing uv", [*self._pip, *self._pinned, "--retries=2", "--only-binary=uv", "uv"])
        uv: Command = [venv / "bin" / "uv", "--no-config", "pip", *self._pinned]
        self._run(f"installing {what}", [*uv, "--python", self._workspace.python, *requirements], settings)

    def _run(self, title: str, command: Command, settings: Mapping[str, str] | None = None) -> None:
        run_step(title, command, {**self._variables, **(settings or {})}, self._workspace.home, "install.log")


@contextlib.contextmanager
def recorded(site_packages: Path) -> Iterator[None]:
    """Note the packages that are whole before an installation, for `forget_unfinished` if it is killed."""
    forget_unfinished(site_packages)
    record, draft = site_packages / _RECORD, site_packages / f"{_RECORD}.part"
    draft.write_text("\n".join(path.name for path in site_packages.glob("*.dist-info")))
    draft.replace(record)
    yield
    record.unlink()


def forget_unfinished(site_packages: Path) -> None:
    """Have the packages of an unfinished installation installed again, as half of one would pass for whole.

    The others stay, so that commands which need only those go on working without a network.
    """
    record = site_packages / _RECORD
    if record.is_file():
        whole = record.read_text().splitlines()
        for metadata in site_packages.glob("*.dist-info"):
            if metadata.name not in whole:
                shutil.rmtree(metadata)
        record.unlink()


def uv_variables(pip_config: str) -> dict[str, str] | None:
    """uv's form of what `pip config list` printed, since uv reads none of it. None if only pip will do."""
    found = dict(line.split("=", 1) for line in pip_config.splitlines() if "=" in line)
    settings = {
        key.removeprefix(section): ast.literal_eval(value).strip()
        for section in ("global.", "install.", ":env:.")
        for key, value in found.items()
        if key.startswith(section)
    }
    if "no-index" in settings:
        return None
    variables = {
        uv: settings[pip].replace("\n", " ")
        for pip, uv in _UV_VARIABLE_OF_PIP_SETTING.items()
        if pip in settings
    }
    if "find-links" in settings:
        variables["UV_FIND_LINKS"] = ",".join(settings["find-links"].split())
    # As pip does, look for the pinned version in every index.
    return variables | {"UV_INDEX_STRATEGY": "unsafe-best-match"}
