"""An additive mixed model: one smooth, a random intercept and continuous AR(1) errors.

In R it is ``mgcv::gamm(y ~ s(x) + ..., random = list(group = ~1), correlation =
corCAR1(form = ~x | group))``, fitted by maximum likelihood. The errors are a Markov process and
the intercepts are one number a group, so both can be removed in a single pass over the rows.
What remains is a ridge regression with a few columns and three variance parameters.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, optimize, special

from cvchinook.errors import RunError
from cvchinook.stats.smooth import ThinPlate

#: Searched as atanh(correlation) and the logs of the two variances over the error variance.
_START = (0.7, -1.0, 0.0)
_BOUNDS = ((1e-6, 5.0), (-20.0, 15.0), (-20.0, 20.0))


@dataclass(frozen=True)
class Gamm:
    """A fitted model.

    Attributes
    ----------
    coefficients
        ``estimate``, ``se`` and a two-sided normal ``p`` for the intercept and each covariate.
    parameters
        The count that AIC uses: the fixed columns, three variances and the correlation.
    correlation
        Between two errors one unit of ``x`` apart.
    smooth_df
        The smooth's effective degrees of freedom.
    fitted, innovations
        For each row as given: its mean with its group's intercept, and its residual with the
        autocorrelation removed, which is standard normal if the model is right.
    """

    coefficients: pd.DataFrame
    log_likelihood: float
    parameters: int
    correlation: float
    error_sd: float
    group_sd: float
    smooth_df: float
    fitted: np.ndarray
    innovations: np.ndarray
    basis: ThinPlate
    smooth_coefficients: np.ndarray

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self.parameters - 2 * self.log_likelihood

    def baseline(self, x: ArrayLike) -> np.ndarray:
        """Return the mean at ``x`` for an average group whose covariates are all zero."""
        return self.coefficients["estimate"].iloc[0] + self.basis(x) @ self.smooth_coefficients


class _Likelihood:
    """The likelihood with the coefficients and the error variance profiled out.

    ``columns`` is (row, column) in order of group and ``x``: the ones, the other fixed columns,
    the ``bends`` penalized columns, then the response. ``gaps`` is infinite where a group starts.
    """

    def __init__(self, columns: np.ndarray, gaps: np.ndarray, bends: int) -> None:
        self.columns, self.gaps = columns, gaps
        self.previous = np.roll(columns, 1, axis=0)
        self.starts = np.flatnonzero(np.isinf(gaps))
        self.bends = np.arange(-bends, 0) + columns.shape[1] - 1
        self.products = lru_cache(maxsize=4)(self._products)

    def whitened(self, correlation: float) -> tuple[np.ndarray, float]:
        """Return the columns with independent errors, and the correlations' log determinant."""
        carried = correlation ** self.gaps[:, None]
        fresh = 1 - carried**2
        return (self.columns - carried * self.previous) / np.sqrt(fresh), np.log(fresh).sum()

    def _products(self, correlation: float) -> tuple[np.ndarray, np.ndarray, float]:
        white, log_determinant = self.whitened(correlation)
        return white.T @ white, np.add.reduceat(white * white[:, :1], self.starts), log_determinant

    def solve(self, searched: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, float]:
        """Return the deviance, coefficients, penalized cross-products and error variance."""
        group_ratio, smooth_ratio = np.exp(searched[1:])
        cross, by_group, log_determinant = self.products(np.tanh(searched[0]))
        inflation = 1 + group_ratio * by_group[:, 0]
        cross = cross - by_group.T * (group_ratio / inflation) @ by_group
        cross[self.bends, self.bends] += 1 / smooth_ratio
        penalised, with_response = cross[:-1, :-1], cross[:-1, -1]
        coefficients = np.linalg.solve(penalised, with_response)
        rows = len(self.columns)
        variance = (cross[-1, -1] - coefficients @ with_response) / rows
        log_determinant += np.log(inflation).sum()
        log_determinant += np.linalg.slogdet(smooth_ratio * cross[self.bends][:, self.bends])[1]
        deviance = rows * (np.log(2 * np.pi * variance) + 1) + log_determinant
        return deviance, coefficients, penalised, variance


def fit_gamm(
    response: ArrayLike,
    x: ArrayLike,
    group: ArrayLike,
    covariates: pd.DataFrame | None = None,
    *,
    basis: ThinPlate | None = None,
) -> Gamm:
    """Fit response = intercept + covariates + smooth(x) + group intercept + error.

    Parameters
    ----------
    response, x, group
        One value a row, in any order. No ``x`` may repeat within a group, because two errors of
        a group have correlation ``correlation ** distance``.
    covariates
        Numeric columns, such as indicators of a factor's levels, without an intercept.
    basis
        ``ThinPlate.over(x)``, for models that share it.
    """
    response, x = np.asarray(response, dtype=float), np.asarray(x, dtype=float)
    covariates = pd.DataFrame(index=range(len(x))) if covariates is None else covariates
    basis = basis or ThinPlate.over(x)
    terms = ["Intercept", *covariates.columns]
    columns = np.column_stack([np.ones_like(x), covariates.to_numpy(float), basis(x), response])
    if not np.isfinite(columns).all():
        raise ValueError("a value is missing or infinite")
    fixed = len(terms) + 1
    if np.linalg.matrix_rank(columns[:, :fixed]) < fixed:
        raise ValueError("the covariates cannot be told apart")
    codes = pd.factorize(np.asarray(group), sort=True)[0]
    order = np.lexsort((x, codes))
    gaps = np.where(np.diff(codes[order], prepend=-1) > 0, np.inf, np.diff(x[order], prepend=0))
    if (gaps == 0).any():
        raise ValueError("x repeats within a group")

    likelihood = _Likelihood(np.asfortranarray(columns[order]), gaps, basis.weights.shape[1])
    searched = _maximise(likelihood)
    deviance, estimates, penalised, variance = likelihood.solve(searched)
    correlation, (group_ratio, smooth_ratio) = np.tanh(searched[0]), np.exp(searched[1:])
    spread = np.diag(linalg.inv(penalised))
    table = pd.DataFrame({"estimate": estimates, "se": np.sqrt(variance * spread)})
    table["p"] = 2 * special.ndtr(-table["estimate"].abs() / table["se"])

    to_residual = np.append(-estimates, 1)
    by_group = likelihood.products(correlation)[1]
    intercepts = (by_group @ to_residual / (1 / group_ratio + by_group[:, 0]))[codes]
    white = likelihood.whitened(correlation)[0][np.argsort(order)]
    return Gamm(
        coefficients=table.iloc[: len(terms)].set_axis(terms),
        log_likelihood=-deviance / 2,
        parameters=fixed + 4,
        correlation=correlation,
        error_sd=np.sqrt(variance),
        group_sd=np.sqrt(variance * group_ratio),
        smooth_df=1 + (1 - spread[likelihood.bends] / smooth_ratio).sum(),
        fitted=columns[:, :-1] @ estimates + intercepts,
        innovations=(white @ to_residual - white[:, 0] * intercepts) / np.sqrt(variance),
        basis=basis,
        smooth_coefficients=estimates[len(terms) :],
    )


def _maximise(likelihood: _Likelihood) -> np.ndarray:
    best = optimize.minimize(
        lambda searched: likelihood.solve(searched)[0],
        _START,
        method="L-BFGS-B",
        jac="3-point",
        bounds=_BOUNDS,
        options={"ftol": 1e-12, "gtol": 1e-4, "finite_diff_rel_step": 1e-4},
    )
    # A line search that stalls in rounding error has arrived; one that runs out of steps has not.
    if best.status == 1 or not np.isfinite(best.fun):
        raise RunError(f"The additive mixed model did not converge: {best.message}")
    return best.x
