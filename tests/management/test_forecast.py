"""The index forecast and its rivals, against statsmodels and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvchinook.errors import InputError
from cvchinook.examples.sacramento_index import EXAMPLE_TRUTH, simulate
from cvchinook.management import forecast, rival_forecasts

SERIES = simulate()
LOG_JACKS, LOG_INDEX = (np.log(SERIES[name].to_numpy()) for name in ("jacks", "index"))


def test_the_fit_and_forecast_agree_with_a_state_space_model():
    from statsmodels.tsa.arima.model import ARIMA

    model = ARIMA(LOG_INDEX[1:], LOG_JACKS[:-1], order=(1, 0, 0))
    fit = forecast.fit(SERIES)
    ours = np.array([fit.intercept, fit.slope, fit.autocorrelation, fit.variance])
    theirs = model.fit(method="innovations_mle")
    assert ours == pytest.approx(theirs.params, rel=2e-3)
    assert model.loglike(ours) >= theirs.llf - 1e-6
    ahead = model.filter(ours).get_forecast(exog=LOG_JACKS[-1:])
    ours = forecast.next_year(SERIES)
    assert np.log(ours.median) == pytest.approx(ahead.predicted_mean[0])
    assert np.log(ours.mean / ours.median) == pytest.approx(ahead.var_pred_mean[0] / 2)


def test_a_long_series_gives_back_the_true_coefficients():
    fit = forecast.fit(simulate(range(20_000)))
    assert {name: getattr(fit, name) for name in EXAMPLE_TRUTH} == pytest.approx(
        EXAMPLE_TRUTH, rel=0.03
    )


def test_prediction_intervals_cover_as_often_as_they_claim():
    """Among 600 series, three binomial standard errors are 2.7 and 4.9 points."""
    chances = []
    for seed in range(600):
        series = simulate(range(31), seed)
        chances.append(forecast.next_year(series[:-1]).chance_below(series["index"].iloc[-1]))
    outside = abs(np.array(chances) - 0.5) * 2
    assert (outside < 0.95).mean() == pytest.approx(0.95, abs=0.027)
    assert (outside < 0.80).mean() == pytest.approx(0.80, abs=0.049)


@given(st.floats(0.01, 0.99))
def test_chances_and_intervals_are_one_distribution(level):
    ahead = forecast.Forecast(200_000, 210_000, 0.4, 20)
    lower, upper = ahead.interval(level)
    assert ahead.chance_below(upper) - ahead.chance_below(lower) == pytest.approx(level)
    assert lower * upper == pytest.approx(ahead.median**2)


@given(st.floats(1e-3, 1e3), st.floats(1e-2, 1e2))
def test_the_forecast_follows_the_units_of_the_index_and_ignores_those_of_jacks(index, jacks):
    scaled = SERIES.assign(index=SERIES["index"] * index, jacks=SERIES["jacks"] * jacks)
    expected = index * forecast.next_year(SERIES).median
    assert forecast.next_year(scaled).median == pytest.approx(expected, rel=1e-4)


def test_a_forecast_sees_nothing_of_its_own_year_or_later():
    changed = SERIES.copy()
    changed.loc[2010:, ["jacks", "index"]] *= 3
    before, after = (
        forecast.one_year_ahead(series, [2009, 2010, 2011])["median"]
        for series in (SERIES, changed)
    )
    assert list(before == after) == [True, True, False]


def test_the_published_variant_is_the_line_at_the_same_years_jacks():
    fit = forecast.fit(SERIES.loc[:2009])
    variant = forecast.one_year_ahead(SERIES, [2010], same_year_jacks=True, carry_residual=False)
    expected = np.exp(fit.intercept) * SERIES.loc[2010, "jacks"] ** fit.slope
    assert variant.loc[2010, "median"] == pytest.approx(expected)


def test_the_shortest_series_has_a_forecast_but_no_track_record():
    assert forecast.next_year(SERIES[:10]).degrees_of_freedom == 6
    assert forecast.one_year_ahead(SERIES[:10]).empty
    with pytest.raises(InputError, match="needs 10 years of data; there are 9"):
        forecast.fit(SERIES[:9])


def test_coefficients_that_cannot_drift_give_least_squares():
    line = np.polyfit(LOG_JACKS[:-1], LOG_INDEX[1:], 1)
    expected = np.exp(np.polyval(line, LOG_JACKS[-1]))
    assert rival_forecasts.time_varying(SERIES, (0, 0)) == pytest.approx(expected)


def test_the_time_varying_forecast_is_that_of_a_kalman_filter():
    drift = (0.3, 0.05)
    rows = np.column_stack([np.ones_like(LOG_JACKS), LOG_JACKS - LOG_JACKS[:-1].mean()])
    line, covariance = np.zeros(2), 1e8 * np.eye(2)
    for row, observed in zip(rows[:-1], LOG_INDEX[1:], strict=True):
        gain = covariance @ row / (row @ covariance @ row + 1)
        line = line + gain * (observed - row @ line)
        covariance = covariance - np.outer(gain, row @ covariance) + np.diag(drift)
    expected = np.exp(rows[-1] @ line)
    assert rival_forecasts.time_varying(SERIES, drift) == pytest.approx(expected, rel=1e-5)


def test_the_rivals_that_forget_the_past_follow_a_shift():
    """Each jack stands for ten adults for 25 years, and for five in the last 15."""
    noise = np.exp(np.random.default_rng(0).normal(0, 0.02, len(SERIES)))
    adults = np.where(np.arange(len(SERIES)) < 25, 10, 5) * SERIES["jacks"].shift().bfill()
    shifted = SERIES.assign(index=adults * noise)
    expected = 5 * SERIES["jacks"].iloc[-1]
    assert rival_forecasts.recent_years(shifted) == pytest.approx(expected, rel=0.05)
    assert rival_forecasts.time_varying(shifted) == pytest.approx(expected, rel=0.05)


def test_the_naive_error_is_the_change_since_last_year():
    series = pd.DataFrame({"index": [100.0, 200, 50]}, [2000, 2001, 2002])
    errors = rival_forecasts.log_errors(series, {"naive": rival_forecasts.last_year}, [2001, 2002])
    assert list(errors["naive"]) == pytest.approx(np.log([2, 0.25]))
