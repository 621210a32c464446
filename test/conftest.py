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
