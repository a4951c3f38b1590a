"""A stock's status, and the risks of a coming season."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss

from cvchinook.management.control_rule import ControlRule
from cvchinook.management.forecast import Forecast
from cvchinook.management.implementation import EXACT, Implementation

NOT_OVERFISHED = "not overfished"
OVERFISHED = "overfished"
REBUILDING = "rebuilding"
REBUILT = "rebuilt"
_QUADRATURE_POINTS = 41


def history(
    escapement: pd.Series, rule: ControlRule | Callable[[int], ControlRule]
) -> pd.DataFrame:
    """Return the ``geometric_mean`` of each three years' escapement, and the ``status``.

    The rule is that of Chen (2024), chapter 3. A stock is overfished while the mean is below the
    minimum stock size, and rebuilt in the year when it next exceeds the objective. Between the
    two it is called rebuilding. If ``rule`` gives each season's, a mean is judged by that of the
    season after it.

    Returns
    -------
    pandas.DataFrame
        By the last of the three years.
    """
    means = np.cbrt(escapement * escapement.shift(1) * escapement.shift(2)).dropna()
    statuses, status = [], NOT_OVERFISHED
    for year, mean in means.items():
        points = rule if isinstance(rule, ControlRule) else rule(year + 1)
        if mean < points.minimum_stock:
            status = OVERFISHED
        elif status in (OVERFISHED, REBUILDING):
            status = REBUILT if mean > points.objective else REBUILDING
        else:
            status = NOT_OVERFISHED
        statuses.append(status)
    return pd.DataFrame({"geometric_mean": means, "status": statuses})


def escapement_needed(escapement: pd.Series, mean: float) -> float:
    """Return the next escapement that would bring the three-year geometric mean to ``mean``."""
    return float(mean**3 / (escapement.iloc[-1] * escapement.iloc[-2]))


def mean_with(escapement: pd.Series, expected: float) -> float:
    """Return the geometric mean of the last two escapements and the next.

    Below the minimum stock size, the stock is approaching an overfished condition
    (50 CFR 660.410(c)(6)).
    """
    return float(np.cbrt(escapement.iloc[-2] * escapement.iloc[-1] * expected))


def chance_below(
    spawners: float, forecast: Forecast, rate: float, implementation: Implementation = EXACT
) -> float:
    """Return the probability that fishing planned at ``rate`` leaves fewer than ``spawners``.

    Forecast error and implementation error are taken to be independent.
    """
    deviates, weights = hermegauss(_QUADRATURE_POINTS)
    surviving = np.maximum(1 - implementation.realised(rate, deviates), 1e-12)
    chances = [forecast.chance_below(spawners / share) for share in surviving]
    return float(np.average(chances, weights=weights))
