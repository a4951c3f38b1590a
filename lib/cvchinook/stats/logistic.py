"""Logistic regression on one predictor, which tells when it has no finite fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit, log_expit, logit

from cvchinook.errors import InputError, RunError
from cvchinook.stats.bracket import Bracket

Floats = NDArray[np.float64]

FITTED = "fitted"
SEPARATED = "separated"
ALL_SUCCEED = "all succeed"
ALL_FAIL = "all fail"
NOT_RISING = "not rising"

_MOST_STEPS = 200
_CONVERGED = 1e-14


@dataclass(frozen=True)
class Logistic:
    """The chance of success as it rises with a predictor that cannot be negative.

    Each attribute has one value for each fit.

    Attributes
    ----------
    status
        ``fitted``; ``separated``, if no failure lies above a success; ``all succeed``;
        ``all fail``; or ``not rising``, if success gets no likelier as the predictor grows.
    intercept, slope
        The maximum-likelihood coefficients. NaN unless the status is ``fitted``.
    largest_failure, smallest_success
        The predictor's values there: 0 if nothing failed, and infinite if nothing succeeded.
    """

    status: NDArray[np.str_]
    intercept: Floats
    slope: Floats
    largest_failure: Floats
    smallest_success: Floats

    def needed_for(self, probability: ArrayLike) -> Bracket:
        """Return the predictor's value at which success has this probability, zero at least.

        Without a fit, the value lies between the largest failure and the smallest success,
        whatever the probability. If both exist, the estimate is their midpoint.
        """
        probability = np.asarray(probability, dtype=float)
        if not np.all((probability > 0) & (probability < 1)):
            raise InputError("The probability of success must be above 0 and below 1.")
        value = np.maximum((logit(probability) - self.intercept) / self.slope, 0)
        cases = [self.status == FITTED, self.status == NOT_RISING]
        lower = np.select(cases, [value, 0.0], self.largest_failure)
        upper = np.select(cases, [value, np.inf], self.smallest_success)
        return Bracket(lower, upper, np.where(self.status == SEPARATED, (lower + upper) / 2, value))

    def probability(self, predictor: ArrayLike) -> Bracket:
        """Return the chance of success.

        Without a fit, the likeliest curve is a step. The chance is then 0 below the largest
        failure, 1 above the smallest success, and unknown from one to the other.
        """
        predictor = np.asarray(predictor, dtype=float)
        step = np.select(
            [predictor < self.largest_failure, predictor > self.smallest_success], [0, 1], np.nan
        )
        value = np.select(
            [self.status == FITTED, self.status == NOT_RISING],
            [expit(self.intercept + self.slope * predictor), np.nan],
            step,
        )
        return Bracket(np.nan_to_num(value, nan=0.0), np.nan_to_num(value, nan=1.0), value)


def fit_logistic(predictor: ArrayLike, success: ArrayLike) -> Logistic:
    """Fit logit P = b₀ + b₁x by unpenalized maximum likelihood.

    A finite fit exists exactly when successes and failures overlap (Albert and Anderson 1984).
    That is checked first, so no unconverged coefficients are ever returned.

    Parameters
    ----------
    predictor, success
        Shaped (..., observation), and broadcast together. Each leading index gets its own fit.
    """
    values, won = np.broadcast_arrays(np.asarray(predictor, float), np.asarray(success, bool))
    if not values.shape[-1] or not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError("A logistic fit needs a predictor of zero or more in every observation.")
    largest_failure = values.max(axis=-1, where=~won, initial=0.0)
    smallest_success = values.min(axis=-1, where=won, initial=np.inf)
    # The best slope has the sign of the covariance, so that is known without fitting.
    centred = values - values.mean(axis=-1, keepdims=True)
    rising = (centred * won).sum(axis=-1) > 1e-12 * values.sum(axis=-1)
    status = np.select(
        [won.all(axis=-1), ~won.any(axis=-1), ~rising, largest_failure <= smallest_success],
        [ALL_SUCCEED, ALL_FAIL, NOT_RISING, SEPARATED],
        FITTED,
    )
    fitted = status == FITTED
    intercept, slope = np.full(status.shape, np.nan), np.full(status.shape, np.nan)
    intercept[fitted], slope[fitted] = _newton(values[fitted], won[fitted])
    return Logistic(status, intercept, slope, largest_failure, smallest_success)


def _newton(values: Floats, won: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Fit every row of (fit, observation) at once, which a bootstrap needs for speed."""
    mean, sd = values.mean(axis=-1), values.std(axis=-1)
    scaled = (values - mean[:, None]) / sd[:, None]
    design = np.stack([np.ones_like(scaled), scaled], axis=-1)
    sign = np.where(won, 1.0, -1.0)[..., None]
    coefficients = np.zeros((len(values), 2, 1))
    for _ in range(_MOST_STEPS):
        odds = design @ coefficients
        score = design.mT @ (sign * expit(-sign * odds))
        step = np.linalg.solve(design.mT @ (design * expit(odds) * expit(-odds)), score)
        if np.all((step * score).sum(axis=-2) < _CONVERGED):
            intercept, slope = (coefficients + step)[..., 0].T
            return intercept - slope * mean / sd, slope / sd
        floor = log_expit(sign * odds).sum(axis=(1, 2)) - 1e-9
        while np.any(overshot := log_expit(sign * (odds + design @ step)).sum(axis=(1, 2)) < floor):
            step[overshot] /= 2
        coefficients += step
    raise RunError("A logistic regression did not converge.")
