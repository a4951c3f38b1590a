"""Rivals to the Sacramento Index forecast, from the discussion of Chen (2024), chapter 3.

Each takes a series as `cvchinook.management.forecast` does, and returns its median forecast of
the next year's index, in fish.
"""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize

from cvchinook.management import forecast

Forecaster = Callable[[pd.DataFrame], float]

#: Bounds on the logarithm of a coefficient's yearly variance over the variance of the errors.
_LOG_DRIFT = (-12.0, 6.0)


def current(series: pd.DataFrame) -> float:
    """Use the model that management uses."""
    return forecast.next_year(series).median


def recent_years(series: pd.DataFrame, broods: int = 10) -> float:
    """Fit the current model to the latest broods only, as is done for the Klamath."""
    return current(series.tail(broods + 1))


def last_year(series: pd.DataFrame) -> float:
    """Suppose that nothing changes."""
    return float(series["index"].iloc[-1])


def time_varying(series: pd.DataFrame, drift: tuple[float, float] | None = None) -> float:
    """Let the intercept and the slope follow random walks: a dynamic linear model.

    The walks are folded into the covariance of the errors, which gives the same forecast as a
    Kalman filter with a diffuse start. Log jacks are centered, so the slope pivots on their mean.

    Parameters
    ----------
    drift
        The yearly variance of the intercept and of the slope, over that of the errors. By
        default they are estimated by restricted maximum likelihood.
    """
    log_jacks = np.log(series["jacks"].to_numpy())
    log_jacks = log_jacks - log_jacks[:-1].mean()
    log_index = np.log(series["index"].to_numpy()[1:])
    design = np.column_stack([np.ones_like(log_jacks), log_jacks])
    steps = np.arange(len(series))
    shared = np.minimum.outer(steps, steps)

    def fitted(ratios: NDArray[np.float64]) -> tuple[float, float]:
        """Return the deviance and the forecast of the log index."""
        walks = shared * (ratios[0] + ratios[1] * np.outer(log_jacks, log_jacks))
        precision = np.linalg.inv(walks[:-1, :-1] + np.eye(len(log_index)))
        information = design[:-1].T @ precision @ design[:-1]
        line = np.linalg.pinv(information) @ design[:-1].T @ precision @ log_index
        residuals = log_index - design[:-1] @ line
        squares = max(residuals @ precision @ residuals, np.finfo(float).tiny)
        deviance = (
            (len(log_index) - 2) * np.log(squares)
            - np.linalg.slogdet(precision)[1]
            + np.linalg.slogdet(information + 1e-12 * np.eye(2))[1]
        )
        return deviance, design[-1] @ line + walks[-1, :-1] @ precision @ residuals

    if drift is not None:
        return float(np.exp(fitted(np.array(drift))[1]))

    def deviance(log_ratios: NDArray[np.float64]) -> float:
        return fitted(np.exp(log_ratios))[0]

    # The likelihood is flat where a drift is near zero, so start from the best point of a grid.
    start = optimize.brute(deviance, [_LOG_DRIFT] * 2, Ns=7, finish=None)
    best = optimize.minimize(deviance, start, bounds=[_LOG_DRIFT] * 2)
    return float(np.exp(fitted(np.exp(best.x))[1]))


def log_errors(
    series: pd.DataFrame, forecasters: Mapping[str, Forecaster], years: Iterable[int]
) -> pd.DataFrame:
    """Return ln(index/forecast) by year and forecaster. Each sees only the earlier years."""
    years = list(years)
    forecasts = pd.DataFrame(
        {
            name: [forecaster(series.loc[: year - 1]) for year in years]
            for name, forecaster in forecasters.items()
        },
        pd.Index(years, name="year"),
        dtype=float,
    )
    return forecasts.rdiv(series.loc[years, "index"], axis=0).apply(np.log)
