"""The public address of `run_scene`, which lives in `leeway_lockstep`."""

from leeway_lockstep.scene_run import Run, run_scene

__all__ = ["Run", "run_scene"]
