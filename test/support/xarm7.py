"""The real frames, and their arm."""

import atexit
import functools
import shutil
import tempfile
from pathlib import Path

import pytest

from leeway_bench.camera import recording
from leeway_model.files.writing import write_folder
from leeway_model.robot import load_robot
from leeway_setup.add_robot import Request, fit_robot
from support.arms import outside


@functools.cache
def real_frames():
    return recording.read_recording(outside("xarm7_realsense/frames.yaml").parent)


@functools.cache
def xarm7():
    real_frames()
    if not (description := recording.xarm7_description()):
        pytest.skip("needs PyPI's example-robot-data")
    atexit.register(shutil.rmtree, scratch := tempfile.mkdtemp())
    write_folder(Path(scratch, "xarm7"), fit_robot(Request(file=description, tool=recording.TOOL)).files)
    return load_robot(Path(scratch, "xarm7"))
