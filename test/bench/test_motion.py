"""The motion benchmark, on MotionBenchMaker's problems."""

import json

import pytest

from leeway_bench.motion.episodes import episode
from leeway_bench.motion.problems import read_problems
from leeway_model.errors import InputError
from support.arms import outside


def test_the_last_problem_of_each_scenario_is_reached_soon_or_refused_at_once():
    runs = [episode(problem, 0.005) for problem in read_problems(outside("mbm_panda.json"))[49::50]]
    assert sum(run.is_clear for run in runs) >= 5
    for run in runs:
        assert not run.contacts and run.is_truly_clear >= run.is_clear
        if run.is_clear:
            assert run.reached and run.optimal < run.duration < 2.5 * run.optimal + 0.5
        else:
            assert run.reached or (run.duration < 0.2 and "at the goal it is" in run.message)


@pytest.mark.parametrize("data", ["", "[]", json.dumps({"problems": [{"scenario": "box"}]})])
def test_a_file_that_holds_no_problems_is_refused(tmp_path, data):
    (file := tmp_path / "problems.json").write_text(data)
    with pytest.raises(InputError, match=r"problems\.json: not a file of"):
        read_problems(file)
