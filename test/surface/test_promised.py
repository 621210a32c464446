"""What a release offers stays."""

import itertools

import pytest

pytest.importorskip("rclpy")

from support.processes import ROOT
from surface import listing


def test_the_commands_messages_settings_and_python_api_are_as_promised(tmp_path):
    parts = listing.commands(), listing.messages(), listing.keys(), listing.python(), listing.names(tmp_path)
    listing.check("promised.txt", set(itertools.chain(*parts)))


def test_the_manual_lists_the_python_api():
    page = (ROOT / "docs" / "interface.md").read_text()
    for module, names in listing.PYTHON.items():
        (row,) = (line for line in page.splitlines() if line.startswith(f"| `{module}` |"))
        assert all(name.rpartition(".")[2] in row for name in names.split()), row


@pytest.mark.parametrize(("present", "words"), [(set(), "must stay"), (None, "document these")])
def test_a_loss_and_an_addition_are_both_noticed(monkeypatch, present, words):
    monkeypatch.delenv("LEEWAY_PROMISE", raising=False)
    promised = set((ROOT / "test" / "surface" / "promised.txt").read_text().splitlines())
    with pytest.raises(AssertionError, match=words):
        listing.check("promised.txt", promised | {"new"} if present is None else present)
