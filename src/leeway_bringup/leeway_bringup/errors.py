"""The public address of `JobError`, which lives in `leeway_client`."""

from leeway_client.errors import JobError

__all__ = ["JobError"]
