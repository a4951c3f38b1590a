"""The run-size expansion against hand arithmetic, and its intervals against simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from cvchinook.carcass import SeasonTotals, expand, run_estimates

TOTALS = SeasonTotals(
    total_run=1100,
    in_river_run=1000,
    carcasses_observed=200,
    fresh_carcasses=100,
    non_fresh_carcasses=90,
    fresh_hatchery=20,
    unknown_condition_hatchery=2,
    hatchery_broodstock=40,
)
TAGS = pd.DataFrame(
    {
        "survey": [10, 5, 5],
        "hatchery": [10, 5, 5],
        "clipped_share": [1, 0.8, 1],
        "programme": ["supplementation", "jumpstart", "stray"],
    }
)


def test_each_step_by_hand():
    steps = expand(TOTALS, TAGS)
    assert (steps.non_fresh, steps.in_river, steps.clipped) == approx((18, 200, 240))
    assert list(steps.by_tag["apportioned"]) == approx([120, 60, 60])
    assert list(steps.by_tag["fish"]) == approx([120, 75, 60])
    assert (steps.with_unclipped, steps.hatchery_run) == approx((255, 195))


def test_strays_belong_to_neither_run_but_count_in_phos():
    estimates = run_estimates(TOTALS, TAGS, draws=1, seed=0)["estimate"]
    expected = {"hatchery_run": 195, "natural_run": 845, "pHOS": 0.2, "PNI": 0.6 / 0.8}
    assert estimates.to_dict() == approx(expected)


def test_without_tags_only_the_runs_are_missing():
    for tags in (None, TAGS.assign(survey=0, hatchery=0)):
        missing = run_estimates(TOTALS, tags, draws=10, seed=0).isna().all(axis=1)
        assert list(missing[missing].index) == ["hatchery_run", "natural_run"]


def test_pni_is_missing_if_no_fish_were_kept():
    totals = replace(TOTALS, total_run=1000, hatchery_broodstock=0)
    assert run_estimates(totals, TAGS, draws=10, seed=0).loc["PNI"].isna().all()


def test_a_census_leaves_no_doubt_about_phos():
    census = SeasonTotals(110, 100, 100, 100, 0, 30, 5)
    assert list(run_estimates(census, draws=50, seed=0).loc["pHOS"]) == approx([0.3] * 5)


@given(st.integers(0, 100), st.floats(0, 1000), st.floats(0.01, 1))
def test_intervals_are_ordered_and_shares_are_shares(found, error, pnob):
    totals = replace(TOTALS, fresh_hatchery=found, in_river_se=error, pnob=pnob)
    table = run_estimates(totals, TAGS, draws=50, seed=0)
    assert (table["lower"] <= table["upper"]).all()
    assert (table >= 0).all(axis=None)
    assert (table.loc[["pHOS", "PNI"]] <= 1 + 1e-12).all(axis=None)


def test_95_percent_intervals_cover_the_truth_that_often():
    """The river holds 600 hatchery fish among 3,000, and the hatchery 50 among 100."""
    random = np.random.default_rng(0)
    truth = pd.Series({"hatchery_run": 650, "pHOS": 0.2, "PNI": 0.5 / 0.7})
    covered = []
    for _ in range(300):
        river = round(random.normal(3000, 150))
        found = random.hypergeometric(600, 2400, 900)
        totals = SeasonTotals(river + 100, river, 1400, 900, 500, found, 50, in_river_se=150)
        table = run_estimates(totals, TAGS[:1], draws=600, seed=random).loc[truth.index]
        covered.append(truth.between(table["lower"], table["upper"]))
    assert list(np.mean(covered, axis=0)) == approx([0.95] * 3, abs=0.035)
