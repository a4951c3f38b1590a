"""Residence, age, growth records and the analysis of variance, against independent answers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cvchinook import otolith
from cvchinook.otolith.growth import indicators
from cvchinook.otolith.transect import Transect

ISOSCAPE = otolith.Isoscape({"Lassen": 0, "Sacramento": 0.70467, "Delta": 0.706}, 0.7082)


def steady_fish(origin="natural", river=(0, 500), last_day=200, angle=0):
    """It grows 2 µm a day from 200 µm, and meets the sea at 560 µm, on day 180."""
    radius = np.arange(1, 700)
    in_river = (river[0] <= radius) & (radius < river[1])
    ratio = np.select([in_river, radius < 560], [0.705, 0.707], 0.709)
    day = np.arange(last_day + 1)
    distance = (200.25 + 2 * day) / np.cos(np.radians(angle))
    increments = pd.DataFrame({"fish": "a", "day": day, "distance": distance, "angle": angle})
    transects = {"a": Transect(radius, ratio, origin=origin, year=2020)}
    return otolith.place_increments(increments, transects, ISOSCAPE)


def test_the_angle_is_applied_once_and_increments_past_the_transect_are_left_out():
    days = steady_fish(last_day=300, angle=60)
    assert_allclose(days["width"][1:], 2)
    assert days["day"].max() == 249


@pytest.mark.parametrize(
    ("origin", "river", "expected"),
    [
        ("natural", (0, 500), [np.nan, 149, 29]),
        ("hatchery", (440, 500), [119, 29, 29]),
        ("hatchery", (0, 0), [np.nan, 0, np.nan]),
    ],
)
def test_residence_runs_from_the_first_increment_to_the_last(origin, river, expected):
    days = otolith.residence_times(steady_fish(origin, river)).drop(columns="origin").loc["a"]
    assert_allclose(days[["Hatchery", "Sacramento", "Delta", "Lassen"]], [*expected, np.nan])


@pytest.mark.parametrize(("last_day", "expected"), [(200, [180, 0]), (150, [180, 30]), (149, [])])
def test_a_short_count_is_carried_on_to_the_same_age(last_day, expected):
    ages = otolith.ocean_entry_ages(steady_fish(last_day=last_day), pd.Series({"a": 560.0}))
    assert list(ages[["age", "added"]].to_numpy().flat) == expected


def test_no_increments_give_empty_results():
    days = steady_fish()[:0]
    assert otolith.residence_times(days).empty
    assert otolith.ocean_entry_ages(days, pd.Series({"a": 560.0})).empty
    assert otolith.fit_growth(otolith.growth_records(days, ISOSCAPE)) == {}


def test_growth_omits_the_first_days_and_a_fish_whose_release_is_unseen():
    assert list(otolith.growth_records(steady_fish(), ISOSCAPE)["day"]) == list(range(2, 201))
    assert otolith.growth_records(steady_fish("hatchery", (0, 0)), ISOSCAPE).empty


def test_a_level_that_cannot_be_separated_gets_no_column():
    records = pd.DataFrame({"origin": ["natural", "hatchery"], "year": [2018, 2019]})
    assert list(indicators(records, ["origin", "year"])) == ["Origin: hatchery"]
    assert list(indicators(records[1:], ["origin", "year"])) == []


def test_the_analysis_of_variance_matches_statsmodels_on_unbalanced_data():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    rng = np.random.default_rng(0)
    year = rng.integers(3, size=80)
    origin = np.where(rng.random(80) < 0.2 + 0.2 * year, "hatchery", "natural")
    fish = pd.DataFrame({"year": year, "origin": origin, "y": rng.normal(year)})
    theirs = anova_lm(ols("y ~ C(year) + origin", fish).fit())
    ours = otolith.two_way_anova(fish, "y")
    assert_allclose(ours.table, theirs[["df", "sum_sq", "F", "PR(>F)"]])
    assert min(ours.normality_p, ours.equal_variance_p) > 0.05
    skewed = otolith.two_way_anova(fish.assign(y=np.exp(2 * fish["y"])), "y")
    assert max(skewed.normality_p, skewed.equal_variance_p) < 0.05
    one_year = fish.assign(year=0)
    assert list(otolith.two_way_anova(one_year, "y").table.index) == ["origin", "residual"]
    assert otolith.two_way_anova(one_year.assign(origin="natural"), "y") is None
