"""Potential escapement and the later departure date, against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvchinook.cohort import Cohorts
from cvchinook.cohort.potential import without_any_fishing, without_this_years_fishing
from cvchinook.studies.fall_run import late_departure

SURVIVAL = np.array([[[0.94, 0.98, 0.97]]])
SEEDS = st.integers(0, 2**32)


def fished(seed):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 0.2, (2, 3, 36)), rng.uniform(1, 1000, (2, 3, 3))


@given(SEEDS, st.integers(0, 11))
def test_potential_escapement_undoes_each_months_fishing(seed, start):
    """A return M escaped a share 1 − u each month, so M/Π(1 − u) would have come unfished."""
    rate, returns = fished(seed)
    cohorts = Cohorts.from_rates(rate, returns, SURVIVAL)
    unfished = cohorts, cohorts.maturation_rate, start
    this_year = (1 - rate).reshape(2, 3, 3, 12)[..., start:].prod(axis=-1)
    assert without_this_years_fishing(*unfished) == pytest.approx(returns / this_year)
    all_years = (1 - rate[..., start:]).cumprod(axis=-1)[..., 11 - start :: 12]
    assert without_any_fishing(*unfished) == pytest.approx(returns / all_years)


@given(SEEDS)
def test_late_departure_follows_its_recursion(seed):
    """A(t) = (A(t+1) + M(t))/(s (1 − u)), with M in the birthday month."""
    rate, returns = fished(seed)
    returns[..., -1] = 0
    expected = np.zeros((2, 3, 37))
    for month in reversed(range(36)):
        leaving = returns[..., month // 12 - 1] if month in (12, 24) else 0
        surviving = SURVIVAL[..., month // 12] * (1 - rate[..., month])
        expected[..., month] = (expected[..., month + 1] + leaving) / surviving
    leaving = returns / late_departure.last_months_survival(rate, SURVIVAL)
    cohorts = Cohorts.from_rates(rate, leaving, SURVIVAL)
    assert late_departure.exposed(cohorts) == pytest.approx(expected[..., :36])
    maturation = late_departure.maturation_rate(cohorts, returns, before_natural_deaths=False)
    assert maturation[..., 0] == pytest.approx(1 / (1 + expected[..., 13] / returns[..., 0]))


def test_the_birthday_months_catch_is_missing_from_late_maturation():
    """Of 100 fish, 30 mature and 20 of the rest are caught next month: 30/80, not 30/100."""
    impact, returns = np.zeros((1, 1, 24)), np.array([[[30.0, 50.0]]])
    impact[..., 12] = 20
    cohorts = Cohorts.from_counts(impact, returns, np.ones((1, 1, 2)))
    late = late_departure.maturation_rate(cohorts, returns, before_natural_deaths=True)
    assert (cohorts.maturation_rate[0, 0, 0], late[0, 0, 0]) == pytest.approx((0.3, 0.375))
