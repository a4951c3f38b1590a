"""Each source of error, alone, against the spread that algebra gives it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import toy
from cvchinook.cohort import (
    CORRECTED,
    PUBLISHED,
    NaturalRun,
    Sampler,
    ScaleSamples,
    Uncertainty,
    borrow,
    expand,
    hatchery_cohorts,
    natural_spawners,
    reconstruct_cohorts,
)
from cvchinook.cohort.pools import Pools
from cvchinook.errors import InputError

STOCK = replace(toy.stock(oldest_age=3), broods=range(2000, 2001))
# 100 fish landed by troll at age 3, when half are legal, and 1,000 that return at that age.
TAGS = pd.DataFrame({"fate": ["ocean", "hatchery"], "expansion": [100.0, 1000.0]}).assign(
    brood_year=2000, year=2003, run_year=2003, month=7, fishery="troll", tagged_share=1.0
)


def only(draws=20_000, **source):
    return Sampler(draws, Uncertainty(**{"tags": False, "scales": False} | source))


def drawn(sampler, tags=TAGS, conventions=CORRECTED):
    return expand(STOCK, tags, conventions).redraw(sampler)


def assert_moments(draws, mean, sd):
    assert draws.mean() == pytest.approx(mean, abs=4 * sd / np.sqrt(len(draws)))
    assert draws.std() == pytest.approx(sd, rel=0.03)


@pytest.mark.parametrize("draw_tagged_share", [False, True])
def test_a_mixed_stratum_has_the_convolution_of_its_tags_distributions(draw_tagged_share):
    """Single tags, and large pools of equal and of unequal weight, all in one stratum."""
    kinds = [(1, 6.0, 1), (3, 2.5, 2), (9, 1.5, 1), (12, 3.0, 1), (10, 2.0, 2)]
    tags = pd.DataFrame(
        [(0, expansion, 1 / weight) for count, expansion, weight in kinds for _ in range(count)],
        columns=["cell", "expansion", "tagged_share"],
    )
    fish, exact = np.arange(400), [1.0]
    for count, expansion, weight in kinds:
        each, trials = (1, expansion * weight) if draw_tagged_share else (weight, expansion)
        exact = np.convolve(exact, stats.nbinom.pmf(fish / each - count, count, 1 / trials))
    draws = Pools(tags, ["cell"], draw_tagged_share).fish(only(50_000, tags=True))[0]
    found = np.bincount(draws.astype(int), minlength=len(exact)) / len(draws)
    assert np.abs(found.cumsum() - exact.cumsum()).max() < 1.63 / np.sqrt(len(draws))  # KS at 1%


def test_strata_that_span_several_batches_keep_their_own_fish():
    expansions = np.linspace(2, 4, 700)
    tags = pd.DataFrame({"cell": np.arange(700) % 3, "expansion": expansions, "tagged_share": 1.0})
    tags = tags.loc[tags.index.repeat(8)]
    tags = pd.concat([tags, tags.drop_duplicates().eval("expansion = expansion + 5")])
    fish = Pools(tags, ["cell"], True).fish(only(4000, tags=True))
    for draws, (_, e) in zip(fish, tags.groupby("cell")["expansion"], strict=True):
        assert_moments(draws, e.sum(), np.sqrt((e * (e - 1)).sum()))


def test_natural_mortality_varies_by_age_about_its_assumed_rate():
    cohorts = hatchery_cohorts(drawn(only(natural_mortality=0.1), TAGS[1:])).cohorts
    at_two, at_three = cohorts.birthday_abundance[:, 0].T
    young, old = 1 - at_three / at_two, 1 - 1000 / at_three
    assert_moments(young, 0.5, 0.05)
    assert_moments(old, 0.2, 0.02)
    assert abs(np.corrcoef(young, old)[0, 1]) < 0.03


@pytest.mark.parametrize(("source", "deaths"), [("release", 26), ("drop_off", 10)])
def test_fishing_mortality_varies_only_its_own_deaths(source, deaths):
    """Of 200 contacts, 100 are landed, 26 die after release and 10 drop off."""
    impact = drawn(only(**{f"{source}_mortality": 0.2})).impact().sum(axis=(1, 2))
    assert_moments(impact, 136, 0.2 * deaths)


def test_an_error_in_length_as_wide_as_the_lengths_makes_the_legal_share_uniform():
    """With the mean at the limit, the legal share is Φ(error/SD), and Φ(Z) is uniform."""
    legal = 100 / drawn(only(length_at_age=2.5)).contacts_by_stratum[0]
    assert_allclose(np.quantile(legal, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.01)
    assert legal.min() == pytest.approx(STOCK.minimum_legal_share)


def test_each_escapement_count_has_its_own_error():
    years = [2002, 2003]
    run = NaturalRun(pd.Series(1000, years), pd.DataFrame(50, years, [2, 3]))
    at_two, at_three = natural_spawners(run, drawn(only(escapement=0.15))).by_brood[:, 0].T
    assert_moments(at_two, 500, 75)
    assert abs(np.corrcoef(at_two, at_three)[0, 1]) < 0.03


def test_the_resampled_matrix_gives_the_variance_of_a_corrected_prevalence():
    """With misreading rates a and b, p = (f − b)/(1 − a − b); the delta method gives its SD."""
    samples = ScaleSamples(np.array([[480.0, 520]]), np.array([[900.0, 400], [100, 1600]]))
    variance = (0.4**2 * 0.1 * 0.9 / 1000 + 0.6**2 * 0.2 * 0.8 / 2000) / 0.7**2
    shares = samples.age_shares(only(ageing_error=True))[:, 0, 0]
    assert shares.mean() == pytest.approx(0.4, abs=0.001)
    assert shares.std() == pytest.approx(np.sqrt(variance), rel=0.03)


def test_a_borrowed_hazard_has_the_poisson_error_of_both_groups_deaths():
    fixed = TAGS.assign(drawn=False)
    lender = hatchery_cohorts(drawn(only(tags=True), fixed))
    borrower = borrow(lender, lender.returns / 4)
    own = np.log1p(-borrower.cohorts.monthly_impact_rate.max(axis=(1, 2)))
    lent = np.log1p(-lender.cohorts.monthly_impact_rate.max(axis=(1, 2)))
    assert_moments(own / lent, 1, np.sqrt(1 / 136 + 4 / 136))


@pytest.mark.parametrize(
    ("sampler", "conventions"), [(Sampler(), CORRECTED), (only(50, tags=True), PUBLISHED)]
)
def test_point_estimates_and_published_draws_borrow_the_rate_as_it_is(sampler, conventions):
    lender = hatchery_cohorts(drawn(sampler, conventions=conventions))
    borrower = borrow(lender, lender.returns / 4)
    assert_allclose(borrower.cohorts.impact_rate, lender.cohorts.impact_rate)


def test_switching_a_source_on_leaves_the_others_draws_alone():
    alone, together = drawn(only(50, tags=True)), drawn(only(50, tags=True, length_at_age=1))
    assert_array_equal(alone.landed(), together.landed())
    assert not np.allclose(alone.impact(), together.impact())


def test_workers_change_nothing_and_progress_is_told_of_every_block():
    calls = []
    one, three = (
        reconstruct_cohorts(STOCK, TAGS, toy.released(STOCK), draws=600, **options)
        for options in ({}, {"workers": 3, "progress": lambda *counts: calls.append(counts)})
    )
    assert one.draws["hatchery"].identical(three.draws["hatchery"])
    assert calls == [(250, 600), (500, 600), (600, 600)]


@pytest.mark.parametrize("value", [-0.1, np.nan, np.inf])
def test_an_impossible_uncertainty_is_refused_by_name(value):
    with pytest.raises(InputError, match="escapement"):
        Uncertainty(escapement=value)
