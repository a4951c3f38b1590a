"""Success, the bootstrap and outcome error, on cases whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy.stats import linregress

from cvchinook.errors import InputError
from cvchinook.management.objective import Area, OutcomeError, goals_met
from cvchinook.management.ricker import Ricker

TOTALS = 10_000.0 * np.arange(1, 31)


def area(curve, noise=0.0):
    """Half of all adults spawn in the area, and a tenth go to each hatchery."""
    hatcheries = dict.fromkeys(["coleman", "feather", "nimbus"], TOTALS / 10)
    returns = pd.DataFrame({"total_adults": TOTALS, "spawners": TOTALS / 2} | hatcheries)
    recruits = curve.recruits(TOTALS / 2) * np.random.default_rng(0).lognormal(0, noise, 30)
    return Area(returns[["spawners"]].assign(recruits=recruits), returns)


def test_a_count_equal_to_its_goal_is_a_failure():
    returns = pd.DataFrame({"coleman": [5, 6, 6], "feather": [9, 9, 9], "nimbus": [9, 9, 1]})
    assert goals_met(returns, [5, 5, 5]).tolist() == [False, True, False]


@pytest.mark.parametrize(("goal", "bracket"), [(0, (120e3, 130e3)), (20_500, (200e3, 210e3))])
def test_the_harder_aim_sets_the_goal(goal, bracket):
    """The peak takes 125,000 adults in all, and 20,500 at one hatchery takes 205,000."""
    needed = area(Ricker(2, 1 / 62_500)).model(1, [0, goal, 0]).needed_for(0.5)
    assert_equal((needed.lower, needed.upper), bracket)


def test_a_curve_without_a_peak_gives_no_goal():
    growing = area(Ricker(2, -1e-6))
    assert np.isnan(growing.model(0.5).needed_for(0.5).estimate)
    assert growing.resampled_model(0.5, None, 50, 0).needed_for(0.5).interval()[1] == np.inf


def test_resampled_curves_have_the_standard_error_of_the_regression():
    noisy = area(Ricker(2, 1 / 62_500), noise=0.4)
    spawners, recruits = noisy.broods.T.to_numpy()
    line = linregress(spawners, np.log(recruits / spawners))
    slopes = noisy.resampled_curve(20_000, 0).density_dependence
    assert_allclose([slopes.mean(), slopes.std()], [-line.slope, line.stderr], rtol=0.015)


def test_a_seed_fixes_the_draws():
    noisy = area(Ricker(2, 1 / 62_500), noise=0.4)
    first, again, other = (
        noisy.resampled_model(0.9, None, 50, seed).smallest_success for seed in (1, 1, 2)
    )
    assert_equal(first, again)
    assert (first != other).any()


@given(st.floats(0.01, 0.99))
def test_the_target_reaches_the_goal_as_often_as_asked(probability):
    error = OutcomeError.fit(np.exp([0.0, 0.5, 1.0]))
    realised = error.multiplier(probability) / np.random.default_rng(0).lognormal(0.5, 0.5, 40_000)
    assert_allclose((realised > 1).mean(), probability, atol=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: goals_met(pd.DataFrame(), [1, 2]), "hatchery_goals"),
        (lambda: goals_met(pd.DataFrame(), [1, 2, -3]), "hatchery_goals"),
        (lambda: OutcomeError.fit([1.2]), "two or more"),
        (lambda: OutcomeError.fit([1.2, 2]).multiplier(0), "probability"),
    ],
)
def test_bad_choices_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
