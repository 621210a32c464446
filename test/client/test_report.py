import json
import math
from types import SimpleNamespace

import pytest

from leeway_client.demo.report import Report, describe
from leeway_model.goal import Outcome, Result

REACHED = Result(Outcome.REACHED, "reached", 0.001, 0.002, 0.05)
BLOCKED = Result(Outcome.BLOCKED, "the wall is in the way")


def report(*results, contacts=0, error=None):
    truth = SimpleNamespace(contacts=contacts, at_fault_contacts=0, min_clearance=math.inf)
    return Report(
        "panda", "wall", len(results), list(results), [2.0] * len(results), truth, {"skin": 7}, error
    )


def test_an_outcome_is_named_once():
    assert describe(BLOCKED) == "blocked: the wall is in the way"
    assert describe(Result(Outcome.BLOCKED, "blocked by the wall")) == "blocked by the wall"


def test_success_needs_every_goal_no_contact_and_no_error():
    assert report(REACHED, REACHED).succeeded
    assert not report(REACHED, BLOCKED).succeeded
    assert not report(REACHED, contacts=1).succeeded
    assert not report(REACHED, error="the skin node was killed by SIGKILL").succeeded
    assert not Report("panda", "wall").succeeded


def test_where_contacts_cannot_be_counted_the_summary_says_so():
    unmeasured = Report("panda", "wall", 1, [REACHED], measured=False)
    assert unmeasured.succeeded and unmeasured.summary() == "1 of 1 goals reached; contacts were not counted"


def test_the_file_is_strict_json_with_null_for_what_is_not_finite(tmp_path):
    report(REACHED, BLOCKED).write(tmp_path / "report.json")
    data = json.loads((tmp_path / "report.json").read_text(), parse_constant=pytest.fail)
    assert (data["goals_sent"], data["goals_reached"], data["contacts"]) == (2, 1, 0)
    assert (data["min_clearance"], data["nodes"]) == (None, {"skin": 7})
    assert [goal["outcome"] for goal in data["goals"]] == ["REACHED", "BLOCKED"]
    assert [goal["position_error"] for goal in data["goals"]] == [0.001, None]
