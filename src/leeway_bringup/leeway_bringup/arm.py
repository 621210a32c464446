"""The public address of the Python client, which lives in `leeway_client`."""

from leeway_client.arm import Arm, open_arm

__all__ = ["Arm", "open_arm"]
