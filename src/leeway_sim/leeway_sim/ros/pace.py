"""Holds simulated time back while the other nodes catch up, so that a slow computer gives slow motion."""

#: How far simulated time may run ahead of a node's last answer, in seconds.
LEAD = 0.08
#: After this many real seconds, a node that has not answered is taken for dead and left behind.
PATIENCE = 0.6


class Pace:
    """Decides whether simulated time may advance, or must wait for a node.

    A node counts from its first answer until it has been left behind, after `patience` real seconds.
    """

    def __init__(self, patience: float = PATIENCE) -> None:
        self._patience = patience
        self._answers: dict[str, float] = {}
        self._waiting_since: float | None = None

    def heard(self, name: str, stamp: float, lead: float = LEAD) -> None:
        """Record that a node has dealt with everything up to that simulated time.

        It may fall `lead` behind.
        """
        self._answers[name] = stamp + lead

    def may_advance(self, simulated: float, real: float) -> bool:
        """Whether to take the next step now."""
        behind = [name for name, until in self._answers.items() if simulated > until]
        if behind:
            self._waiting_since = real if self._waiting_since is None else self._waiting_since
            if real - self._waiting_since < self._patience:
                return False
        for name in behind:
            del self._answers[name]
        self._waiting_since = None
        return True
