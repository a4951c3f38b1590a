"""Backward reconstruction of cohorts, and the rates that follow from it.

N is ocean abundance at the start of month t, I is the impact (all deaths from ocean fishing), M is
the mature fish that leave the ocean, and s is monthly natural survival. Equation numbers refer to
chapter 2 of the dissertation (Chen 2024).
"""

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
    # The result depends on order="F". It splits the month axis into (month of year, age) with the
    # month of the year varying fastest, so that each age gets 12 consecutive months. NumPy's
    # default order would put months from different ages together.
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
        """Reconstruct abundance from known deaths: N(t) = I(t) + (N(t+1) + M(t))/s.

        This is equation 3, except that the mature fish leave after the month's natural mortality.
        The arguments have the dimensions of the attributes with the same names.
        """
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
        """Reconstruct abundance from impact rates i: N(t) = (N(t+1) + M(t))/(s (1 − i(t))).

        ``impact_rate`` is (draw, brood, month). A rate of 1 or more arises when a hatchery cohort's
        last tag is caught at sea. Such a rate would leave no survivors from which to calculate
        backward, so it is treated as no fishing.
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
        """The maturation rate, M/(M + N on the next birthday) (equation 1), (draw, brood, age)."""
        alive = self.returns + np.zeros_like(self.birthday_abundance)
        alive[..., :-1] += self.birthday_abundance[..., 1:]
        return ratio(self.returns, alive)

    @property
    def impact_rate(self) -> Array:
        """A year's impact divided by its birthday abundance (equation 4), (draw, brood, age)."""
        return ratio(by_age(self.impact), self.birthday_abundance)

    @cached_property
    def monthly_impact_rate(self) -> Array:
        """A month's impact divided by its abundance, or 0 with no fish, (draw, brood, month)."""
        return ratio(self.impact, self.abundance, undefined=0.0)

    def unfished_returns(self, maturation_rate: Array | None = None) -> Array:
        """Return the fish that would mature without fishing, (draw, brood, age).

        Abundance at the start of age 2 is projected forward with natural mortality and maturation
        alone (equations 9 and 10). If fishing took a cohort's last fish, its maturation rate is
        undefined, and all of its fish are assumed to mature at the next opportunity.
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
    """Convert monthly impact rates, (draw, brood, month), to annual ones, (draw, brood, age)."""
    one_of_each_age = np.ones((*monthly_rate.shape[:2], survival.shape[-1]), order="F")
    return Cohorts.from_rates(monthly_rate, one_of_each_age, survival).impact_rate


def annual_survival(monthly_rate: Array, survival: Array) -> Array:
    """Return the proportion surviving a year's fishing and natural deaths, (draw, brood, age)."""
    spared = np.where(monthly_rate < 1, 1 - monthly_rate, 1.0)
    # As in `by_age`, order="F" is needed to give each age its 12 consecutive months.
    by_year = spared.reshape((*spared.shape[:2], MONTHS, -1), order="F").prod(axis=2)
    return by_year * survival**MONTHS
