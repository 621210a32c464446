import sys

from support.processes import ROOT, run


def test_the_quick_subset_collects_what_is_listed_and_nothing_else():
    listed = [line for line in (ROOT / "test" / "quick.txt").read_text().splitlines() if line[0] != "#"]
    result = run(sys.executable, "-m", "pytest", "--quick", "--collect-only", "-q", cwd=ROOT)
    assert result.returncode == 0, result.stdout
    tests = [line.removeprefix("test/") for line in result.stdout.splitlines() if "::" in line]
    assert [test for test in tests if not test.startswith(tuple(listed))] == []
    assert any(test.startswith("controller/safety/") for test in tests) and len(tests) > 300
