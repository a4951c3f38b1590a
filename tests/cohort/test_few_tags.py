"""Intervals where tags are few or absent, and the range of the assumed mortalities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import toy
from cvchinook.cohort import CORRECTED, PUBLISHED, Stock, expand, reconstruct_cohorts
from cvchinook.cohort.assumptions import with_other_mortalities
from cvchinook.cohort.sampling import Sampler, Uncertainty
from cvchinook.cohort.simulate import sample_tags

STOCK = Stock(name="few", birthday_month=9, broods=range(2000, 2002), oldest_age=3)
WITHOUT = replace(CORRECTED, draw_half_tags=False)


def tags(caught=10):
    """Both broods spawn at age 3, and only the first is caught, in July. A tag is 20 fish."""
    rows = [(2000, "ocean", 2003, 2003, 7)] * caught
    rows += [(brood, "spawning ground", brood + 3, np.nan, np.nan) for brood in STOCK.broods] * 30
    table = pd.DataFrame(rows, columns=["brood_year", "fate", "run_year", "year", "month"])
    return table.assign(expansion=5.0, tagged_share=0.25)


def impact(stock=STOCK, conventions=CORRECTED):
    result = reconstruct_cohorts(stock, tags(), toy.released(stock), conventions=conventions)
    return result.table("ocean_impact_rate", "hatchery", brood_year=2001, age=3).iloc[0]


@pytest.mark.parametrize(("brood", "found"), [(0, 10), (1, 0)])
def test_the_unseen_fish_are_negative_binomial_with_half_a_tag_more(brood, found):
    fish = expand(STOCK, tags()).redraw(Sampler(40_000, Uncertainty()))
    unseen = fish.landed()[:, brood, 12:].sum(axis=1) - found
    exact = stats.nbinom(found + 0.5, 1 / 20)
    assert unseen.mean() == pytest.approx(exact.mean(), rel=0.02)
    assert np.quantile(unseen, 0.975) == pytest.approx(exact.ppf(0.975), rel=0.04)


def test_a_season_without_tags_may_have_been_fished_and_a_closed_one_was_not():
    assert (impact()["estimate"], impact()["lower"]) == (0, 0)
    assert (
        0.03 < impact()["upper"] < 0.1
    )  # about 2.5 tags, of the 30 found and their natural deaths
    assert impact(replace(STOCK, closed_years=(2004,)))["upper"] == 0
    assert impact(conventions=PUBLISHED)["upper"] == 0


def test_a_census_that_finds_nothing_leaves_no_doubt():
    fish = expand(STOCK, tags().assign(expansion=1.0, tagged_share=1.0))
    assert not fish.redraw(Sampler(200, Uncertainty())).landed()[:, 1].any()


def test_a_hatchery_gets_half_tags_only_in_the_broods_that_it_has():
    of_two = tags().assign(hatchery=lambda table: table["brood_year"].map({2000: "A", 2001: "B"}))
    fish = expand(STOCK, of_two, by=["hatchery"]).redraw(Sampler(200, Uncertainty()))
    assert fish.returns(hatchery="A")[:, 0, 0].any()
    assert not fish.returns(hatchery="A")[:, 1].any()


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.sampled_from([100, 800, 5000]))
def test_no_point_estimate_or_flag_moves_and_each_lies_within_its_interval(seed, recruits):
    rng, stock = np.random.default_rng(seed), toy.stock()
    found = sample_tags(
        toy.simulate(stock, recruits=recruits, rng=rng).fates, toy.SAMPLING, 0.25, rng
    )
    new, old = (
        reconstruct_cohorts(
            stock, found, toy.released(stock), conventions=each, draws=50
        ).estimates()
        for each in (CORRECTED, WITHOUT)
    )
    assert_allclose(new["estimate"], old["estimate"], rtol=1e-12)
    assert new["flag"].equals(old["flag"])
    assert new["estimate"].between(new["lower"], new["upper"]).all()


def test_a_large_samples_interval_is_hardly_wider():
    rng, stock = np.random.default_rng(0), toy.stock()
    found = sample_tags(
        toy.simulate(stock, recruits=100_000, rng=rng).fates, toy.SAMPLING, 0.25, rng
    )
    widths = []
    for conventions in (CORRECTED, WITHOUT):
        result = reconstruct_cohorts(
            stock, found, toy.released(stock), conventions=conventions, draws=4000
        )
        table = result.table("ocean_impact_rate", "hatchery", age=3)
        widths.append((table["upper"] - table["lower"]).mean())
    assert widths[0] == pytest.approx(widths[1], rel=0.03)


@pytest.mark.parametrize("floor", [0, 0.01])
def test_a_fishery_that_can_land_no_fish_of_an_age_gives_it_no_half_tag(floor):
    lengths = pd.DataFrame({"age": [2, 3], "length_mean": [15, 30], "length_sd": 2})
    rules = {"size_limits": pd.DataFrame({"size_limit": [27]}), "length_at_age": lengths}
    fish = expand(replace(STOCK, minimum_legal_share=floor, **rules), tags())
    deaths = fish.redraw(Sampler(200, Uncertainty())).impact()
    assert not deaths[..., :12].any()
    assert deaths[:, 1, 12:].any()


def test_other_mortalities_move_abundance_as_the_closed_form_says():
    """With no fishing, 600 spawners at age 3 come from 600/((1 − m₂)(1 − m₃)) recruits."""
    recruits = [
        reconstruct_cohorts(stock, tags(0), pd.Series(1, stock.broods), draws=0).table(
            "early_survival", "hatchery"
        )["estimate"][0]
        for stock in with_other_mortalities(STOCK)
    ]
    assert_allclose(recruits, [600 / (0.6 * 0.9), 600 / (0.4 * 0.7)])


def test_release_mortality_is_moved_too_where_fish_are_released():
    corners = with_other_mortalities(toy.stock())
    found = {(each.natural_mortality[1], each.release_mortality.iloc[0, 1]) for each in corners}
    assert_allclose(sorted(found), [(0.1, 0.08), (0.1, 0.2), (0.3, 0.08), (0.3, 0.2)])
