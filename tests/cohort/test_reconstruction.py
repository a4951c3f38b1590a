"""The engine against a plain loop, against forward projection, and at its edges."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import plain_loop
import toy
from cvchinook.cohort import (
    CORRECTED,
    Cohorts,
    NaturalRun,
    Sampler,
    Uncertainty,
    expand,
    hatchery_cohorts,
    reconstruct_cohorts,
)
from cvchinook.cohort.simulate import sample_tags
from cvchinook.errors import InputError

STOCK = toy.stock()
rates = st.floats(0.01, 0.95)


@pytest.fixture(scope="module")
def tags():
    rng = np.random.default_rng(1)
    return sample_tags(toy.simulate(STOCK, recruits=4000, rng=rng).fates, toy.SAMPLING, 0.5, rng)


@pytest.fixture(scope="module")
def fish(tags):
    return expand(STOCK, tags)


def run(tags, stock=STOCK, **options):
    return reconstruct_cohorts(stock, tags, toy.released(stock), **options)


def test_point_estimates_equal_the_plain_loop(tags):
    point = run(tags, draws=0).point["hatchery"]
    for (quantity, brood, age), rate in plain_loop.one_draw(
        STOCK, plain_loop.records(STOCK, tags)
    ).items():
        assert_allclose(point[quantity].sel(brood_year=brood, age=age), rate, rtol=1e-10)


def test_pooled_draws_have_the_distribution_of_per_tag_draws(tags):
    rng, records = np.random.default_rng(2), plain_loop.records(STOCK, tags)
    loop = pd.DataFrame([plain_loop.one_draw(STOCK, records, rng) for _ in range(300)])
    conventions = replace(CORRECTED, draw_tagged_share=False, draw_half_tags=False)
    draws = run(tags, draws=3000, conventions=conventions).draws["hatchery"]
    for (quantity, brood, age), theirs in loop.items():
        if age < 4:
            ours = draws[quantity].sel(brood_year=brood, age=age)
            assert abs(ours.mean() - theirs.mean()) < 4 * theirs.sem()
            assert 0.8 < ours.std() / theirs.std() < 1.25


@given(st.integers(1, 12), st.tuples(rates, rates, rates), st.floats(0, 0.2), st.floats(0, 0.6))
def test_a_cohort_projected_forward_is_recovered_exactly(birthday, maturation, contact, mortality):
    stock = toy.stock(birthday, natural_mortality=(0.5, mortality))
    truth = toy.simulate(stock, maturation, contact_rate=contact)
    found = hatchery_cohorts(expand(stock, toy.census(truth))).cohorts
    assert_allclose(found.abundance, truth.cohorts.abundance, rtol=1e-9)
    assert_allclose(found.maturation_rate[0], np.tile([*maturation, 1], (5, 1)), rtol=1e-9)
    borrowed = Cohorts.from_rates(found.monthly_impact_rate, 3 * found.returns, found.survival)
    assert_allclose(borrowed.abundance, 3 * truth.cohorts.abundance, rtol=1e-9)


@given(st.integers(0, 2**32))
def test_every_recruit_is_caught_dies_or_returns_in_every_draw(fish, seed):
    every_source = Uncertainty(natural_mortality=0.2, release_mortality=0.2, length_at_age=1)
    sampler = Sampler(5, every_source, np.random.SeedSequence(seed))
    cohorts = hatchery_cohorts(fish.redraw(sampler)).cohorts
    natural_deaths = (cohorts.abundance - cohorts.impact) * (1 - cohorts.survival.repeat(12, -1))
    ends = cohorts.impact.sum(-1) + natural_deaths.sum(-1) + cohorts.returns.sum(-1)
    assert_allclose(cohorts.abundance[..., 0], ends)


def test_unfished_returns_are_those_of_a_cohort_that_was_never_fished():
    fished, unfished = (toy.simulate(STOCK, contact_rate=rate) for rate in (0.05, 0))
    point = run(toy.census(fished), draws=0).point["hatchery"].sel(run_year=2005)
    adults = unfished.fates.query("run_year == 2005 and brood_year <= 2002")["fish"].sum()
    escaped = fished.fates.query(
        "run_year == 2005 and brood_year <= 2002 and fate in ['hatchery', 'spawning ground']"
    )
    assert_allclose(point["potential_escapement"], adults)
    assert_allclose(point["srr"], 1 - escaped["fish"].sum() / adults)
    assert_allclose(point["early_survival"], 0.02)


def test_natural_cohorts_with_their_own_maturation_are_recovered():
    natural = toy.simulate(STOCK, maturation=(0.03, 0.4, 0.8)).fates
    natural = natural[natural["fate"].isin(["hatchery", "spawning ground"])]
    natural = natural.assign(age=natural["run_year"] - natural["brood_year"])
    at_age = natural.pivot_table("fish", "run_year", "age", "sum", fill_value=0)
    result = run(
        toy.census(toy.simulate(STOCK)), natural=NaturalRun(at_age.sum(axis=1), at_age), draws=0
    )
    assert_allclose(
        result.point["natural"]["maturation_rate"], np.tile([0.03, 0.4, 0.8, 1], (5, 1))
    )


def test_the_shared_rate_is_exact_when_ages_are_contacted_alike():
    truth = toy.simulate(STOCK)
    fish = expand(replace(STOCK, shared_contact_ages=(3, 4)), toy.census(truth))
    shared = hatchery_cohorts(fish).lent_rate
    assert_allclose(shared, truth.cohorts.monthly_impact_rate, atol=1e-12)


def test_a_seed_fixes_the_draws_and_more_draws_extend_them(tags):
    few, many, other = (
        run(tags, draws=draws, seed=seed).draws["hatchery"]
        for draws, seed in ((250, 7), (600, 7), (250, 8))
    )
    assert few.equals(many.isel(draw=slice(250)))
    assert not few.equals(other)


def test_a_brood_still_at_sea_is_flagged_and_its_last_rate_is_missing(tags):
    result = run(tags[tags["run_year"] <= 2007], draws=0)
    table = result.table("maturation_rate", "hatchery").set_index(["brood_year", "age"])
    assert "projected" in table.loc[(2004, 2), "flag"]
    assert (2004, 3) not in table.index
    assert "projected" not in table.loc[(2002, 3), "flag"]


def test_rates_of_an_empty_brood_are_missing(tags):
    point = run(tags[tags["brood_year"] != 2002], draws=10).point["hatchery"].sel(brood_year=2002)
    assert point["maturation_rate"].isnull().all()
    assert point["ocean_impact_rate"].isnull().all()


def test_a_stock_without_ocean_tags_has_no_impact(tags):
    table = run(tags[tags["fate"] != "ocean"], draws=10).table("ocean_impact_rate", "hatchery")
    assert len(table) > 10
    assert (table[["estimate", "upper"]] == 0).all(axis=None)


def test_a_borrowed_rate_of_one_counts_as_no_fishing():
    rate = np.zeros((1, 1, 24))
    rate[..., 14] = 1
    cohorts = Cohorts.from_rates(rate, np.array([[[0.0, 10.0]]]), np.ones((1, 1, 2)))
    assert_allclose(cohorts.abundance, 10)


@pytest.mark.parametrize(
    "change", [{"birthday_month": 13}, {"natural_mortality": (1.0,)}, {"drop_off_mortality": -1}]
)
def test_an_impossible_stock_is_refused_by_name(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(STOCK, **change)
