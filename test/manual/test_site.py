"""The manual as a site: it builds, it can be searched, and a broken page fails the build."""

import json
import re
import shutil
import sys

import pytest
from mkdocs.config import load_config

from support.processes import ROOT, run

PAGES = sorted(page.name for page in ROOT.glob("docs/*.md"))


def build(root, site):
    config = root / "mkdocs.yml"
    return run(sys.executable, "-m", "mkdocs", "build", "--strict", "-f", config, "--site-dir", site)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    built = build(ROOT, folder)
    assert built.returncode == 0, built.stderr
    return folder


def test_the_search_index_has_every_page_and_its_text(site):
    entries = json.loads((site / "search" / "search_index.json").read_text())["docs"]
    pages = {entry["location"].partition("#")[0] for entry in entries}
    assert pages == {page.replace(".md", ".html") for page in PAGES}
    for word, location in [
        ("capsule", "glossary.html#capsule"),
        ("clear_memory", "sensing.html#memory"),
        ("open_arm", "tutorial.html#4-send-goals-from-python"),
    ]:
        assert location in [entry["location"] for entry in entries if word in entry["text"].lower()]
    assert 'src="search/main.js"' in (site / "index.html").read_text()


def test_nothing_is_loaded_from_another_host(site):
    remote = r"""["']?(?:https?:)?//"""
    for page in site.rglob("*.html"):
        assert not re.search(rf"<(?!a\b)\w+\s[^>]*\b(?:src|href)={remote}", page.read_text()), page.name
    for sheet in site.rglob("*.css"):
        assert not re.search(rf"(?:url\(|@import\s*){remote}", sheet.read_text()), sheet.name


def test_the_menu_groups_the_pages_as_the_front_page_does():
    _, *sections = re.split(r"(?m)^## ", (ROOT / "docs" / "index.md").read_text())
    listed = {
        section.partition("\n")[0]: re.findall(r"(?m)^(?:\| |Start with the )\[.*?\]\((.*?)\)", section)
        for section in sections
    }
    _, *groups = load_config(str(ROOT / "mkdocs.yml")).nav
    menu = {
        title: [pages] if isinstance(pages, str) else pages
        for group in groups
        for title, pages in group.items()
    }
    assert list(menu.items()) == list(listed.items())


@pytest.mark.parametrize(
    ("page", "addition", "named"),
    [
        ("index.md", "[A link](no-such-page.md)", "no-such-page.md"),
        ("index.md", "[An anchor](safety.md#no-such-heading)", "#no-such-heading"),
        ("index.md", "[An anchor on this page](#no-such-heading)", "#no-such-heading"),
        ("index.md", "![A picture](pictures/no-such-picture.png)", "no-such-picture.png"),
        ("not-in-the-menu.md", "# A page", "not-in-the-menu.md"),
    ],
)
@pytest.mark.usefixtures("site")  # Without the addition, the build passes.
def test_a_broken_page_fails_the_build(tmp_path, page, addition, named):
    shutil.copy(ROOT / "mkdocs.yml", tmp_path)
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    with (tmp_path / "docs" / page).open("a") as file:
        file.write(f"\n{addition}\n")
    built = build(tmp_path, tmp_path / "site")
    assert built.returncode != 0
    assert named in built.stderr and "in strict mode" in built.stdout
