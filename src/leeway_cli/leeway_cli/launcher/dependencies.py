"""Keeps the virtual environment in step with the dependency groups and the lock file."""

import re
import subprocess
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from leeway_cli.launcher import virtual_environment
from leeway_cli.launcher.installer import Installer, OfflineError, forget_unfinished
from leeway_cli.launcher.needs import PRODUCT, Needs
from leeway_cli.launcher.progress import progress
from leeway_cli.launcher.steps import SetupError, Stamp
from leeway_cli.launcher.workspace import Ros, Workspace

_FOR_ROS = {Ros.WHEELS: ["build", "ros-wheels"], Ros.INSTALLED: ["build"]}
TITLES = {
    "core": "the core libraries",
    "test": "the test tools",
    "docs": "MkDocs",
    "toolpath": "the toolpath libraries",
    "plots": "Matplotlib",
    "bags": "rosbags",
    "cell": "OpenCV and OR-Tools",
    "peers": "Pink and mink",
    "placo": "PlaCo",
    "octomap": "OctoMap",
    "ompl": "OMPL",
    "examples": "the example robots",
}
_BUILD_MACHINE_INCLUDES = re.compile(r'"/opt/python/[^"]*"')


class Dependencies:
    """The groups of one workspace. With nothing to install, its methods only read a few files."""

    def __init__(self, workspace: Workspace, variables: Mapping[str, str]) -> None:
        self._workspace, self._variables = workspace, variables
        self._groups = tomllib.loads((workspace.root / "pyproject.toml").read_text())["dependency-groups"]
        self._lock = (workspace.root / "requirements.lock").read_text()
        self._installer = Installer(workspace, variables, self._lock)
        # PlaCo's Pinocchio is older than the workspace's, so it has an environment of its own.
        self._placo = replace(workspace, home=workspace.home / "placo")

    def install_core(self) -> None:
        """Make the environment, and install what the mathematics needs."""
        virtual_environment.create(self._workspace, self._variables)
        forget_unfinished(self._workspace.site_packages(self._workspace.venv))
        self._install("core")

    def install_ros(self) -> None:
        """Install the build tools, and the ROS wheels if those are in use."""
        wheels = self._workspace.ros is Ros.WHEELS
        requirements = [each for group in _FOR_ROS[self._workspace.ros] for each in self._groups[group]]
        stamp = Stamp(self._workspace.venv / "ros.stamp", self._lock, requirements)
        if not stamp.is_current():
            self._installer.install("ROS" if wheels else "the build tools", requirements)
            if wheels:
                _repair_include_folders(self._workspace, self._variables)
            stamp.write()

    def install_extras(self, needs: Needs) -> None:
        """Install a command's groups. Once for each lock file, also try the rest of the product's."""
        for group in needs.required:
            self._install(group)
        tried = Stamp(self._workspace.venv / "product.stamp", self._lock, PRODUCT)
        if tried.is_current():
            self._try(needs.wanted)
        else:
            self._try(dict.fromkeys([*needs.wanted, *PRODUCT]))
            tried.write()

    def placo_python(self) -> Path | None:
        """The interpreter that has PlaCo, if that is installed."""
        return self._placo.python if self._stamp("placo").is_current() else None

    def _try(self, groups: Iterable[str]) -> None:
        missing = [group for group in groups if not self._stamp(group).is_current()]
        for index, group in enumerate(missing):
            try:
                self._install(group)
            except OfflineError as error:
                progress.say(str(error))
                progress.say(f"going on without {', '.join(TITLES[each] for each in missing[index:])}")
                return
            except SetupError as error:
                progress.say(f"going on without {TITLES[group]}: {error}")

    def _install(self, group: str) -> None:
        stamp, installer = self._stamp(group), self._installer
        if stamp.is_current():
            return
        if group == "placo":
            self._placo.home.mkdir(exist_ok=True)
            virtual_environment.create(self._placo, self._variables)
            installer = Installer(self._placo, self._variables, constraints="")
        installer.install(TITLES[group], self._groups[group])
        stamp.write()

    def _stamp(self, group: str) -> Stamp:
        if group == "placo":
            return Stamp(self._placo.venv / "placo.stamp", self._groups[group])
        return Stamp(self._workspace.venv / f"{group}.stamp", self._lock, self._groups[group])


def _repair_include_folders(workspace: Workspace, variables: Mapping[str, str]) -> None:
    """The wheels name Python's and NumPy's headers on the machine that built them. Name ours."""
    query = "import numpy, sysconfig; print(sysconfig.get_path('include'), numpy.get_include(), sep=';')"
    result = subprocess.run([workspace.python, "-c", query], env=variables, capture_output=True, text=True)
    if result.returncode != 0:
        raise SetupError(f"NumPy was installed but does not import:\n{result.stderr}")
    for path in workspace.venv.glob("share/*/cmake/*generator_py*Export.cmake"):
        text = _BUILD_MACHINE_INCLUDES.sub(lambda _: f'"{result.stdout.strip()}"', path.read_text())
        path.unlink()  # uv links files to its cache, which writing in place would change too.
        path.write_text(text)
