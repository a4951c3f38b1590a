"""A stock's recovered tags, and the catch and returns that they imply in each draw."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.cohort.cohorts import Cohorts, by_age, monthly_survival, ratio
from cvchinook.cohort.conventions import Conventions
from cvchinook.cohort.fishing import (
    FISHING_COLUMNS,
    deaths_per_contact,
    legal_share,
    with_fishing_rules,
)
from cvchinook.cohort.pools import Pools, Tally
from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.stock import MONTHS, YOUNGEST_AGE, Array, Stock

OCEAN = "ocean"
ESCAPEMENT = ("hatchery", "spawning ground")
FATES = (OCEAN, "river catch", *ESCAPEMENT)

_HIGHEST_MORTALITY = 0.99
_LEAST_VARIANCE = 1e-12


class Recoveries:
    """Recovered tags, sorted once so that each block of draws is only arithmetic.

    Parameters
    ----------
    tags
        One row a tag: ``brood_year``, ``fate`` (one of `FATES`), ``expansion`` and
        ``tagged_share``; ``run_year`` for river fates; ``year`` and ``month`` at sea, with
        ``fishery`` and ``area`` if the stock's rules use them. A ``size_limit`` given here
        overrides those rules. Tags outside the stock's broods and ages add nothing to any
        total, so the caller accounts for them.
    split
        Further columns by which totals can be selected, such as ``hatchery`` or ``sex``.
    """

    def __init__(
        self, stock: Stock, tags: pd.DataFrame, conventions: Conventions, split: Sequence[str] = ()
    ) -> None:
        if unknown := set(tags["fate"].unique()) - set(FATES):
            raise ValueError(f"unknown fates {sorted(unknown)}")
        self.stock, self.conventions = stock, conventions
        tags = tags.assign(**{name: np.nan for name in ("year", "month") if name not in tags})
        at_sea = tags["fate"] == OCEAN
        ocean = with_fishing_rules(stock, tags[at_sea].astype({"year": int, "month": int}))
        river = tags[~at_sea].astype({"run_year": int})
        ocean_keys = ["brood_year", "year", "month", "age", *FISHING_COLUMNS, *split]
        self.ocean = Pools(ocean, ocean_keys, conventions.draw_tagged_share)
        river_keys = ["brood_year", "run_year", "fate", *split]
        self.river = Pools(river, river_keys, conventions.draw_tagged_share)
        self._tallies: dict[Any, Tally] = {}

    def expand(self, sampler: Sampler | None = None) -> "Expanded":
        """Expand the tags for one block of draws, or for the point estimate."""
        return Expanded(self, sampler or Sampler())

    def tally(self, pools: Pools, where: dict[str, Any]) -> Tally:
        """Return the tally of the strata whose columns hold the value, or one of a tuple."""
        key = (pools is self.ocean, *sorted(where.items()))
        if key not in self._tallies:
            stock, strata = self.stock, pools.strata
            chosen = np.ones(len(strata), bool)
            for column, value in where.items():
                chosen &= strata[column].isin(value if isinstance(value, tuple) else [value])
            brood = strata["brood_year"]
            if pools is self.ocean:
                step = stock.month_index(brood, strata["year"], strata["month"])
            else:
                step = strata["run_year"] - brood - YOUNGEST_AGE
            shape = (len(stock.broods), stock.months if pools is self.ocean else len(stock.ages))
            self._tallies[key] = Tally(brood - stock.broods[0], step, shape, chosen)
        return self._tallies[key]

    def tag_counts(self, **where: Any) -> tuple[Array, Array]:
        """Return the numbers of ocean and of river tags, each (brood, age)."""
        ocean, river = (
            self.tally(pools, where)(pools.strata[["tags"]].to_numpy(float))[0]
            for pools in (self.ocean, self.river)
        )
        return ocean.reshape(*river.shape, -1).sum(axis=-1), river


class Expanded:
    """One block of draws of the fish behind the tags, and of the mortality assumptions.

    Every total takes keywords that select tags, such as ``hatchery="Coleman"``.

    Attributes
    ----------
    survival
        Monthly natural survival at each ocean age, (draw or 1, 1, age).
    """

    def __init__(self, recoveries: Recoveries, sampler: Sampler) -> None:
        self.recoveries, self.stock, self._sampler = recoveries, recoveries.stock, sampler
        self.landed_by_stratum = recoveries.ocean.fish(sampler)
        self.returns_by_stratum = recoveries.river.fish(sampler)
        stock, strata = self.stock, recoveries.ocean.strata
        annual = stock.annual_mortality * sampler.factor("natural_mortality", 1, len(stock.ages))
        self.survival = monthly_survival(np.minimum(annual, _HIGHEST_MORTALITY))
        if not recoveries.conventions.exact_survival:
            self.survival = self.survival.round(4)
        release = strata[["release_mortality"]].to_numpy() * sampler.factor("release_mortality")
        self._release_mortality = np.minimum(release, 1)
        self._drop_off_mortality = stock.drop_off_mortality * sampler.factor("drop_off_mortality")
        self._length_error = sampler.offset("length_at_age", len(stock.broods)).T

    def legal_share(self, strata: pd.DataFrame) -> Array:
        """Return the legal share in each ocean stratum, (stratum, draw or 1)."""
        brood = strata["brood_year"].to_numpy(int) - self.stock.broods[0]
        limit, mean, sd = strata[FISHING_COLUMNS[:3]].to_numpy(float).T[..., None]
        return legal_share(limit, mean + self._length_error.take(brood, axis=0, mode="clip"), sd)

    def deaths_per_contact(self, legal: Array) -> Array:
        """Return deaths per contact in each ocean stratum, given its legal share."""
        return deaths_per_contact(legal, self._release_mortality, self._drop_off_mortality)

    @cached_property
    def _legal(self) -> Array:
        legal = self.legal_share(self.recoveries.ocean.strata)
        return np.maximum(legal, max(self.stock.minimum_legal_share, np.finfo(float).eps))

    @cached_property
    def contacts_by_stratum(self) -> Array:
        """Fish brought to the boat, C = F/h, (stratum, draw)."""
        return self.landed_by_stratum / self._legal

    @cached_property
    def impact_by_stratum(self) -> Array:
        """Fish killed, landed or not, (stratum, draw)."""
        return self.landed_by_stratum * (self.deaths_per_contact(self._legal) / self._legal)

    def landed(self, **where: Any) -> Array:
        """Return fish landed at sea, (draw, brood, month)."""
        return self.recoveries.tally(self.recoveries.ocean, where)(self.landed_by_stratum)

    def impact(self, **where: Any) -> Array:
        """Return all deaths from ocean fishing, I = F + R + D, (draw, brood, month)."""
        return self.recoveries.tally(self.recoveries.ocean, where)(self.impact_by_stratum)

    def returns(self, **where: Any) -> Array:
        """Return mature fish that entered the river, (draw, brood, age)."""
        return self.recoveries.tally(self.recoveries.river, where)(self.returns_by_stratum)

    def cohorts(self, **where: Any) -> Cohorts:
        """Reconstruct the cohorts from these counts."""
        return Cohorts.from_counts(self.impact(**where), self.returns(**where), self.survival)

    def borrowing_cohorts(
        self, lender: Cohorts, returns: Array, rate: Array | None = None
    ) -> Cohorts:
        """Reconstruct untagged cohorts from their returns and a tagged group's impact rates.

        Two groups that run the same risk still lose different shares by chance. Under
        ``draw_tagged_share``, each draw multiplies the hazard −ln(1 − i) of each ocean year by a
        gamma variate with mean 1 and the Poisson variance 1/I(lender) + 1/I(borrower).

        Parameters
        ----------
        returns
            The untagged fish that entered the river, (draw or 1, brood, age).
        rate
            Monthly impact rates, (draw, brood, month), if not the lender's own.
        """
        rate = lender.monthly_impact_rate if rate is None else rate
        cohorts = Cohorts.from_rates(rate, returns, self.survival)
        rng = self._sampler.stream("tags")
        if rng is None or not self.recoveries.conventions.draw_tagged_share:
            return cohorts
        variance = sum(ratio(1, by_age(each.impact), 0.0) for each in (lender, cohorts))
        variance = np.clip(variance, _LEAST_VARIANCE, 1)  # a group loses whole fish, if any
        luck = rng.gamma(1 / variance, variance).T.repeat(MONTHS, axis=0).T
        return Cohorts.from_rates(1 - (1 - rate.clip(max=1)) ** luck, returns, self.survival)
