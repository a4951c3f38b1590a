"""The tests between groups, against SciPy and closed forms, and on samples that are too small."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import ttest_ind

from cvchinook import carcass


def test_welch_from_summaries_is_welch_from_the_fish():
    groups = [np.array([50.0, 52, 57, 61]), np.array([55.0, 58, 60, 66, 67, 70])]
    ours = carcass.compare_means(
        [4, 6], [group.mean() for group in groups], [group.std(ddof=1) for group in groups]
    )
    theirs = ttest_ind(*groups, equal_var=False)
    assert (ours.statistic, ours.p_value, ours.degrees) == approx((*theirs, theirs.df))


def test_fishers_lady_tasting_tea():
    assert carcass.compare_shares([[4, 0], [0, 4]]).p_value == approx(2 / 70)


def test_years_are_compared_with_themselves():
    """Simpson's paradox: the pooled counts differ greatly, but neither year does."""
    years = np.array([[[90, 10], [9, 1]], [[1, 9], [10, 90]]])
    assert carcass.compare_shares(years.sum(axis=0)).significant
    test = carcass.compare_shares_over_years(years, correction=False)
    assert (test.statistic, test.odds_ratio) == approx((0, 1))


def test_identical_groups_have_a_p_value_of_one_with_the_continuity_correction():
    assert carcass.compare_shares_over_years([[[5, 5], [5, 5]]] * 2).p_value == approx(1)


@pytest.mark.parametrize(
    ("test", "lack"),
    [
        (carcass.compare_distributions([1, 2, 3, 4, np.nan], range(9)), "at least 5 fish"),
        (carcass.compare_distributions([1] * 5, [1] * 5), "not all the same"),
        (carcass.compare_means([1, 9], [50, 55], [np.nan, 3]), "at least 2 measured"),
        (carcass.compare_means([2, 2], [50, 55], [0, 0]), "not all the same"),
        (carcass.compare_shares([[0, 0], [3, 4]]), "both groups"),
        (carcass.compare_shares_over_years([[[1, 2], [3, 4]], [[0, 2], [0, 4]]]), "2 years"),
        (carcass.compare_shares_over_years([]), "2 years"),
    ],
)
def test_a_test_that_lacks_its_sample_says_so(test, lack):
    assert lack in test.lacks
    assert np.isnan(test.p_value)
    assert not test.significant


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(st.lists(st.integers(0, 6), min_size=4, max_size=4), max_size=4))
def test_any_counts_give_a_p_value_or_a_reason(counts):
    test = carcass.compare_shares_over_years(counts)
    assert bool(test.lacks) != (0 <= test.p_value <= 1)
