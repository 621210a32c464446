"""The variables that keep a simulation on this machine. No node is started."""

import subprocess

import pytest

from leeway_bringup.discovery import PEER_SETTINGS, discovery_changes
from support.processes import ROOT


@pytest.mark.parametrize("name", ["ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTDDS_ENVIRONMENT_FILE"])
def test_a_peer_is_dropped_until_the_user_sets_leeways_own_range(name):
    inherited = {name: "127.0.0.2", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    assert discovery_changes(inherited) == {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", name: None}
    opened = discovery_changes(inherited | {"LEEWAY_DISCOVERY_RANGE": "SUBNET"})
    assert opened == {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}


@pytest.mark.parametrize(("wish", "kept"), [("", set()), ("LOCALHOST", set(PEER_SETTINGS))])
def test_the_docker_image_drops_the_same(wish, kept):
    script = (ROOT / "docker" / "entrypoint.sh").read_text().replace("\nsource ", "\n: ")
    inherited = dict.fromkeys(PEER_SETTINGS, "127.0.0.2") | {"LEEWAY_DISCOVERY_RANGE": wish}
    printed = subprocess.check_output(["bash", "-c", script, "entrypoint", "env"], env=inherited, text=True)
    assert {name for name in PEER_SETTINGS if f"{name}=" in printed} == kept
