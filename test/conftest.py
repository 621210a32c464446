import functools
import os

import pytest
from hypothesis import HealthCheck, settings

from support.arms import shipped
from support.processes import ROOT

STARTING_NODES = ("bringup", "cli", "graph", "viewer", "workspace")

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(60 + os.getpid() % 30)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the tests that test/quick.txt lists")


def pytest_ignore_collect(collection_path, config):
    """With --quick, leave out all that is neither listed, nor in a listed folder, nor on the way to one."""
    if config.getoption("quick") and not any(
        collection_path.is_relative_to(path) or path.is_relative_to(collection_path) for path in quick_paths()
    ):
        return True
    return None


@functools.cache
def quick_paths():
    lines = (ROOT / "test" / "quick.txt").read_text().splitlines()
    paths = [ROOT / "test" / line for line in lines if line and not line.startswith("#")]
    if missing := [str(path) for path in paths if not path.exists()]:
        raise pytest.UsageError(f"test/quick.txt lists what is not there: {', '.join(missing)}")
    return paths


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that start ROS nodes run one after another, and leave the other core to the rest."""
    for item in items:
        if item.path.relative_to(ROOT / "test").parts[0] in STARTING_NODES:
            item.add_marker(pytest.mark.xdist_group("ros"))


@pytest.fixture
def panda():
    return shipped("panda")


@pytest.fixture(params=["panda", "kr150_ur10e"])
def arm(request):
    return shipped(request.param)
