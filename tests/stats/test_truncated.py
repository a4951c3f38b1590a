"""The truncated-normal fit, against closed forms and simulated truth."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cvchinook.stats.truncated import fit_truncated_normal

SAMPLE = np.random.default_rng(0).normal(25, 2.5, 40_000)


def test_a_distant_limit_gives_the_sample_mean_and_sd():
    assert fit_truncated_normal(SAMPLE, 0) == pytest.approx((SAMPLE.mean(), SAMPLE.std()))


def test_the_whole_curve_is_recovered_from_fish_above_two_limits():
    limits = np.resize([24.0, 26.0], len(SAMPLE))
    kept = limits <= SAMPLE
    assert SAMPLE[kept].mean() > 26.5
    assert fit_truncated_normal(SAMPLE[kept], limits[kept]) == pytest.approx((25, 2.5), abs=0.1)


def test_the_fit_has_the_samples_moments():
    """With one limit this is an exponential family, whose best fit matches two moments."""
    seen = SAMPLE[SAMPLE > 24][:60]
    mean, sd = fit_truncated_normal(seen, 24)
    fitted = stats.truncnorm((24 - mean) / sd, np.inf, mean, sd)
    assert (fitted.mean(), fitted.std()) == pytest.approx((seen.mean(), seen.std()), rel=1e-5)


def test_a_tail_heavier_than_exponential_runs_away_below_the_limit():
    assert fit_truncated_normal(20 + np.geomspace(0.01, 10, 25), 20)[0] < 0


@pytest.mark.parametrize("values", [[], [22.0] * 30])
def test_values_without_spread_have_no_fit(values):
    assert np.isnan(fit_truncated_normal(values, 20)).all()


@given(st.floats(0.1, 30), st.floats(-100, 100))
def test_the_fit_follows_a_change_of_units(scale, shift):
    seen = SAMPLE[SAMPLE > 23][:50]
    mean, sd = fit_truncated_normal(seen, 23)
    changed = fit_truncated_normal(scale * seen + shift, scale * 23 + shift)
    assert changed == pytest.approx((scale * mean + shift, scale * sd), rel=1e-5, abs=1e-4)
