"""Real stocks: the bundled examples, and the coastwide data outside California."""

import pandas as pd
import pytest

import cvchinook
from cvchinook.assessment import summary
from cvchinook.cohort import flags
from cvchinook.estimates import KEYS
from cvchinook.rmis import coastwide
from cvchinook.studies import any_stock, fall_run, winter_run
from frozen_estimates import CONVENTIONS, STOCKS, assert_same_flags_and_intervals, assert_unchanged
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
    rows = pd.Series(audited(found)).drop(("left out", "its release is left out"), errors="ignore")
    assert rows.sum() > 3000
    assert rows["left out"].sum() < 0.15 * rows.sum()
    rates = found.estimates[found.estimates["quantity"].isin(summary.LABELS)]
    assert rates["estimate"].between(0, 1).all()
    median = rates.groupby(["quantity", rates["age"].fillna(0)])["estimate"].median()
    assert 0.001 < median["early_survival", 0] < 0.15
    assert median["maturation_rate"].loc[3:5].is_monotonic_increasing
    assert 0.02 < median["ocean_impact_rate", 4] < 0.7


@pytest.mark.parametrize(
    ("hatchery", "run", "brood", "quantity", "flag"),
    [
        ("Livingston Stone Hat", "winter", 2018, "ocean_impact_rate", flags.SCANT_SPAWNERS),
        ("Bonneville Hatchery", "fall", 2014, "maturation_rate", flags.UNLIKE_STOCKS),
    ],
)
def test_rates_that_are_known_to_mislead_are_flagged(
    study_data, hatchery, run, brood, quantity, flag
):
    """The Council has 12.6% for the first, not 40%. The second pools tules with later fish."""
    study_data(coastwide)
    found = cvchinook.reconstruct(hatchery=hatchery, run=run, draws=0)
    row = found.result.table(quantity, "hatchery", age=3).set_index("brood_year").loc[brood]
    assert flag in row["flag"]


def test_an_unknown_hatchery_gets_close_names(study_data):
    study_data(coastwide)
    with pytest.raises(cvchinook.InputError, match="Did you mean 'COLEMAN NFH'"):
        cvchinook.reconstruct(hatchery="Coleman")


def assert_same_estimates(by_file, chapter, group, quantities, fewest):
    """Every estimate that both give is equal, and the chapter has none that the file lacks."""
    ours = by_file.estimates[by_file.estimates["group"] == "hatchery"].assign(group=group)
    if group == "natural":
        ours = by_file.estimates
    theirs = chapter.estimates([group]).query("quantity in @quantities")
    both = theirs.merge(ours, on=KEYS, how="left")
    assert len(both) >= fewest
    assert both["estimate_y"].tolist() == pytest.approx(both["estimate_x"].tolist(), rel=1e-9)


def test_the_winter_run_file_equals_the_chapter(study_data):
    inputs = winter_run.load(study_data(winter_run))
    chapter = winter_run.reconstruct(inputs, cvchinook.CORRECTED, draws=0)
    found = cvchinook.reconstruct("winter-run", draws=0)
    quantities = set(found.estimates["quantity"])
    for group in ("hatchery", "natural"):
        assert_same_estimates(found, chapter, group, quantities, fewest=140)


def test_natural_fish_of_some_broods_alone_are_those_of_the_whole_or_are_flagged(study_data):
    """Without brood 2014's hatchery fish, those of 2017 pass for natural: 638 at age 4, for 105."""
    study_data(winter_run)
    some, whole = (
        cvchinook.reconstruct("winter-run", broods=broods, draws=0).result.table(
            "returns", "natural"
        )
        for broods in ("2008-2013", None)
    )
    both = some.merge(whole, on=KEYS)
    flagged = both["flag_x"].str.contains("not chosen")
    assert set(both.eval("brood_year + age")[flagged]) == {2010, 2011, 2016, 2017}
    kept = both[~flagged]
    assert kept["estimate_x"].tolist() == pytest.approx(kept["estimate_y"].tolist(), rel=0.005)


@pytest.fixture(scope="module")
def fall_chapter(study_data):
    return fall_run.reconstruct(fall_run.load(study_data(fall_run)), cvchinook.CORRECTED, draws=0)


@pytest.mark.parametrize("hatchery", [None, *fall_run.HATCHERIES])
def test_the_fall_run_file_equals_the_chapter(fall_chapter, hatchery):
    found = cvchinook.reconstruct("fall-run", hatchery=hatchery or (), draws=0)
    group = fall_run.HATCHERIES.get(hatchery, "hatchery")
    quantities = set(found.estimates["quantity"]) - {"ocean_abundance"}  # by run year there
    assert_same_estimates(found, fall_chapter, group, quantities, fewest=200)


def test_some_broods_alone_have_the_rates_that_they_have_in_the_whole_stock(fall_chapter):
    """Imputed expansions and fitted lengths draw on every brood, whichever are chosen."""
    found = cvchinook.reconstruct("fall-run", broods="2008-2010", draws=0).result
    for quantity in ("maturation_rate", "ocean_impact_rate"):
        ours = found.point["hatchery"][quantity].sel(age=[2, 3, 4])
        whole = fall_chapter.point["hatchery"][quantity].sel(ours.coords)
        assert ours.to_numpy() == pytest.approx(whole.to_numpy(), rel=1e-9)


def test_the_fall_run_file_finds_the_years_that_coleman_did_not_report(study_data):
    study_data(any_stock)
    found = cvchinook.reconstruct("fall-run", hatchery="COLEMAN NFH", broods="2012-2021", draws=0)
    notes = " ".join(found.notes)
    assert "Coleman National Fish Hatchery (hatchery) in 2021, 2024" in notes  # 2020 is supplied
    survival = found.estimates.query("quantity == 'early_survival'")
    assert set(survival.loc[summary.is_sound(survival), "brood_year"]) == set(range(2012, 2016))


def test_pooling_three_hatcheries_does_not_hide_those_years(study_data):
    study_data(any_stock)
    found = cvchinook.reconstruct("fall-run", draws=0)
    assert "Coleman National Fish Hatchery (hatchery) in 2021, 2024" in " ".join(found.notes)
    assert "absent" in found.result.table("early_survival", "hatchery", brood_year=2018).flag[0]


@pytest.mark.parametrize("conventions", CONVENTIONS)
@pytest.mark.parametrize("stock", STOCKS)
def test_a_bundled_stock_gives_its_recorded_estimates(study_data, stock, conventions):
    study_data(any_stock), study_data(winter_run)
    found = cvchinook.reconstruct(stock, conventions=conventions, draws=0)
    assert_unchanged(f"{stock}.toml", "study", conventions, found.estimates)


@pytest.mark.parametrize("stock", STOCKS)
def test_a_bundled_stock_gives_its_recorded_flags_and_intervals(study_data, stock):
    study_data(any_stock), study_data(winter_run)
    found = cvchinook.reconstruct(stock)
    assert_same_flags_and_intervals(f"{stock}.toml", "study", found.estimates, draws=1000)
