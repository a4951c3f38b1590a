"""Each chapter's work by hand agrees with the library, for other cases and other values too.

The chapters assert that themselves, so these tests run their first cells and read the variables.
"""

from importlib import import_module

import matplotlib.pyplot as plt
import pytest

from cvchinook.errors import InputError
from cvchinook.page import Page
from cvchinook.reporting.catalog import catalog, tags

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]

#: A piece of the cell that ends each chapter's walk-through.
LAST_CELL = {
    "otolith": 'assert journeys["life_history"]',
    "winter-run": "assert_allclose(point[",
    "fall-run": "assert_allclose(point[",
    "forecasting": "assert_allclose(one[",
    "objective": "assert_allclose(error.multiplier",
    "life-history": "assert_allclose([metrics",
}


def walk(name, edit=("", ""), data="example", **parameters):
    """Run a chapter as far as its assertions, with one piece of its code replaced by another."""
    cells = [cell for cell in catalog()[name].notebook().cells if cell.cell_type == "code"]
    assert any(edit[0] in cell.source and "hide-input" not in tags(cell) for cell in cells)
    variables = {}
    with pytest.MonkeyPatch.context() as patch, plt.rc_context():
        patch.setattr(Page, "figure", lambda _, figure, *text, **options: plt.close(figure))
        for cell in cells:
            exec(cell.source.replace(*edit), variables)
            if "parameters" in tags(cell):
                variables |= {"data": data, "draws": 2} | parameters
            if LAST_CELL[name] in cell.source:
                return variables
    raise AssertionError("the walk-through has no assertion")


@pytest.mark.parametrize(
    ("name", "edit", "variable"),
    [
        ("winter-run", ("drop_off = 0.05", "drop_off = 0.2"), "reduction"),
        ("winter-run", ("mortality = (0.5, 0.2)", "mortality = (0.5, 0.4)"), "reduction"),
        ("fall-run", ("mortality = (0.5, 0.2)", "mortality = (0.5, 0.4)"), "at_sea"),
        ("life-history", ("[0.03, 0.5, 0.9, 1.0]", "[0.1, 0.3, 0.9, 1.0]"), "caught"),
    ],
)
def test_a_changed_value_changes_what_follows_and_the_library_still_agrees(name, edit, variable):
    assert walk(name, edit)[variable] != pytest.approx(walk(name)[variable], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("otolith", ("list(isoscape.bounds)).astype", "list(isoscape.bounds)[::-1]).astype")),
        ("winter-run", (" + contacts * drop_off", "")),
        ("fall-run", ("survival = 1 - natural_mortality[1]", "survival = 1")),
        ("forecasting", (" + rho * last_error", "")),
        ("forecasting", ("staying * (1 - impact)", "staying")),
        ("objective", ("mu + sigma *", "mu - sigma *")),
        ("life-history", ("(at_sea - caught)\n", "at_sea\n")),
    ],
)
def test_a_wrong_step_is_caught(name, edit):
    with pytest.raises(AssertionError, match=r"Not equal|^$"):
        walk(name, edit)


@pytest.mark.parametrize(
    ("name", "parameters", "variable", "expected"),
    [
        ("winter-run", {"brood": 2009, "conventions": "corrected"}, "year", 2012),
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


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("winter-run", {"brood": 1950}, "brood must be from"),
        ("fall-run", {"run_year": 1950}, "run_year must be one of"),
        ("fall-run", {"river": "Fether River"}, "Did you mean 'Feather River'"),
        ("forecasting", {"forecast_year": 1950}, "forecast_year must be from"),
        ("otolith", {"fish": "nobody"}, "has no usable spots"),
    ],
)
def test_a_case_that_cannot_be_followed_is_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        walk(name, **parameters)
