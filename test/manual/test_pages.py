import re

import numpy as np
import pytest
import yaml

from leeway_cli.manual.__main__ import PAGES as GENERATED
from leeway_controller.hierarchy import catalogue, tasks
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import poses
from leeway_model.goal import FreeAxes, Goal, Outcome
from leeway_model.scene import load_scene
from support.processes import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("name", GENERATED)
def test_a_generated_page_is_what_the_code_says(name):
    assert (ROOT / "docs" / name).read_text() == GENERATED[name]() + "\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_example_scene_loads(tmp_path, panda):
    text = re.search(r"(?s)```yaml\n(.*?)```", (ROOT / "docs" / "scenes.md").read_text())[1]
    (tmp_path / "scene.yaml").write_text(text)
    assert [obstacle.known for obstacle in load_scene(tmp_path / "scene.yaml", panda).obstacles] == [
        False,
        False,
        True,
    ]


def test_the_example_task_keeps_the_tool_upright(tmp_path, monkeypatch, request, panda):
    page = (ROOT / "docs" / "architecture.md").read_text()
    (tmp_path / "upright.py").write_text(re.search(r"(?s)```python\n(.*?)```", page)[1])
    listed = yaml.safe_load(re.search(r"(?s)```yaml\n(.*?)```", page)[1])["tasks"]
    monkeypatch.setattr(tasks, "__path__", [*tasks.__path__, str(tmp_path)])
    catalogue.classes.cache_clear()
    request.addfinalizer(catalogue.classes.cache_clear)
    leans = []
    for robot in (panda, panda.with_settings(tasks=listed)):
        pipeline = Lockstep(robot, load_scene("empty", robot))
        goal = Goal(poses.from_xyz_rpy((0.65, 0.1, 0.45)), free_axes=FreeAxes.ORIENTATION)
        assert pipeline.reach(goal).outcome == Outcome.REACHED
        leans.append(np.arccos(-robot.world_from_tool(pipeline.controller.setpoint.measured)[2, 2]))
    assert leans[0] > 0.1 and leans[1] < 0.01
