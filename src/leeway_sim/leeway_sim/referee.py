"""The public address of `Truth`, which lives in `ground_truth`."""

from leeway_sim.ground_truth.monitor import Truth

__all__ = ["Truth"]
