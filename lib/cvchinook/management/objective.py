"""From hatchery goals and natural production to an escapement goal (Satterthwaite 2023)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from cvchinook.errors import InputError
from cvchinook.management.ricker import Floats, Ricker, fit_ricker
from cvchinook.stats.logistic import Logistic, fit_logistic

HATCHERIES = ["coleman", "feather", "nimbus"]
Seed = int | np.random.Generator


def goals_met(returns: pd.DataFrame, hatchery_goals: Sequence[float]) -> pd.Series:
    """Tell, for each year, whether the adults at every hatchery exceeded its goal."""
    if len(hatchery_goals) != len(HATCHERIES) or not all(goal >= 0 for goal in hatchery_goals):
        raise InputError("hatchery_goals must be three numbers of adults, each zero or more.")
    return (returns[HATCHERIES] > list(hatchery_goals)).all(axis=1)


def resampled_model(total: ArrayLike, success: ArrayLike, draws: int, seed: Seed) -> Logistic:
    """Refit the chance of success to years drawn with replacement.

    ``total`` is adult escapement by year, and ``success`` is shaped (year) or (draw, year).
    """
    total = np.asarray(total, dtype=float)
    years = np.random.default_rng(seed).integers(len(total), size=(draws, len(total)))
    outcomes = np.take_along_axis(np.broadcast_to(success, years.shape), years, axis=-1)
    return fit_logistic(total[years], outcomes)


@dataclass(frozen=True)
class Area:
    """Natural spawning grounds whose juvenile production has been measured.

    Attributes
    ----------
    broods
        By brood year: ``spawners``, ``recruits`` and, optionally, standardized log ``flow``.
    returns
        By run year: the area's ``spawners``, in the same unit; the whole stock's
        ``total_adults``; and the adults at each of `HATCHERIES`.
    """

    broods: pd.DataFrame
    returns: pd.DataFrame

    @cached_property
    def curve(self) -> Ricker:
        """The Ricker curve fitted to the broods."""
        return fit_ricker(self.broods["spawners"], self.broods["recruits"], self.broods.get("flow"))

    def resampled_curve(self, draws: int, seed: Seed) -> Ricker:
        """Refit the curve with its log residuals drawn with replacement.

        Residuals are smaller than the errors behind them, so they are first scaled up to the
        residual SD.
        """
        spawners, flow = self.broods["spawners"], self.broods.get("flow")
        fitted = self.curve.recruits(spawners, 0.0 if flow is None else flow)
        residuals = np.log(self.broods["recruits"].to_numpy() / fitted)
        residuals *= self.curve.residual_sd / (residuals.std() or 1.0)
        errors = np.random.default_rng(seed).choice(residuals, (draws, len(residuals)))
        return fit_ricker(spawners, fitted * np.exp(errors), flow)

    def model(self, fraction: ArrayLike, hatchery_goals: Sequence[float] | None = None) -> Logistic:
        """Fit the chance of exceeding a fraction of peak production, and any hatchery goals.

        The predictor is total adult escapement. An array of fractions gives a fit for each.
        """
        success = self._success(self.curve, fraction, hatchery_goals)
        return fit_logistic(self.returns["total_adults"], success)

    def resampled_model(
        self, fraction: float, hatchery_goals: Sequence[float] | None, draws: int, seed: Seed
    ) -> Logistic:
        """Bootstrap `model`: each draw refits the curve, judges the years and resamples them."""
        rng = np.random.default_rng(seed)
        success = self._success(self.resampled_curve(draws, rng), fraction, hatchery_goals)
        return resampled_model(self.returns["total_adults"], success, draws, rng)

    def _success(
        self, curve: Ricker, fraction: ArrayLike, hatchery_goals: Sequence[float] | None
    ) -> ArrayLike:
        # A curve without a peak needs NaN spawners, which no year exceeds.
        enough = self.returns["spawners"].to_numpy() > curve.spawners_for(fraction)[..., None]
        if hatchery_goals is None:
            return enough
        return enough & goals_met(self.returns, hatchery_goals).to_numpy()


@dataclass(frozen=True)
class OutcomeError:
    """The lognormal ratio of the escapement expected before a season to that realized.

    Attributes
    ----------
    log_mean, log_sd
        μ and σ of the log ratio: numbers, or one for each bootstrap draw.
    """

    log_mean: Floats
    log_sd: Floats

    @classmethod
    def fit(cls, ratios: ArrayLike) -> Self:
        """Take the mean and sample SD of the logs of ratios shaped (..., year)."""
        ratios = np.asarray(ratios, dtype=float)
        if ratios.shape[-1] < 2 or not np.all(np.isfinite(ratios) & (ratios > 0)):
            raise InputError("Outcome error needs two or more ratios, all above zero.")
        return cls(np.log(ratios).mean(axis=-1), np.log(ratios).std(axis=-1, ddof=1))

    def chance_below(self, spawners: float, planned: float) -> Floats:
        """Return the probability that a season which plans for ``planned`` gets fewer spawners."""
        with np.errstate(divide="ignore"):
            return ndtr(np.divide(self.log_mean - np.log(planned / spawners), self.log_sd))

    def multiplier(self, probability: float) -> Floats:
        """Return Q, the ratio of target to goal at which the goal is met with this probability."""
        if not 0 < probability < 1:
            raise InputError("The probability of reaching the goal must be above 0 and below 1.")
        return np.exp(self.log_mean + self.log_sd * ndtri(probability))
