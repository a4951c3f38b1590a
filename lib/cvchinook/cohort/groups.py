"""Step 2: reconstruct the tagged cohorts, from their last spawners back to ocean age 2."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.cohort import cautions
from cvchinook.cohort.cohorts import Cohorts, by_age
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.expansion import Fish
from cvchinook.cohort.flags import Flag
from cvchinook.cohort.labels import BY_BROOD_AND_AGE, Arrays, Step, month_table
from cvchinook.cohort.projection import find_gaps, project
from cvchinook.cohort.shared_rate import shared_impact_rate
from cvchinook.cohort.sorted_tags import Where
from cvchinook.cohort.stock import ESCAPEMENT, MONTHS, Array, Stock


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Group(Step):
    """One group of fish, such as a hatchery's, with every brood reconstructed.

    Attributes
    ----------
    cohorts
        Its abundance and impact in every month.
    returns, escapement
        The fish that entered the river, and those not caught there, (draw, brood, age).
    maturation_rate
        The proportion of each ocean year's survivors that left to spawn, (draw, brood, age).
    coverage
        Which of its returns were sampled.
    released
        The number of fish released, (brood,), if it is known.
    """

    stock: Stock
    cohorts: Cohorts
    returns: Array
    escapement: Array
    maturation_rate: Array
    coverage: Coverage
    released: Array | None = None

    def flags(self) -> list[Flag]:
        """Return the flags on the group's estimates."""
        return [*cautions.gaps(self.coverage), *cautions.simulated(self.stock)]

    def months(self, brood_year: int) -> pd.DataFrame:
        """Return one brood's abundance, deaths and maturation in each month, in fish."""
        cohorts = self.cohorts
        after_fishing = cohorts.abundance - cohorts.impact
        matured = np.zeros_like(cohorts.abundance)
        matured[..., MONTHS - 1 :: MONTHS] = cohorts.returns
        monthly = {
            "abundance": cohorts.abundance,
            "impact": cohorts.impact,
            "natural_deaths": after_fishing * (1 - cohorts.survival.repeat(MONTHS, axis=-1)),
            "matured": matured,
        }
        return month_table(self.stock, brood_year, monthly)

    def _heading(self) -> str:
        return "reconstructed cohorts"

    def _arrays(self) -> Arrays:
        cohorts, coverage = self.cohorts, self.coverage
        yearly = {
            "abundance": np.where(coverage.returns, cohorts.birthday_abundance, np.nan),
            "impact": np.where(coverage.returns, by_age(cohorts.impact), np.nan),
            "returns": np.where(coverage.returns, self.returns, np.nan),
            "escapement": np.where(coverage.returns, self.escapement, np.nan),
            "ocean_impact_rate": np.where(coverage.rates, cohorts.impact_rate, np.nan),
            "maturation_rate": np.where(coverage.maturation, self.maturation_rate, np.nan),
        }
        return {name: (BY_BROOD_AND_AGE, values) for name, values in yearly.items()}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HatcheryGroup(Group):
    """A group that is reconstructed from the tags of ``fish`` that ``where`` selects."""

    fish: Fish
    where: Where

    @cached_property
    def lent_rate(self) -> Array:
        """The monthly impact rates that are applied to untagged fish, (draw, brood, month)."""
        if ages := self.stock.shared_contact_ages:
            return shared_impact_rate(self.fish, self.where, self.cohorts, ages)
        return self.cohorts.monthly_impact_rate

    @cached_property
    def tag_flags(self) -> list[Flag]:
        """The flags on the group's tags, which also apply to any group that uses its rates."""
        fish, tags = self.fish, self.fish.tags
        counts = tags.ocean_tags(**self.where), tags.river_tags(**self.where)
        spawner_tags = tags.river_tags(fate=ESCAPEMENT, **self.where)
        undersized = cautions.undersized(self.stock, by_age(fish.landed()), by_age(fish.contacts()))
        return [*cautions.few_tags(self.stock, *counts, spawner_tags), undersized]

    def flags(self) -> list[Flag]:
        """Return the flags on the group's estimates."""
        return [*super().flags(), *self.tag_flags]

    def _heading(self) -> str:
        return "cohorts reconstructed from their own tags"


def hatchery_cohorts(
    fish: Fish,
    released: pd.Series | None = None,
    run_years: Iterable[int] | None = None,
    **where: Any,
) -> HatcheryGroup:
    """Reconstruct tagged cohorts backward in time: N(t) = I(t) + (N(t+1) + M(t))/s.

    N is ocean abundance, I the impact and M the returns, all in fish, and s is monthly natural
    survival (after dissertation equation 3). Under ``project_broods``, the returns that fall
    outside the ``run_years`` are projected.

    Parameters
    ----------
    fish
        The expanded tags, from `expand`.
    released
        The number of fish released, tagged or not, by brood year. Early survival needs it.
    run_years
        The years in which the river was sampled. The default is every year up to the last in which
        a tag was found there.
    where
        Selects some tags by a column that was given to `expand`, as in ``hatchery="Coleman"``.

    Returns
    -------
    HatcheryGroup
        The reconstructed cohorts.
    """
    stock = fish.stock
    if run_years is None:
        strata = fish.tags.river.strata
        run_years = range(strata.loc[strata["tags"] > 0, "run_year"].to_numpy().max(initial=0) + 1)
    returns, coverage = fish.returns(**where), Coverage.of(stock, run_years)
    work_back = partial(Cohorts.from_counts, fish.impact(**where), survival=fish.survival)
    cohorts = work_back(returns)
    if fish.conventions.project_broods:
        gaps, coverage = find_gaps(coverage, fish.tags.river_tags(**where) > 0)
        rng = fish.sampler.stream("tags")
        cohorts = project(cohorts, gaps, fish.survival**MONTHS, work_back, rng)
    by_brood = None if released is None else released.reindex(stock.broods, fill_value=0)
    return HatcheryGroup(
        stock=stock,
        cohorts=cohorts,
        returns=returns,
        escapement=fish.returns(fate=ESCAPEMENT, **where),
        maturation_rate=cohorts.maturation_rate,
        coverage=coverage,
        released=None if by_brood is None else by_brood.to_numpy(float),
        fish=fish,
        where=where,
    )
