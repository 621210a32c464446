"""What the Docker image installs. Docker itself is not run."""

import re
import sys

from support.processes import ROOT, run

SCRIPT = (sys.executable, ROOT / "docker" / "requirements.py")


def test_the_image_takes_every_group_but_keeps_jazzys_numpy_and_pinocchio(tmp_path):
    pyproject = tmp_path / "pyproject.toml"
    text = (ROOT / "pyproject.toml").read_text()
    pyproject.write_text(text.replace("[dependency-groups]", '[dependency-groups]\nnew = ["newcomer"]'))
    demo, test = (set(run(*SCRIPT, pyproject, *more).stdout.split()) for more in ([], ["--test"]))
    assert {"numpy==1.26.4", "numba", "toppra", "newcomer"} <= demo < test and {"pytest", "mkdocs"} <= {
        re.match(r"\w+", name)[0] for name in test - demo
    }
    assert not test & {"numpy", "pin", "pin-pink", "xacro", "ros-jazzy-rclpy", "colcon-core"}
