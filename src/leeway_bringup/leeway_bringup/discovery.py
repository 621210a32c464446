"""The variables that keep nodes on this machine. Standard library only."""

from collections.abc import Mapping

RANGES = ("LOCALHOST", "SUBNET", "SYSTEM_DEFAULT")
#: Each of these overrules the discovery range. Fast DDS's environment file can name a discovery server.
PEER_SETTINGS = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTDDS_ENVIRONMENT_FILE", "ROS_LOCALHOST_ONLY")


def discovery_changes(variables: Mapping[str, str]) -> dict[str, str | None]:
    """The variables to set, or with None to remove, so that nodes reach no farther than the user wishes.

    ROS's own set-up exports a range of SUBNET, so only Leeway's variable counts as a wish.
    Raises `ValueError` if that is not one of `RANGES`.
    """
    wish = variables.get("LEEWAY_DISCOVERY_RANGE")
    if not wish:
        peers = [name for name in PEER_SETTINGS if name in variables]
        return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **dict.fromkeys(peers)}
    if wish not in RANGES:
        raise ValueError(f"LEEWAY_DISCOVERY_RANGE is {wish!r}; the choices are {', '.join(RANGES)}")
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": wish}
