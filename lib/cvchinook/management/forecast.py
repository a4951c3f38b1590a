"""The Sacramento Index forecast: log index on last year's log jacks, with AR(1) errors.

Every ``series`` here has one row for each of a run of years, indexed by year, with the columns
``index`` and ``jacks`` in fish.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from cvchinook.errors import InputError

#: The shortest series that is fitted. Its first year gives only jacks.
FEWEST_YEARS = 10
_COEFFICIENTS = 3
_LARGEST_AUTOCORRELATION = 0.999


@dataclass(frozen=True)
class Forecast:
    """One year's forecast, in fish.

    Attributes
    ----------
    median, mean
        The two forms that management has used. The mean is the median times exp(variance/2).
    log_error, degrees_of_freedom
        Scale and shape of the t distribution of ln(index/median). The scale allows for error
        in the fitted coefficients.
    """

    median: float
    mean: float
    log_error: float
    degrees_of_freedom: int

    def quantile(self, probability: ArrayLike) -> NDArray[np.float64]:
        """Return the index that is not exceeded with the given probability."""
        t = special.stdtrit(self.degrees_of_freedom, probability)
        return np.asarray(self.median * np.exp(self.log_error * t))

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central prediction interval."""
        lower, upper = self.quantile([(1 - level) / 2, (1 + level) / 2])
        return float(lower), float(upper)

    def chance_below(self, fish: float) -> float:
        """Return the probability that the index turns out smaller than ``fish``."""
        if fish <= 0:
            return 0.0
        t = np.log(fish / self.median) / self.log_error
        return float(special.stdtr(self.degrees_of_freedom, t))


@dataclass(frozen=True)
class Fit:
    """ln index(t) = intercept + slope ln jacks(t-1) + e(t), where e is AR(1).

    Attributes
    ----------
    variance
        Of the innovations, e(t) - autocorrelation e(t-1).
    residuals, log_jacks
        e(t) and ln jacks(t-1), by year t.
    """

    intercept: float
    slope: float
    autocorrelation: float
    variance: float
    residuals: pd.Series
    log_jacks: pd.Series

    def predict(self, jacks: float, *, carry_residual: bool = True) -> Forecast:
        """Forecast the year after the last one fitted, from the jacks of that last year."""
        years, rho = len(self.residuals), self.autocorrelation
        carried, residual = rho * carry_residual, self.residuals.iloc[-1]
        median = np.exp(self.intercept + self.slope * np.log(jacks) + carried * residual)

        design = _whiten(np.column_stack([np.ones(years), self.log_jacks]), rho)
        new = np.array([1 - carried, np.log(jacks) - carried * self.log_jacks.iloc[-1]])
        unbiased = self.variance * years / (years - _COEFFICIENTS)
        from_line = unbiased * new @ np.linalg.pinv(design.T @ design) @ new
        if carry_residual:
            from_errors = unbiased + residual**2 * (1 - rho**2) / years
        else:
            from_errors = unbiased / (1 - rho**2)
        return Forecast(
            median=float(median),
            mean=float(median * np.exp(self.variance / 2)),
            log_error=float(np.sqrt(from_errors + from_line)),
            degrees_of_freedom=years - _COEFFICIENTS,
        )


def _whiten(values: NDArray[np.float64], rho: float) -> NDArray[np.float64]:
    """Prais and Winsten's transformation, which makes AR(1) errors independent."""
    return np.concatenate([np.sqrt(1 - rho**2) * values[:1], values[1:] - rho * values[:-1]])


def fit(series: pd.DataFrame) -> Fit:
    """Fit the model to a whole series by exact maximum likelihood.

    Given the autocorrelation, the other estimates are least squares, so only it is searched for.
    """
    if len(series) < FEWEST_YEARS:
        raise InputError(f"A forecast needs {FEWEST_YEARS} years of data; there are {len(series)}.")
    log_jacks = np.log(series["jacks"]).shift().iloc[1:]
    log_index = np.log(series["index"]).iloc[1:]
    years = len(log_index)
    columns = np.column_stack([np.ones(years), log_jacks, log_index])

    def least_squares(rho: float) -> tuple[NDArray[np.float64], float]:
        white = _whiten(columns, rho)
        line = np.linalg.lstsq(white[:, :2], white[:, 2])[0]
        variance = np.mean((white[:, 2] - white[:, :2] @ line) ** 2)
        return np.asarray(line, dtype=float), max(float(variance), np.finfo(float).tiny)

    def deviance(rho: float) -> float:
        return float(years * np.log(least_squares(rho)[1]) - np.log(1 - rho**2))

    bounds = (-_LARGEST_AUTOCORRELATION, _LARGEST_AUTOCORRELATION)
    rho = float(optimize.minimize_scalar(deviance, bounds=bounds, method="bounded").x)
    (intercept, slope), variance = least_squares(rho)
    residuals = log_index - intercept - slope * log_jacks
    return Fit(float(intercept), float(slope), rho, variance, residuals, log_jacks)


def next_year(series: pd.DataFrame) -> Forecast:
    """Forecast the year after the series ends."""
    return fit(series).predict(series["jacks"].iloc[-1])


def with_past_error(median: float, errors: ArrayLike) -> Forecast:
    """Give someone else's forecast the root mean square of past errors, ln(observed/forecast)."""
    errors = np.asarray(errors, float)
    variance = float(np.mean(errors**2))
    return Forecast(median, float(median * np.exp(variance / 2)), variance**0.5, len(errors))


def one_year_ahead(
    series: pd.DataFrame,
    years: Iterable[int] | None = None,
    *,
    same_year_jacks: bool = False,
    carry_residual: bool = True,
    level: float = 0.95,
) -> pd.DataFrame:
    """Forecast each year from a fit to the years before it.

    Parameters
    ----------
    years
        By default, every year of the series that has `FEWEST_YEARS` before it. The year after
        the series may be named too.
    same_year_jacks, carry_residual
        True and False give the errors that Chen et al. (2024) correlate with maturation: the
        same fit, applied to the forecast year's own jacks and without last year's residual.

    Returns
    -------
    pandas.DataFrame
        By year: the ``observed`` index, ``median``, ``mean``, ``lower`` and ``upper``, in fish,
        and ``error``, ln(observed/median), which is negative for an over-forecast.
    """
    rows = {}
    for year in series.index[FEWEST_YEARS:] if years is None else years:
        jacks = series.loc[year if same_year_jacks else year - 1, "jacks"]
        ahead = fit(series.loc[: year - 1]).predict(jacks, carry_residual=carry_residual)
        rows[year] = (ahead.median, ahead.mean, *ahead.interval(level))
    columns = ["median", "mean", "lower", "upper"]
    table = pd.DataFrame(rows.values(), pd.Index(rows, dtype=int, name="year"), columns, float)
    table.insert(0, "observed", series["index"].reindex(table.index))
    return table.assign(error=np.log(table["observed"] / table["median"]))
