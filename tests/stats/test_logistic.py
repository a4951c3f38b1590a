"""The logistic fit against statsmodels and closed forms, and its brackets where there is none."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy.special import expit

from cvchinook.errors import InputError
from cvchinook.stats.bracket import Bracket
from cvchinook.stats.logistic import fit_logistic

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_many_fits_at_once_match_statsmodels():
    from statsmodels.discrete.discrete_model import Logit

    random = np.random.default_rng(3)
    adults = random.uniform(4e4, 6e5, 40)
    outcomes = random.random((5, 40)) < expit(adults / 1e5 - 3)
    ours = fit_logistic(adults, outcomes)
    for row, success in enumerate(outcomes):
        other = Logit(success, np.c_[np.ones(40), adults / 1e5]).fit(disp=False)
        assert_allclose([ours.intercept[row], 1e5 * ours.slope[row]], other.params, rtol=1e-7)


def test_two_groups_are_fitted_exactly():
    """With two values of the predictor, the curve passes through both observed shares."""
    model = fit_logistic([10] * 4 + [20] * 4, [1, 0, 0, 0, 1, 1, 1, 0])
    assert_allclose(model.probability([10, 20]).estimate, [0.25, 0.75])
    assert_allclose(model.needed_for([0.25, 0.5, 1e-9]).estimate, [10, 15, 0])


@pytest.mark.parametrize(
    ("predictor", "success", "status", "bracket"),
    [
        ([1, 2, 6, 9], [0, 0, 1, 1], "separated", (2, 6, 4)),
        ([1, 2, 2, 9], [0, 0, 1, 1], "separated", (2, 2, 2)),
        ([1, 2, 6, 9], [1, 1, 1, 1], "all succeed", (0, 1, np.nan)),
        ([1, 2, 6, 9], [0, 0, 0, 0], "all fail", (9, np.inf, np.nan)),
        ([1, 2, 6, 9], [1, 1, 0, 0], "not rising", (0, np.inf, np.nan)),
        ([1, 2, 6, 9], [1, 0, 1, 0], "not rising", (0, np.inf, np.nan)),
        ([3, 3, 3, 3], [0, 1, 0, 1], "not rising", (0, np.inf, np.nan)),
    ],
)
def test_without_a_fit_there_is_a_bracket_and_no_coefficient(predictor, success, status, bracket):
    model = fit_logistic(predictor, success)
    assert model.status == status
    assert np.isnan([model.intercept, model.slope]).all()
    for probability in (0.05, 0.95):
        needed = model.needed_for(probability)
        assert_equal((needed.lower, needed.upper, needed.estimate), bracket)


def test_the_chance_inside_a_bracket_is_unknown():
    chance = fit_logistic([1, 2, 6, 9], [0, 0, 1, 1]).probability([1, 4, 7])
    assert_equal(
        [chance.lower, chance.estimate, chance.upper], [[0, 0, 1], [0, np.nan, 1], [0, 1, 1]]
    )


@given(st.lists(st.tuples(st.integers(0, 10**6), st.booleans()), min_size=4, max_size=25))
def test_any_fit_solves_the_likelihood_equations(years):
    adults, success = np.array(years).T
    model = fit_logistic(adults, success)
    if model.status == "fitted":
        residuals = success - model.probability(adults).estimate
        assert_allclose([residuals.sum(), residuals @ adults / adults.max()], 0, atol=1e-7)
    else:
        assert np.isnan(model.slope)


def test_an_overlap_of_one_fish_still_converges():
    model = fit_logistic([4e4, 6e4, 120_000, 120_001, 3e5, 8e5], [0, 0, 1, 0, 1, 1])
    assert model.status == "fitted"
    assert_allclose(model.needed_for(0.5).estimate, 120_000, rtol=0.05)


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="predictor"):
        fit_logistic([1, np.nan], [0, 1])
    with pytest.raises(InputError, match="probability"):
        fit_logistic([1, 2], [0, 1]).needed_for(1)


@pytest.mark.parametrize(("unbounded", "upper"), [(10, 975), (30, np.nan)])
def test_unbounded_draws_count_towards_an_interval(unbounded, upper):
    draws = np.arange(1001.0)
    draws[-unbounded:] = np.nan
    summary = Bracket.exactly(draws).summary()
    assert_equal(summary, {"mean": np.nan, "median": 500, "lower": 25, "upper": upper})
