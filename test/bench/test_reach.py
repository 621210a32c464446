import pytest

from leeway_bench import reach
from leeway_controller.guidance import search
from leeway_model.goal import Outcome


def test_the_benchmark_counts_each_arms_poses():
    findings = reach.run(3, 0, lambda: None, ["panda", "ur5e"])
    assert findings.table[1:] == [["panda", "100.0%", "0"], ["ur5e", "100.0%", "0"]]
    assert all(findings.targets.values())


@pytest.mark.parametrize(("name", "seed"), [("kr50", 1057), ("ur10e", 1092)])
def test_a_pose_that_the_arms_own_links_close_off_is_reached(name, seed, monkeypatch):
    monkeypatch.setattr(search, "CHECKS", 6000)
    assert reach.attempt(name, seed).outcome == Outcome.REACHED
