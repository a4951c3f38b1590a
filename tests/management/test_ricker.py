"""The Ricker curve against statsmodels, direct search and its closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from cvchinook.errors import InputError
from cvchinook.management.ricker import Ricker, fit_ricker

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
CURVE = Ricker(1.5, 1e-5, 0.4)


@pytest.fixture
def broods():
    random = np.random.default_rng(1)
    spawners, flow = random.uniform(1e4, 3e5, 20), random.normal(size=20)
    return spawners, CURVE.recruits(spawners, flow) * random.lognormal(0, 0.3, (3, 20)), flow


def test_every_draw_matches_an_ordinary_regression(broods):
    from statsmodels.regression.linear_model import OLS

    spawners, draws, flow = broods
    fit = fit_ricker(spawners, draws, flow)
    for draw, recruits in enumerate(draws):
        other = OLS(np.log(recruits / spawners), np.c_[np.ones(20), -spawners, flow]).fit()
        ours = [fit.log_productivity, fit.density_dependence, fit.covariate_effect, fit.residual_sd]
        assert_allclose(np.array(ours)[:, draw], [*other.params, np.sqrt(other.scale)])


def test_a_missing_brood_is_left_out(broods):
    spawners, draws, _ = broods
    holed = fit_ricker(spawners, np.r_[np.nan, draws[0, 1:]])
    short = fit_ricker(spawners[1:], draws[0, 1:])
    assert_allclose(
        [holed.peak_spawners, holed.residual_sd], [short.peak_spawners, short.residual_sd]
    )


@pytest.mark.parametrize("spawners", [[], [5.0], [5.0, 5.0, 5.0], [np.nan, np.nan]])
def test_broods_that_cannot_fix_a_curve_give_none(spawners):
    fit = fit_ricker(spawners, np.arange(1, len(spawners) + 1))
    assert np.isnan([fit.log_productivity, fit.peak_spawners, fit.msy_spawners]).all()


@given(st.floats(0, 1))
def test_the_spawners_for_a_fraction_give_that_fraction(fraction):
    spawners = CURVE.spawners_for(fraction)
    assert 0 <= spawners <= CURVE.peak_spawners
    assert_allclose(CURVE.recruits(spawners) / CURVE.recruits(1e5), fraction, atol=1e-7)
    assert_allclose(CURVE.fraction_of_peak(spawners), fraction, atol=1e-7)


@given(st.floats(0.05, 5))
def test_msy_spawners_leave_the_largest_surplus(log_productivity):
    curve = Ricker(log_productivity, 1e-5)
    search = minimize_scalar(lambda s: s - curve.recruits(s), bounds=(0, 1e5), method="bounded")
    assert_allclose(curve.msy_spawners, search.x, rtol=1e-5)


def test_reference_points_that_do_not_exist_are_missing():
    curves = Ricker(np.array([1.0, 1.0, 0.0, -1.0]), np.array([0.0, -1e-5, 1e-5, 1e-5]))
    assert np.isnan(curves.msy_spawners).all()
    assert_allclose(curves.spawners_for(1), [np.nan, np.nan, 1e5, 1e5])


def test_bad_input_is_named():
    with pytest.raises(InputError, match="recruits above zero"):
        fit_ricker([1, 2, 3], [1, 0, 3])
    with pytest.raises(InputError, match="fraction of peak production"):
        CURVE.spawners_for(1.2)
