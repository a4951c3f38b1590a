"""Numbers of fish, catch by area and straying, against hand-worked and simulated truth."""

import numpy as np
import pandas as pd
import pytest

import cvchinook
from cvchinook.cohort import flags
from cvchinook.examples import stock as example
from cvchinook.examples.truth import load_truth
from cvchinook.rmis import places
from cvchinook.sources import open_data
from cvchinook.studies import any_stock
from rmis_files import MATURATION, RECRUITS, RELEASED, RIVER, SEA, fit, project, values

RELEASES, RECOVERIES, TRUTH = project()
RELEASES = RELEASES.assign(hatchery_location_code=RIVER)
FISH = RECOVERIES.assign(fish=4 * RECOVERIES["estimated_number"]).query("tag_code == '062001'")


def fish(*fisheries, ages=range(2, 6)):
    chosen = FISH["fishery"].isin(fisheries) & (FISH["run_year"] - 2001).isin(ages)
    return FISH.loc[chosen, "fish"].sum()


def test_fish_and_their_fates_are_those_that_were_projected():
    found = values(fit(RELEASES, RECOVERIES).estimates)
    expected = {
        ("ocean_abundance", 2): RECRUITS,
        ("ocean_catch", 3): fish(10, ages=[3]),
        ("river_catch", 3): fish(46, ages=[3]),
        ("hatchery_escapement", 4): fish(50, ages=[4]),
        ("natural_area_escapement", 2): fish(54, ages=[2]),
        ("smolt_to_adult_return", 0): fish(46, 50, 54, ages=[3, 4, 5]) / RELEASED,
        ("natural_area_share", 0): 4 / 9,
        ("out_of_basin_share", 0): 0,
        ("catch_per_stray", 0): fish(10) / fish(54),
    }
    for (quantity, age), value in expected.items():
        assert found[quantity, 2001, age] == pytest.approx(value), quantity


def test_the_exploitation_rate_is_the_sum_of_adult_equivalents():
    """Each death is weighed by the chance that the fish would have lived to return."""
    at_year_end = {5: 1.0}
    for age in (4, 3, 2):
        at_year_end[age] = MATURATION[age] + (1 - MATURATION[age]) * 0.8 * at_year_end[age + 1]
    lost = fish(46)
    for row in FISH[FISH["fishery"] == 10].itertuples():
        age, months_left = row.run_year - 2001, 9 - int(row.recovery_date[4:6])
        survival = (0.5 if age == 2 else 0.8) ** (months_left / 12)
        lost += 1.05 * row.fish * survival * at_year_end[age]
    found = values(fit(RELEASES, RECOVERIES).estimates)["exploitation_rate", 2001, 0]
    assert found == pytest.approx(lost / (lost + fish(50, 54)))


@pytest.mark.parametrize(("at_4", "last_brood"), [(0.9, 2006), (0.3, 2005)])
def test_a_brood_has_no_totals_until_nine_tenths_of_its_kind_are_usually_back(at_4, last_brood):
    releases, recoveries, _ = project(range(2000, 2008), maturation={2: 0.1, 3: 0.2, 4: at_4, 5: 1})
    point = fit(releases, recoveries.query("run_year <= 2010")).result.point["hatchery"]
    for quantity in ("smolt_to_adult_return", "exploitation_rate", "catch_per_stray"):
        assert point[quantity].to_series().last_valid_index() == last_brood
    assert point["early_survival"].notnull().all()


@pytest.mark.parametrize(("at_3", "young"), [(0.6, set()), (0.05, {2007})])
def test_a_late_maturing_brood_seen_only_to_age_3_is_kept_out_of_headlines(at_3, young):
    releases, recoveries, _ = project(
        range(2000, 2008), maturation={2: 0.01, 3: at_3, 4: 0.7, 5: 1}
    )
    found = fit(releases, recoveries.query("run_year <= 2010"))
    assert flagged(found, flags.FROM_YOUNGEST)[1] == young


def moved(code):
    codes = RECOVERIES["recovery_location_code"].mask(RECOVERIES["fishery"] == 54, code)
    return RECOVERIES.assign(recovery_location_code=codes)


@pytest.mark.parametrize(
    ("hatchery", "grounds", "stated", "share"),
    [
        (RIVER, "6FCSABAT", (), 0),
        (RIVER, "6FCSAFEA^LFLA", (), 4 / 9),
        (RIVER, "6FCSAFEA", ("6FCSA",), 0),
        (RIVER, "6FCSA", (), None),
        (RIVER, None, (), None),
        ("5F22209  H9     21", "5F22255  R21495018", (), None),
        (None, "6FCSAFEA", (), None),
    ],
)
def test_home_is_the_hatcherys_basin_and_is_never_guessed(hatchery, grounds, stated, share):
    releases = RELEASES.assign(hatchery_location_code=hatchery)
    found = fit(releases, moved(grounds), home_basin=stated)
    ours = values(found.estimates).get(("out_of_basin_share", 2001, 0))
    assert ours == (None if share is None else pytest.approx(share))


def flagged(found, text):
    rows = found.estimates[found.estimates["flag"].str.contains(text)]
    return set(rows["quantity"]), set(rows["brood_year"])


def test_a_stock_that_returns_elsewhere_and_grounds_without_tags_are_flagged():
    elsewhere = fit(RELEASES.assign(hatchery_location_code="6FCSAFEA FRFH"), RECOVERIES)
    assert flagged(elsewhere, flags.HOME_IN_DOUBT)[0] == {"out_of_basin_share"}
    unsearched = fit(RELEASES, RECOVERIES.query("fishery != 54 or run_year != 2004"))
    rows = unsearched.estimates.query("quantity == 'natural_area_share'").set_index("brood_year")
    assert list(rows.index[rows["flag"].str.contains(flags.NO_CARCASSES)]) == [2001]


def test_the_catch_table_adds_up_to_the_audit_and_to_the_estimates():
    found = fit(RELEASES, RECOVERIES)
    catch, audit = found.catch, found.audit.set_index("reason")["fish"]
    assert list(catch) == [
        "group",
        "run_year",
        "age",
        "fishery",
        "area",
        "month",
        "landed",
        "impact",
    ]
    totals = catch.groupby(["fishery", "area"])[["landed", "impact"]].sum()
    assert list(totals.index) == [("river sport", "Fresh water"), ("troll", "Monterey and south")]
    assert totals["landed"].tolist() == pytest.approx([audit["river catch"], audit["ocean catch"]])
    assert (totals["impact"] / totals["landed"]).tolist() == pytest.approx([1, 1.05])
    cell = catch.query("run_year == 2004 and age == 3 and fishery == 'troll'")
    assert list(cell["month"]) == [5, 7]
    assert cell["landed"].sum() == pytest.approx(values(found.estimates)["ocean_catch", 2001, 3])


def test_areas_and_places_have_plain_names():
    codes = ["1M1NW113 41", "2MS27", "3M32202", "5M2223805O3805  10", "6MO^^^^^^PRPP", SEA]
    areas = places.ocean_area(pd.Series([*codes, "9M", None])).tolist()
    assert areas[3:6] == ["Coos Bay", "San Francisco", "Monterey and south"]
    assert areas[6:] == [places.UNKNOWN_AREA] * 2
    assert sorted(areas, key=places.north_to_south().index) == areas
    assert places.readable("SPRING CR NFH") == "Spring Creek National Fish Hatchery"
    assert places.readable("TUCANNON R 35.0009, fall run") == "Tucannon River, fall run"


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """Twelve stocks simulated as the example is, each with its estimates and its truth."""
    stocks = []
    for seed in range(12):
        folder = tmp_path_factory.mktemp("stock")
        example.write_example(folder, seed)
        found = cvchinook.reconstruct(folder / "stock.toml", by="release_water", draws=250)
        truth = load_truth(open_data(str(folder), any_stock))
        stocks.append((found, truth, pd.read_csv(folder / "true_catch.csv")))
    return stocks


@pytest.mark.parametrize("quantity", ["early_survival", *flags.STRAYING])
def test_each_groups_estimates_are_unbiased_and_their_intervals_hold(simulated, quantity):
    rows = pd.concat([found.estimates.merge(truth) for found, truth, _ in simulated])
    rows = rows[(rows["quantity"] == quantity) & ~rows["flag"].str.contains(flags.PROJECTED)]
    assert rows["group"].nunique() == 3
    for _, own in rows.groupby("group"):
        assert own["estimate"].median() == pytest.approx(own["truth"].median(), rel=0.15)
    assert 0.92 < rows["truth"].between(rows["lower"], rows["upper"]).mean() < 0.99


def test_intervals_on_the_differences_hold_the_true_ones(simulated):
    held = []
    for found, truth, _ in simulated:
        true = truth.fillna({"age": 0}).set_index(["quantity", "age", "group"]).sort_index()
        for row in found.comparison.fillna({"age": 0}).itertuples():
            if (row.quantity, row.age) in true.index and row.brood_years == "2008–2018":
                means = true.loc[row.quantity, row.age].query("brood_year <= 2018")["truth"]
                difference = means[row.group].mean() - means[row.versus].mean()
                held.append(row.lower <= difference <= row.upper)
    assert len(held) > 80
    assert np.mean(held) > 0.85  # a stock's differences are correlated, so the share varies


def test_catch_by_group_fishery_and_area_is_the_true_catch(simulated):
    ours = pd.concat(found.catch for found, _, _ in simulated)
    ours = ours.groupby(["group", "fishery", "area"])["landed"].sum()
    true = pd.concat(catch for _, _, catch in simulated)
    true = true.groupby(["hatchery: " + true["release_water"], "fishery", "area"])["landed"].sum()
    assert len(true) == 12
    assert ours[true.index].to_numpy() == pytest.approx(true.to_numpy(), rel=0.1)
