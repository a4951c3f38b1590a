"""Each chapter's work by hand agrees with the library, for other cases and other values too.

The chapters assert that themselves, so these tests run the cells that lead to those assertions.
"""

import re
from functools import cache
from importlib import import_module

import pytest

from cvchinook.errors import InputError
from cvchinook.reporting.catalog import catalog, tags
from notebook_cells import code_cells, needed_for, run_cells

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

#: A piece of the cell that ends each chapter's walk-through.
LAST_CELL = {
    "introduction": "raise InputError(",
    "primer": "assert_allclose(by_library.sum()",
    "otolith": 'assert journeys["life_history"]',
    "winter-run": "assert_allclose(point[",
    "fall-run": "assert_allclose(point[",
    "forecasting": "assert_allclose(one[",
    "objective": "assert_allclose(areas[",
    "life-history": "assert_allclose([metrics",
}


@cache
def walk(name, edit=("", ""), data="example", **parameters):
    """Run a chapter as far as its assertions, with one piece of its code replaced by another."""
    cells = code_cells(name)
    last = next(place for place, cell in enumerate(cells) if LAST_CELL[name] in cell.source)
    asserting = [cell for cell in cells[:last] if re.search("^assert", cell.source, re.M)]
    cells = needed_for([*asserting, cells[last]], cells)
    assert any(edit[0] in cell.source and "hide-input" not in tags(cell) for cell in cells)
    return run_cells(cells, edit, data=data, draws=2, **parameters)


def mortality(value):
    return "natural_mortality = (0.5, 0.2)", f"natural_mortality = {value}"


@pytest.mark.parametrize(
    ("name", "edit", "variable"),
    [
        ("primer", ("size_limit = 26.0", "size_limit = 24.0"), "cohort"),
        ("winter-run", ("drop_off = 0.05", "drop_off = 0.2"), "reduction"),
        ("winter-run", mortality((0.5, 0.4)), "reduction"),
        ("winter-run", mortality(0.3), "reduction"),
        ("fall-run", mortality((0.5, 0.3, 0.2)), "at_sea"),
        ("life-history", ("[0.03, 0.5, 0.9, 1.0]", "[0.1, 0.3, 0.9, 1.0]"), "by_hand"),
    ],
)
def test_a_changed_value_changes_what_follows_and_the_library_still_agrees(name, edit, variable):
    assert str(walk(name, edit)[variable]) != str(walk(name)[variable])


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("otolith", ("bounds = list(isoscape.bounds),", "bounds = list(isoscape.bounds)[::-1],")),
        ("winter-run", (" + contacts * drop_off", "")),
        ("fall-run", ("1 - fish.stock.annual_mortality", "1.0")),
        ("forecasting", (" + rho * last_error", "")),
        ("forecasting", ("staying * (1 - impact)", "staying")),
        ("objective", ("mu + sigma *", "mu - sigma *")),
        ("life-history", ("(at_sea - caught)\n", "at_sea\n")),
    ],
)
def test_a_wrong_step_is_caught(name, edit):
    with pytest.raises(AssertionError, match=r"Not equal|^$"):
        walk(name, edit)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters", "variable", "expected"),
    [
        ("winter-run", {"brood": 2009}, "year", 2012),
        ("winter-run", {"brood": 2014}, "year", 2017),
        ("fall-run", {"run_year": 2012, "river": "Battle Creek"}, "site", "Battle Creek"),
        ("forecasting", {"forecast_year": 2014, "seed": 3}, "year", 2014),
        ("objective", {"area": "basin"}, "overlap", False),
        ("otolith", {"fish": "EE19_5477"}, "history", "American"),
    ],
)
def test_a_parameter_chooses_another_real_case(study_data, name, parameters, variable, expected):
    study_data(import_module(f"cvchinook.studies.{catalog()[name].study}"))
    assert walk(name, data="study", **parameters)[variable] == expected


@pytest.mark.slow
def test_a_brood_with_no_ocean_tags_is_said_to_have_none(study_data, capsys):
    study_data(import_module("cvchinook.studies.winter_run"))
    assert walk("winter-run", data="study", brood=2006)["examples"].empty
    said = capsys.readouterr().out
    assert "Brood 2006 has no ocean tags" in said
    assert not re.search(r"[-−]0\.0+%", said)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("introduction", {"split_year": 1900}, "split_year"),
        ("winter-run", {"brood": 1950}, "brood must be from"),
        ("winter-run", {"brood": "2009"}, "brood must be a whole number"),
        ("fall-run", {"run_year": 1950}, "run_year must be one of"),
        ("fall-run", {"river": "Fether River"}, "Did you mean 'Feather River'"),
        ("forecasting", {"forecast_year": 1950}, "forecast_year must be from"),
        ("objective", {"area": "Basin"}, "area must be one of upper river, basin; got 'Basin'"),
        ("otolith", {"fish": "nobody"}, "has no usable spots"),
    ],
)
def test_a_case_that_cannot_be_followed_is_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        walk(name, **parameters)


def test_a_slider_starts_at_its_parameter_even_beyond_its_usual_range():
    cells = code_cells("life-history")
    needed = needed_for([cell for cell in cells if "lab-only" in tags(cell)], cells)
    assert run_cells(needed, data="example", cohort_ratio=20)["sliders"]["cohort_ratio"].value == 20
