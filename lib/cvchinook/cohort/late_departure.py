"""Mature fish that are still at sea in the birthday month, as in Chen et al. (2024)'s results.

The engine has them leave the day before the birthday. These functions restate its rates for the
later departure. Counted cohorts keep their abundance either way.
"""

import numpy as np

from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.stock import MONTHS, Array


def exposed(cohorts: Cohorts) -> Array:
    """Return abundance with the mature fish added to the birthday month, (draw, brood, month)."""
    fish = cohorts.abundance.copy(order="F")
    fish[..., MONTHS::MONTHS] += cohorts.returns[..., :-1]
    return fish


def from_rates(impact_rate: Array, returns: Array, survival: Array) -> Cohorts:
    """Work back as `Cohorts.from_rates` does, with ``returns`` the survivors of one more month."""
    rate = np.zeros((*impact_rate.shape[:2], returns.shape[-1]), order="F")
    rate[..., :-1] = impact_rate[..., MONTHS::MONTHS]
    surviving = _next_age(survival) * np.where(rate < 1, 1 - rate, 1)
    return Cohorts.from_rates(impact_rate, returns / surviving, survival)


def maturation_rate(cohorts: Cohorts, returns: Array, *, before_natural_deaths: bool) -> Array:
    """Return M/(M + the fish left after the birthday month's fishing), (draw, brood, age)."""
    staying = np.zeros_like(cohorts.birthday_abundance)
    staying[..., :-1] = cohorts.abundance[..., MONTHS + 1 :: MONTHS]
    if before_natural_deaths:
        staying = staying / _next_age(cohorts.survival)
    return ratio(returns, returns + staying)


def _next_age(survival: Array) -> Array:
    return np.concatenate([survival[..., 1:], survival[..., -1:]], axis=-1)
