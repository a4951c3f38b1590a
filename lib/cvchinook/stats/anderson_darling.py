"""The k-sample Anderson-Darling test, with a P value that is not clamped.

SciPy reads its P value from a table that runs from 0.001 to 0.25. Here it comes from the
statistic's limiting distribution (Scholz and Stephens 1987), so it can be anything from 0 to 1.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_TERMS = 100
_WEIGHTS = 1 / (np.arange(1, _TERMS + 1) * np.arange(2, _TERMS + 2))
_VARIANCE_PER_DEGREE = 2 * (np.pi**2 - 9) / 3
_UP_AND_RIGHT = np.exp(1j * np.pi / 3)
_LOG_DISTANCES = np.arange(-24, 8, 0.1)


def anderson_darling(samples: Sequence[ArrayLike]) -> tuple[float, float]:
    """Test whether two or more samples come from one distribution.

    Tied values share their middle rank: this is version 2 of R's ``kSamples::ad.test``.

    Returns
    -------
    statistic
        Standardized, so that its mean is 0 and its variance 1 if the samples are alike.
    p_value
        From the limiting distribution.
    """
    from scipy.stats import anderson_ksamp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # they concern the P value left unused
        statistic = float(anderson_ksamp(samples).statistic)
    degrees = len(samples) - 1
    unstandardised = degrees + statistic * np.sqrt(degrees * _VARIANCE_PER_DEGREE)
    return statistic, limiting_tail(unstandardised, degrees)


def limiting_tail(value: float, degrees: int = 1) -> float:
    """Return the chance that the sum over j of chi-square / (j (j + 1)) exceeds ``value``.

    The moment generating function is inverted along a ray from its saddle point, which keeps
    the relative error small however far out the tail is.
    """
    from scipy.optimize import minimize_scalar

    if value < 0.03 * degrees:  # the lower tail is below 1e-15 here
        return 1.0

    def log_integrand(point: Any) -> Any:
        first_terms = -np.log(1 - 2 * np.multiply.outer(point, _WEIGHTS)).sum(axis=-1) / 2
        later_terms = point / (_TERMS + 1)  # each so small that only its mean matters
        return degrees * (first_terms + later_terms) - point * value - np.log(point)

    saddle = minimize_scalar(log_integrand, bounds=(0, 1), method="bounded")
    ray = _UP_AND_RIGHT * np.exp(_LOG_DISTANCES) / value
    heights = (np.exp(log_integrand(saddle.x + ray) - saddle.fun) * ray).imag
    area = np.trapezoid(heights, _LOG_DISTANCES) / np.pi
    return float(np.clip(area * np.exp(saddle.fun), 0, 1))
