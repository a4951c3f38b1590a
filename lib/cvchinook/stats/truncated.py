"""A normal distribution fitted to values that were seen only above a limit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_WIDEST = 5.0  # the search keeps ln SD within this of the sample's


def fit_truncated_normal(values: ArrayLike, limits: ArrayLike) -> tuple[float, float]:
    """Return the mean and SD that maximize Π f(x)/P(X > limit) (Satterthwaite et al. 2012).

    Each value has its own limit. If the values only thin out above the limit, the likelihood
    has no maximum and the mean runs far below it, so callers should check for that. Values
    that are all alike give NaN.
    """
    seen, limit = np.broadcast_arrays(np.asarray(values, float), np.asarray(limits, float))
    if not seen.size or np.ptp(seen) == 0:
        return np.nan, np.nan
    centre, spread = seen.mean(), seen.std()
    cuts, counts = np.unique((limit - centre) / spread, return_counts=True)
    share = counts / seen.size

    def loss(parameters: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        """Minus the mean log likelihood of the standardized values, and its gradient."""
        mean, sd = parameters[0], np.exp(parameters[1])
        squares = (1 + mean**2) / sd**2
        z = (mean - cuts) / sd
        log_kept = special.log_ndtr(z)
        hazard = share * np.exp(-(z**2) / 2 - _LOG_ROOT_TWO_PI - log_kept)
        gradient = np.array([mean / sd**2 + hazard.sum() / sd, 1 - squares - hazard @ z])
        return parameters[1] + squares / 2 + share @ log_kept, gradient

    best = optimize.minimize(
        loss,
        np.zeros(2),
        jac=True,
        method="L-BFGS-B",
        bounds=[(None, None), (-_WIDEST, _WIDEST)],
        options={"ftol": 1e-14, "gtol": 1e-9},
    ).x
    return float(centre + spread * best[0]), float(spread * np.exp(best[1]))
