"""The Anderson-Darling P value against printed tables, SciPy's range and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from cvchinook.stats.anderson_darling import anderson_darling, limiting_tail


@pytest.mark.parametrize(("value", "tail"), [(1.933, 0.10), (2.492, 0.05), (3.878, 0.01)])
def test_the_classical_critical_values(value, tail):
    assert limiting_tail(value) == approx(tail, rel=0.001)


@pytest.mark.parametrize("value", [50, 300])
def test_the_far_tail_follows_its_asymptote(value):
    """The largest term dominates, so the tail tends to sqrt(3 / (pi x)) exp(-x)."""
    asymptote = np.sqrt(3 / (np.pi * value)) * np.exp(-value)
    assert limiting_tail(value) / asymptote == approx(1, rel=0.01)


def test_several_samples_match_a_simulated_limit():
    terms = np.arange(1, 61)
    chi_squares = np.random.default_rng(0).chisquare(3, (40_000, 60))
    sums = chi_squares @ (1 / (terms * (terms + 1))) + 3 / 61
    assert limiting_tail(5.0, 3) == approx((sums > 5).mean(), abs=0.004)


@given(st.floats(-1, 200), st.floats(0.01, 5), st.integers(1, 6))
def test_the_tail_is_a_falling_probability(value, step, degrees):
    assert 0 <= limiting_tail(value + step, degrees) <= limiting_tail(value, degrees) + 1e-7
    assert limiting_tail(value, degrees) <= 1


def test_p_leaves_scipys_range_at_both_ends():
    sample = np.arange(100.0)
    assert anderson_darling([sample, sample + 0.5])[1] > 0.99
    assert 0 < anderson_darling([sample, sample + 80])[1] < 1e-20


def test_tied_samples_that_are_alike_are_seldom_told_apart():
    miles = np.random.default_rng(1).binomial(12, 0.7, (300, 2, 80))
    rejected = np.mean([anderson_darling(list(pair))[1] <= 0.05 for pair in miles])
    assert 0.02 < rejected < 0.09
