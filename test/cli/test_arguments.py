import pytest

from leeway_cli.arguments.grammar import parse


def test_negative_numbers_are_values():
    options = parse(["reach", "-0.4", "-1e-3", "-.5", "--rpy", "-3.14", "0", "-2E-1", "--frame", "tool0"])
    assert (options.x, options.y, options.z) == (-0.4, -0.001, -0.5)
    assert (options.rpy, options.frame) == ([-3.14, 0.0, -0.2], "tool0")


@pytest.mark.parametrize("word", ["nan", "inf", "-inf", "1,5", "1e999"])
def test_a_coordinate_that_is_not_finite_is_named(word, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse(["reach", "0", word, "0"])
    assert f"{word!r} is not a finite number" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("argv", "words"),
    [
        (["run", "python", "--help"], ["python", "--help"]),
        (["run", "git", "log", "--", "file"], ["git", "log", "--", "file"]),
        (["run", "--", "ls", "-l"], ["ls", "-l"]),
        (["test", "-k", "not slow", "-x"], ["-k", "not slow", "-x"]),
        (["test"], []),
    ],
)
def test_words_for_another_program_pass_untouched(argv, words):
    assert parse(argv).words == words


@pytest.mark.parametrize(
    "argv", [[], ["run"], ["fly"], ["up", "--hardware", "real"], ["demo", "--port", "0"]]
)
def test_mistakes_exit_with_status_2(argv):
    with pytest.raises(SystemExit, match="2"):
        parse(argv)
