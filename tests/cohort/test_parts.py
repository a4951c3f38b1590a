"""Expansion, fishing mortality, aging and summaries against closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cvchinook.cohort import Sampler, ScaleSamples, Uncertainty, correct_ages
from cvchinook.cohort.fishing import deaths_per_contact, legal_share, look_up
from cvchinook.cohort.pools import Pools
from cvchinook.cohort.result import summarise

MISREADING = np.array([[0.9, 0.03, 0], [0.1, 0.93, 0.3], [0, 0.04, 0.7]])


def expand(count, expansion, draw_tagged_share, **columns):
    tags = pd.DataFrame(
        {"cell": [0] * count, "expansion": expansion, "tagged_share": 0.25} | columns
    )
    return Pools(tags, ["cell"], draw_tagged_share).fish(Sampler(100_000, Uncertainty()))[0]


@pytest.mark.parametrize("count", [1, 3, 40])
@pytest.mark.parametrize(("draw_tagged_share", "variance"), [(False, 5 * 4 * 16), (True, 20 * 19)])
def test_draws_have_the_negative_binomial_moments(count, draw_tagged_share, variance):
    """With success chance 1/e, the count of trials has mean e and variance e(e − 1)."""
    fish = expand(count, 5.0, draw_tagged_share)
    assert fish.mean() == pytest.approx(20 * count, rel=0.01)
    assert fish.var() == pytest.approx(variance * count, rel=0.04)


@pytest.mark.parametrize("expansion", [0.0, 0.5, 1.0])
def test_an_expansion_of_one_or_less_is_used_as_it_stands(expansion):
    assert_allclose(expand(3, expansion, False), 12 * expansion)


def test_a_tag_can_be_held_fixed():
    assert_allclose(expand(2, 5.0, True, drawn=False), 40)


def test_legal_share_and_deaths_by_hand():
    assert_allclose(
        legal_share(np.array([24, 26, 0, np.nan]), 24, 2), [0.5, 0.158655, 1, 1], atol=1e-6
    )
    # 100 contacts, half legal: 50 landed, 13 die after release, 5 drop off.
    assert 100 * deaths_per_contact(0.5, 0.26, 0.05) == pytest.approx(68)


def test_the_most_specific_rule_wins():
    rules = pd.DataFrame(
        {"fishery": [None, "troll", "troll"], "year": [None, None, 2010.0], "limit": [20, 26, 27]}
    ).astype({"year": float})
    rows = pd.DataFrame({"fishery": ["sport", "troll", "troll"], "year": [2010, 2009, 2010]})
    assert look_up(rows, rules, ["limit"])["limit"].tolist() == [20, 26, 27]


@given(st.lists(st.floats(0.1, 1), min_size=3, max_size=3))
def test_the_correction_undoes_misreading(weights):
    true = np.array(weights) / sum(weights)
    assert_allclose(correct_ages(MISREADING @ true, MISREADING), true, atol=1e-3)


@given(st.lists(st.tuples(*[st.integers(0, 50)] * 3).filter(any), min_size=1, max_size=8))
def test_each_sample_is_corrected_as_a_plain_iteration_would(counts):
    read = np.array(counts) / np.sum(counts, axis=1, keepdims=True)
    for shares, corrected in zip(read, correct_ages(read, MISREADING), strict=True):
        true = np.full(3, 1 / 3)
        for _ in range(500):
            true, before = true * (MISREADING.T @ (shares / (MISREADING @ true + 1e-300))), true
            if abs(true - before).max() < 5e-5:
                break
        assert_allclose(corrected, true, atol=1e-9)


def test_scales_are_resampled_multinomially_and_an_empty_year_is_missing():
    samples = ScaleSamples(np.array([[20.0, 60, 20], [0, 0, 0]]))
    shares = samples.age_shares(Sampler(20_000, Uncertainty()))
    assert shares[:, 0, 1].std() == pytest.approx(np.sqrt(0.6 * 0.4 / 100), rel=0.03)
    assert np.isnan(shares[:, 1]).all()


def test_summaries_skip_undefined_draws():
    draws = np.random.default_rng(0).normal(size=(101, 3))
    draws[::3, 1] = np.nan
    summary = summarise(draws)
    assert_allclose(summary["mean"], np.nanmean(draws, axis=0))
    assert_allclose(summary["lower"], np.nanquantile(draws, 0.025, axis=0))
    assert_allclose(summary["upper"], np.nanquantile(draws, 0.975, axis=0))
