"""Backward reconstruction of cohorts, and the rates that follow from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from cvchinook.cohort.stock import MONTHS, Array


def ratio(numerator: Any, denominator: Any, undefined: float = np.nan) -> Array:
    """Divide, giving ``undefined`` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        result = np.asarray(np.true_divide(numerator, denominator))
    np.copyto(result, undefined, where=np.equal(denominator, 0))
    return result


def monthly_survival(annual_mortality: Array) -> Array:
    """Return the constant monthly survival that gives an annual natural mortality."""
    return (1 - annual_mortality) ** (1 / MONTHS)


def by_age(monthly: Array) -> Array:
    """Sum (draw, brood, month) over each ocean year, giving (draw, brood, age)."""
    return monthly.reshape((*monthly.shape[:2], MONTHS, -1), order="F").sum(axis=2)


@dataclass(frozen=True)
class Cohorts:
    """Broods followed month by month, from ocean age 2 to their last return. All in fish.

    Attributes
    ----------
    abundance
        Fish at sea at the start of each month, (draw, brood, month).
    impact
        Deaths from ocean fishing in each month, (draw, brood, month).
    returns
        Mature fish that leave at the end of each ocean year, (draw, brood, age).
    survival
        Monthly natural survival at each ocean age, (draw or 1, 1, age).
    """

    abundance: Array
    impact: Array
    returns: Array
    survival: Array

    @classmethod
    def from_counts(cls, impact: Array, returns: Array, survival: Array) -> Self:
        """Work back from known deaths: N(t) = I(t) + (N(t+1) + M(t))/s (equation 3)."""
        abundance = np.empty(impact.shape, order="F")
        later: Any = 0.0
        for month in reversed(range(impact.shape[-1])):
            age, month_of_year = divmod(month, MONTHS)
            if month_of_year == MONTHS - 1:
                later = later + returns[..., age]
            later = np.divide(later, survival[..., age], out=abundance[..., month])
            later += impact[..., month]
        return cls(abundance, impact, returns, survival)

    @classmethod
    def from_rates(cls, impact_rate: Array, returns: Array, survival: Array) -> Self:
        """Work back from borrowed monthly rates: N(t) = (N(t+1) + M(t))/(s (1 − i(t))).

        A rate of 1 or more would leave no survivor to work back from. It arises when a cohort's
        last tag is caught at sea, and is treated as no fishing.
        """
        shape = np.broadcast_shapes(
            impact_rate.shape, (*returns.shape[:2], 1), (len(survival), 1, 1)
        )
        abundance, impact = np.empty(shape, order="F"), np.zeros(shape, order="F")
        later: Any = 0.0
        for month in reversed(range(shape[-1])):
            age, month_of_year = divmod(month, MONTHS)
            if month_of_year == MONTHS - 1:
                later = later + returns[..., age]
            later = np.divide(later, survival[..., age], out=abundance[..., month])
            rate = impact_rate[..., month]
            if rate.any():
                rate = np.where(rate < 1, rate, 0.0)
                later /= 1 - rate
                impact[..., month] = later * rate
        return cls(abundance, impact, returns, survival)

    def __add__(self, other: "Cohorts") -> "Cohorts":
        """Pool two groups of fish that have the same natural survival."""
        return Cohorts(
            self.abundance + other.abundance,
            self.impact + other.impact,
            self.returns + other.returns,
            self.survival,
        )

    @property
    def birthday_abundance(self) -> Array:
        """Fish at sea at the start of each ocean year, (draw, brood, age)."""
        return self.abundance[..., ::MONTHS]

    @cached_property
    def maturation_rate(self) -> Array:
        """M/(M + N on the next birthday) (equation 1), (draw, brood, age)."""
        alive = self.returns + np.zeros_like(self.birthday_abundance)
        alive[..., :-1] += self.birthday_abundance[..., 1:]
        return ratio(self.returns, alive)

    @property
    def impact_rate(self) -> Array:
        """The ocean year's impact over its first abundance (equation 4), (draw, brood, age)."""
        return ratio(by_age(self.impact), self.birthday_abundance)

    @cached_property
    def monthly_impact_rate(self) -> Array:
        """Each month's impact over its abundance, or 0 for an empty cohort, for lending."""
        return ratio(self.impact, self.abundance, undefined=0.0)

    def unfished_returns(self, maturation_rate: Array | None = None) -> Array:
        """Project the recruits with no fishing (equations 9 and 10), (draw, brood, age).

        Where fishing took a cohort's last fish its maturation is unknown, and all are taken to
        mature at the next chance.
        """
        rate = self.maturation_rate if maturation_rate is None else maturation_rate
        rate = np.nan_to_num(rate, nan=1.0)
        returns: Array = np.empty(rate.shape, order="F")
        at_sea = self.abundance[..., 0]
        for age in range(returns.shape[-1]):
            at_sea = at_sea * self.survival[..., age] ** MONTHS
            returns[..., age] = at_sea * rate[..., age]
            at_sea = at_sea - returns[..., age]
        return returns


def annual_impact_rate(monthly_rate: Array, survival: Array) -> Array:
    """Return the annual rate, (draw, brood, age), that monthly impact rates add up to."""
    one_of_each_age = np.ones((*monthly_rate.shape[:2], survival.shape[-1]), order="F")
    return Cohorts.from_rates(monthly_rate, one_of_each_age, survival).impact_rate


def annual_survival(monthly_rate: Array, survival: Array) -> Array:
    """Return the share that lives through each year's fishing and natural deaths, by age."""
    spared = np.where(monthly_rate < 1, 1 - monthly_rate, 1.0)
    by_year = spared.reshape((*spared.shape[:2], MONTHS, -1), order="F").prod(axis=2)
    return by_year * survival**MONTHS
