"""`leeway bench camera`, with the real frames' arm as `leeway add-robot` makes it."""

import tempfile
from pathlib import Path

from leeway_bench.camera import findings, recording
from leeway_bench.output import Findings
from leeway_client.console import say
from leeway_client.stopping import StopRequest
from leeway_model.files.writing import write_folder
from leeway_model.robot import load_robot
from leeway_setup.add_robot import Request, fit_robot


def run(episodes: int | None, seed: int, stop: StopRequest) -> Findings:
    """Fit the xArm7 if its data is there, and run the camera benchmark.

    The arm's folder lasts as long as the benchmark.
    """
    with tempfile.TemporaryDirectory() as scratch:
        xarm7, description = None, recording.xarm7_description()
        if description and recording.FOLDER.is_dir():
            say("fitting the xArm7")
            request = Request(file=description, tool=recording.TOOL)
            fitted = fit_robot(request, lambda _: stop.check(), stop.check)
            write_folder(folder := Path(scratch, "xarm7"), fitted.files)
            xarm7 = load_robot(folder)
        else:
            say(f"the real frames need {recording.FOLDER} and example-robot-data; going on without them")
        return findings.run(episodes or findings.EPISODES, seed, xarm7, stop.check)
