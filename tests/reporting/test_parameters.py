"""Parameters are checked before any kernel starts."""

import pytest

from cvchinook.errors import InputError
from cvchinook.parameters import declared_parameters
from cvchinook.reporting.plan import plan

CELL = """
code = "007"  # A tag code, where a = b
north = True
share = 0.5
goals = [1, 2, 3]
"""
PARAMETERS = declared_parameters(CELL, {"share": {"above": 0, "maximum": 1}})


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("code", "0042", "0042"),
        ("north", "False", False),
        ("share", "1", 1.0),
        ("goals", "[4, 5,6]", [4, 5, 6]),
    ],
)
def test_the_default_fixes_the_type(name, text, value):
    parsed = PARAMETERS[name].parse(text)
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize(
    ("name", "text"),
    [("north", "maybe"), ("share", "0"), ("share", "nan"), ("goals", "1,2"), ("goals", "1,2,x")],
)
def test_a_bad_value_is_refused_by_name(name, text):
    with pytest.raises(InputError, match=f"Parameter {name} must be"):
        PARAMETERS[name].parse(text)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("code", "7", 7), ("north", False, "no"), ("share", 1, 25), ("goals", (4, 5, 6), [4, 5])],
)
def test_a_value_typed_in_a_notebook_is_held_to_the_same_rules(name, good, bad):
    PARAMETERS[name].check(good)
    with pytest.raises(InputError, match=f"Parameter {name} must be"):
        PARAMETERS[name].check(bad)


def test_the_comment_describes_the_parameter():
    assert PARAMETERS["code"].description == "A tag code, where a = b"


@pytest.mark.parametrize(
    ("names", "assignments", "data", "message"),
    [
        (
            ["winter-run"],
            ["drawz=5"],
            None,
            "Did you mean 'draws'.*data, brood, draws, seed, conventions",
        ),
        (["winter"], [], None, "Unknown report 'winter'.*winter-run"),
        (["winter-run"], ["draws"], None, "KEY=VALUE"),
        (["winter-run"], ["draws=0"], None, "at least 1"),
        (["winter-run"], ["seed=1", "seed=2"], None, "twice"),
        (["winter-run"], ["conventions=best"], None, "one of published, corrected"),
        (["winter-run"], [], "no such folder", "study, example or a folder"),
    ],
)
def test_a_bad_command_line_is_explained(names, assignments, data, message):
    with pytest.raises(InputError, match=message):
        plan(names, assignments, data)


def test_a_misspelt_parameter_exits_with_2_and_writes_nothing(command, tmp_path):
    done = command("report", "winter-run", "-p", "sead=1", "--out", tmp_path / "out")
    assert done.returncode == 2
    assert "seed" in done.stderr
    assert not (tmp_path / "out").exists()
