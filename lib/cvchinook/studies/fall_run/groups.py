"""One group of fish in one block of draws, and what it adds to each run year."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cvchinook.cohort import Cohorts, Conventions, late_departure, ratio
from cvchinook.cohort.cohorts import by_age
from cvchinook.cohort.potential import without_any_fishing, without_this_years_fishing
from cvchinook.cohort.stock import YOUNGEST_AGE, Array
from cvchinook.studies.fall_run.hatchery import OLDEST_USUAL_AGE

_APRIL = 7  # months after the September birthday


@dataclass(frozen=True)
class Group:
    """Cohorts, with the departure date and the start of the unfished year that conventions set.

    Attributes
    ----------
    returns, escapement
        Fish that entered the river, and those that anglers left there, (draw, brood, age).
    """

    cohorts: Cohorts
    returns: Array
    escapement: Array
    maturation_rate: Array
    conventions: Conventions

    @classmethod
    def from_counts(
        cls, impact: Array, escapement: Array, river_catch: Array, survival: Array, how: Conventions
    ) -> Self:
        """Reconstruct hatchery fish from their own tags."""
        returns = escapement + river_catch
        cohorts = Cohorts.from_counts(impact, returns, survival)
        return cls(cohorts, returns, escapement, _maturation(cohorts, returns, how, True), how)

    def borrower(self, escapement: Array, *, before_natural_deaths: bool = False) -> "Group":
        """Reconstruct other fish from their escapement, with this group's fishing rates."""
        how, returns = self.conventions, escapement / self._escaping
        from_rates = Cohorts.from_rates if how.august_departure else late_departure.from_rates
        cohorts = from_rates(self.monthly_impact_rate, returns, self.cohorts.survival)
        maturation = _maturation(cohorts, returns, how, before_natural_deaths)
        return Group(cohorts, returns, escapement, maturation, how)

    @cached_property
    def exposed(self) -> Array:
        """The fish that each month's fishing rate applies to, (draw, brood, month)."""
        if self.conventions.august_departure:
            return self.cohorts.abundance
        return late_departure.exposed(self.cohorts)

    @cached_property
    def monthly_impact_rate(self) -> Array:
        """Impact over the fish exposed, (draw, brood, month)."""
        return ratio(self.cohorts.impact, self.exposed, undefined=0.0)

    @cached_property
    def _escaping(self) -> Array:
        share = ratio(self.escapement, self.returns, undefined=1.0)
        return np.where(share > 0, share, 1.0)

    def share_of(self, deaths: Array, lender: "Group") -> Array:
        """Return this group's deaths, (draw, brood, month), at the rate of the lender's."""
        rate = ratio(deaths, lender.exposed, undefined=0.0)
        return self.exposed * np.where(lender.monthly_impact_rate < 1, rate, 0.0)

    @cached_property
    def potential(self) -> dict[str, Array]:
        """Escapement, and what it would have been without fishing, each (draw, brood, age)."""
        start = 0 if self.conventions.autumn_fishing else _APRIL
        maturation = self.maturation_rate.copy()
        if not self.conventions.every_recovery:
            maturation[..., OLDEST_USUAL_AGE - YOUNGEST_AGE :] = 1
        unfished = self.cohorts, maturation, start
        return {
            "escapement": self.escapement,
            "potential_escapement": without_any_fishing(*unfished),
            "potential_escapement_current_year": without_this_years_fishing(*unfished),
        }

    def fish(self, landed: Array, impact: Array) -> dict[str, Array]:
        """Return every number of fish that is added up by run year, each (draw, brood, age)."""
        return self.potential | {
            "ocean_abundance": self.cohorts.birthday_abundance,
            "ocean_harvest": by_age(landed),
            "ocean_impact": by_age(impact),
            "river_harvest": self.returns - self.escapement,
        }


def _maturation(
    cohorts: Cohorts, returns: Array, conventions: Conventions, before_natural_deaths: bool
) -> Array:
    if conventions.august_departure:
        return cohorts.maturation_rate
    return late_departure.maturation_rate(
        cohorts, returns, before_natural_deaths=before_natural_deaths
    )
