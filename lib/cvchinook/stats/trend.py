"""The weighted Mann-Kendall test for a steady rise or fall."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

_FEWEST_VALUES = 3


class Trend(NamedTuple):
    """Kendall's τ, its two-sided p-value, and how many equal weights the data are worth."""

    tau: float
    p_value: float
    effective_size: float


def mann_kendall(times: ArrayLike, values: ArrayLike, weights: ArrayLike = 1.0) -> Trend:
    """Test for a monotonic trend, giving each pair the product of its weights.

    τ = Σ wᵢwⱼ sign(Δtime) sign(Δvalue)/Σ wᵢwⱼ over pairs, n = (Σw)²/Σw², and z = 1.5 τ √(n − 1)
    is referred to the normal. There is no allowance for ties. A value that is missing, or
    whose weight is not finite and positive, is left out; fewer than three values give NaN.
    """
    columns = np.array(np.broadcast_arrays(times, values, weights), float)
    time, value, weight = columns[:, np.isfinite(columns).all(axis=0) & (columns[2] > 0)]
    if len(time) < _FEWEST_VALUES:
        return Trend(np.nan, np.nan, np.nan)
    i, j = np.triu_indices(len(time), 1)
    agree = np.sign(time[j] - time[i]) * np.sign(value[j] - value[i])
    tau = np.average(agree, weights=weight[i] * weight[j])
    size = weight.sum() ** 2 / (weight**2).sum()
    z = 1.5 * tau * np.sqrt(max(size - 1, 0))
    return Trend(float(tau), float(2 * special.ndtr(-abs(z))), float(size))
