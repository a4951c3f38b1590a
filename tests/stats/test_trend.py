"""The weighted Mann-Kendall test."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cvchinook.stats.trend import mann_kendall


def test_three_values_by_hand():
    """The pairs weigh 2, 3 and 6, and only the last falls. The weights are worth 36/14 values."""
    trend = mann_kendall([1, 2, 3], [0.1, 0.5, 0.3], [1, 2, 3])
    assert trend.tau == pytest.approx(-1 / 11)
    assert trend.effective_size == pytest.approx(36 / 14)
    assert trend.p_value == pytest.approx(2 * stats.norm.sf(1.5 / 11 * np.sqrt(22 / 14)))


@given(st.permutations(range(12)), st.floats(0.01, 100))
def test_equal_weights_give_kendalls_tau(values, weight):
    expected = stats.kendalltau(range(12), values).statistic
    assert mann_kendall(range(12), values, weight).tau == pytest.approx(expected)


def test_a_long_series_has_the_usual_p_value():
    values = np.random.default_rng(1).normal(np.linspace(0, 0.3, 400))
    usual = stats.kendalltau(range(400), values).pvalue
    assert mann_kendall(range(400), values).p_value == pytest.approx(usual, abs=0.003)


def test_unusable_values_are_left_out():
    assert mann_kendall(range(5), [1, np.nan, 2, 0, 3], [1, 1, 1, np.inf, 1]).tau == 1
    assert np.isnan(mann_kendall([1, 2], [1, 2])).all()
