"""Real stocks: the bundled examples, and the coastwide data outside California."""

import pandas as pd
import pytest

import cvchinook
from cvchinook.assessment import summary
from cvchinook.estimates import KEYS
from cvchinook.rmis import coastwide
from cvchinook.studies import any_stock, winter_run
from frozen_estimates import CONVENTIONS, STOCKS, assert_unchanged
from rmis_files import audited


@pytest.mark.parametrize(
    ("hatchery", "run", "birthday_month"),
    [
        pytest.param("Spring Cr NFH", "fall", None, id="Columbia River"),
        pytest.param("Soos Creek Hatchery", "fall", None, id="Puget Sound"),
        pytest.param("Elk R Hatchery", "fall", 11, id="Oregon coast"),
        pytest.param("Little Port Walter", "spring", 8, id="Southeast Alaska"),
    ],
)
def test_stocks_outside_california_run_with_a_sensible_audit(
    study_data, hatchery, run, birthday_month
):
    """The bounds are only what any Chinook stock must meet."""
    study_data(coastwide)
    found = cvchinook.reconstruct(
        hatchery=hatchery, run=run, birthday_month=birthday_month, broods="2000-2015", draws=0
    )
    rows = pd.Series(audited(found)).drop(("left out", "its release is left out"))
    assert rows.sum() > 3000
    assert rows["left out"].sum() < 0.15 * rows.sum()
    rates = found.estimates[found.estimates["quantity"].isin(summary.LABELS)]
    assert rates["estimate"].between(0, 1).all()
    median = rates.groupby(["quantity", rates["age"].fillna(0)])["estimate"].median()
    assert 0.001 < median["early_survival", 0] < 0.15
    assert median["maturation_rate"].loc[3:5].is_monotonic_increasing
    assert 0.02 < median["ocean_impact_rate", 4] < 0.7


def test_an_unknown_hatchery_gets_close_names(study_data):
    study_data(coastwide)
    with pytest.raises(cvchinook.InputError, match="Did you mean 'COLEMAN NFH'"):
        cvchinook.reconstruct(hatchery="Coleman")


def test_the_winter_run_file_agrees_with_the_chapter(study_data):
    """Two readings of the same files. The chapter keeps 14 unclipped fish that the rules drop."""
    inputs = winter_run.load(study_data(winter_run))
    chapter = winter_run.reconstruct(inputs, cvchinook.CORRECTED, draws=0).estimates(["hatchery"])
    found = cvchinook.reconstruct("winter-run", draws=0)
    both = found.estimates.merge(chapter, on=KEYS)
    gap = (both["estimate_x"] - both["estimate_y"]).abs()[both["quantity"].isin(summary.LABELS)]
    assert len(gap) > 100
    assert gap.median() < 1e-9
    assert gap.max() < 0.004
    assert audited(found)["left out", "unclipped fish of a partly clipped release"] == 14
    assert ("left out", "copy of an earlier row") not in audited(found)


def test_the_fall_run_file_finds_the_years_that_coleman_did_not_report(study_data):
    study_data(any_stock)
    found = cvchinook.reconstruct("fall-run", hatchery="COLEMAN NFH", broods="2012-2021", draws=0)
    assert "hatchery 6FCSABAT in 2020–2021, 2024" in " ".join(found.notes)
    survival = found.estimates.query("quantity == 'early_survival'")
    assert survival.loc[summary.is_sound(survival), "brood_year"].tolist() == [2012, 2013, 2014]


@pytest.mark.parametrize("conventions", CONVENTIONS)
@pytest.mark.parametrize("stock", STOCKS)
def test_a_bundled_stock_gives_its_recorded_estimates(study_data, stock, conventions):
    study_data(any_stock), study_data(winter_run)
    found = cvchinook.reconstruct(stock, conventions=conventions, draws=0)
    assert_unchanged(f"{stock}.toml", "study", conventions, found.estimates)
