"""Sort a stock's tags into strata once, so that each block of draws is only arithmetic."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.cohort import half_tags
from cvchinook.cohort.conventions import Conventions
from cvchinook.cohort.fishing import FISHING_COLUMNS, RULE_KEYS, with_fishing_rules
from cvchinook.cohort.pools import Pools, Tally
from cvchinook.cohort.stock import FATES, GROUNDS, OCEAN, YOUNGEST_AGE, Array, Mask, Stock
from cvchinook.errors import InputError, unknown_name

#: Selects tags: for some columns, the wanted value or a tuple of them.
Where = Mapping[str, Any]

_NEEDED = ["brood_year", "fate", "expansion", "tagged_share"]
_OPTIONAL = ["run_year", "drawn", "count_scaling", *RULE_KEYS, *FISHING_COLUMNS]


class SortedTags:
    """A stock's tags, sorted into strata.

    The fish of a stratum are of one brood, and died at the same time and in the same way.
    `cvchinook.cohort.expand` describes the arguments.

    Attributes
    ----------
    ocean, river
        The strata of the tags found at sea, and of those found in fresh water.
    """

    def __init__(
        self, stock: Stock, tags: pd.DataFrame, conventions: Conventions, by: Sequence[str]
    ) -> None:
        self.stock, self.conventions, self.by = stock, conventions, tuple(by)
        tags = _under_conventions(_checked(tags, by), conventions)
        at_sea = tags["fate"] == OCEAN
        ocean = self._with_rules(tags[at_sea].astype({"year": int, "month": int}))
        river = tags[~at_sea].astype({"run_year": int})
        ocean_keys = ["brood_year", "year", "month", "age", *FISHING_COLUMNS, *by]
        self.ocean = Pools(ocean, ocean_keys, conventions.draw_tagged_share)
        river_keys = ["brood_year", "run_year", "fate", *by]
        self.river = Pools(river, river_keys, conventions.draw_tagged_share)
        self._tallies: dict[tuple[Any, ...], Tally] = {}
        self._at_age: dict[int, pd.DataFrame] = {}
        if conventions.draw_half_tags:
            at_each_age = self._ocean_as_ages(stock.reported_ages)
            unseen_at_sea = half_tags.at_sea(stock, self.ocean, self.river, at_each_age)
            unseen_in_river = half_tags.in_the_river(stock, self.ocean, self.river)
            self.ocean.allow_for(unseen_at_sea)
            self.river.allow_for(unseen_in_river)

    def _with_rules(self, catches: pd.DataFrame) -> pd.DataFrame:
        return with_fishing_rules(self.stock, catches, self.conventions.cohort_sizes)

    def selected(self, strata: pd.DataFrame, where: Where) -> Mask:
        """Return whether each stratum matches the selection ``where``, (stratum,)."""
        chosen = np.ones(len(strata), bool)
        for column, wanted in where.items():
            if column not in strata:
                raise InputError(f"To select tags by {column}, give `expand` by=[{column!r}].")
            values = wanted if isinstance(wanted, tuple) else [wanted]
            chosen &= strata[column].isin(values).to_numpy()
        return chosen

    def ocean_as_age(self, age: int) -> pd.DataFrame:
        """Return the ocean strata with the brood years and lengths of fish of the given age."""
        if age not in self._at_age:
            self._at_age[age] = self._ocean_as_ages([age])
        return self._at_age[age]

    def _ocean_as_ages(self, ages: Sequence[int]) -> pd.DataFrame:
        """Return the tables of `ocean_as_age` for several ages, concatenated in that order."""
        strata = self.ocean.strata.drop(columns=["length_mean", "length_sd"])
        each_age = pd.concat([strata] * len(ages), ignore_index=True)
        each_age["brood_year"] += each_age["age"] - np.repeat(ages, len(strata))
        return self._with_rules(each_age)

    def by_month(self, where: Where, as_age: int | None = None) -> Tally:
        """Return the sparse matrix that sums the selected ocean strata by brood and month.

        With ``as_age``, each stratum is assigned to the brood that was of that age at the time.
        """
        key = ("ocean", as_age, *sorted(where.items()))
        if key not in self._tallies:
            stock, strata = self.stock, self.ocean.strata
            chosen = self.selected(strata, where) & strata["brood_year"].isin(stock.broods)
            brood = (strata if as_age is None else self.ocean_as_age(as_age))["brood_year"]
            month = stock.month_index(brood, strata["year"], strata["month"])
            shape = (len(stock.broods), stock.months)
            self._tallies[key] = Tally(brood - stock.broods[0], month, shape, chosen)
        return self._tallies[key]

    def by_age(self, where: Where) -> Tally:
        """Return the sparse matrix that sums the selected river strata by brood and age."""
        key = ("river", *sorted(where.items()))
        if key not in self._tallies:
            stock, strata = self.stock, self.river.strata
            age = strata["run_year"] - strata["brood_year"]
            self._tallies[key] = Tally(
                strata["brood_year"] - stock.broods[0],
                age - YOUNGEST_AGE,
                (len(stock.broods), len(stock.ages)),
                self.selected(strata, where),
            )
        return self._tallies[key]

    def ocean_tags(self, **where: Any) -> Array:
        """Return the number of tags found at sea, (brood, age)."""
        monthly = self.by_month(where)(self.ocean.strata["tags"].to_numpy(float)[:, None])[0]
        return monthly.reshape(len(self.stock.broods), len(self.stock.ages), -1).sum(axis=-1)

    def river_tags(self, **where: Any) -> Array:
        """Return the number of tags found in fresh water, (brood, age)."""
        return self.by_age(where)(self.river.strata["tags"].to_numpy(float)[:, None])[0]


def _checked(tags: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Check that the required columns and the fates are valid, and return the columns used."""
    for name in (*_NEEDED, *by):
        if name not in tags:
            raise InputError(f"The tags have no column {name!r}.")
    for fate in tags["fate"].unique():
        if fate not in FATES:
            raise unknown_name("fate", str(fate), FATES)
    used = tags.loc[:, tags.columns.isin([*_NEEDED, *_OPTIONAL, *by])]
    return used.assign(**{name: np.nan for name in ("year", "month") if name not in used})


def _under_conventions(tags: pd.DataFrame, conventions: Conventions) -> pd.DataFrame:
    if conventions.tags_within_count and "count_scaling" in tags:
        tags = tags.assign(expansion=tags["expansion"] * tags["count_scaling"])
    if not conventions.draw_every_tag:
        tags = tags.assign(drawn=tags["fate"].isin([OCEAN, GROUNDS]) & tags.get("drawn", True))
    return tags
