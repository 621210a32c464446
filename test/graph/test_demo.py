"""The product's first command, end to end over DDS."""

import json

from support.processes import COMMAND, is_alive, run


def test_the_demo_dodges_to_every_goal(tmp_path):
    ended = run(*COMMAND, "demo", "--headless", "--report", "report.json", cwd=tmp_path)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["goals_sent"], report["goals_reached"], report["contacts"]) == (4, 4, 0)
    assert 0 < report["min_clearance"] < 0.2
    assert set(report["nodes"]) == {"simulator", "skin", "distance", "controller"}
    assert len(set(report["nodes"].values())) == 4 and not any(map(is_alive, report["nodes"].values()))


def test_the_camera_demo_needs_no_skin(tmp_path):
    ended = run(
        *COMMAND, "demo", "camera", "--headless", "--report", "report.json", "--record", "bag", cwd=tmp_path
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["goals_sent"], report["goals_reached"], report["contacts"]) == (4, 4, 0)
    assert set(report["nodes"]) == {"recorder", "simulator", "distance", "controller"}
    replayed = run(*COMMAND, "replay", "bag", cwd=tmp_path)
    assert "to /camera/depth/image_rect_raw" in replayed.stdout, replayed.stdout + replayed.stderr
