import re

import pytest

from bringup.support import ROOT
from leeway_bringup.manual.__main__ import PAGES as GENERATED
from leeway_model.scene import load_scene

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
