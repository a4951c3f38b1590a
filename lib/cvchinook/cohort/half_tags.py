"""The fish that no tag shows: half a tag for each brood and age, at sea and in the river.

A bootstrap can only vary the tags that were found, so a count of zero would stay zero. Adding one
half to the size of the negative binomial is Jeffreys's prior for a count. It moves draws alone, and
no point estimate.

Tags differ in weight, so the half is split among classes of like weight. A class's part is in
proportion to its fish in the whole stock, times the square root of its weight: midway between its
share of the fish and its share of the variance. A class is represented by its largest stratum.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cvchinook.cohort.fishing import deaths_per_contact, legal_share
from cvchinook.cohort.pools import Pools
from cvchinook.cohort.stock import Array, Stock

_HALF = 0.5
_CLASS_RATIO = 3  # the weights within a class differ by less than this factor
#: Where hardly any fish of an age is legal, half a tag would stand for more than the whole brood.
_FEWEST_LEGAL = 0.01
#: Tags that differ in this column are of different fish, and each kind has its own half tags.
_POPULATION = "hatchery"


def at_sea(stock: Stock, ocean: Pools, as_age: Callable[[int], pd.DataFrame]) -> pd.DataFrame:
    """Return the ocean strata of the half tags, for `Pools.allow_for`.

    Any age may meet the fisheries that gave tags of some age. ``as_age`` gives the strata as they
    would be for fish of one age, so a fishery that lands few of them but kills many has its part.
    """
    contacts = ocean.expected[:, 0] / _legal(stock, ocean.strata)
    parts = []
    for age in stock.reported_ages:
        strata = as_age(age)
        legal, release = _legal(stock, strata), strata["release_mortality"].to_numpy()
        deaths = deaths_per_contact(legal, release, stock.drop_off_mortality)
        fish = np.where(legal > _FEWEST_LEGAL, contacts * deaths, 0.0)
        parts.append(_classes(ocean, strata, fish, deaths / legal))
    rows = _for_each_brood(stock, ocean, pd.concat(parts), "year")
    return rows[~rows["year"].isin(stock.closed_years)]


def in_the_river(stock: Stock, river: Pools) -> pd.DataFrame:
    """Return the river strata of the half tags, for `Pools.allow_for`."""
    classes = _classes(river, river.strata, river.expected[:, 0], np.ones(len(river.strata)))
    parts = [classes.assign(run_year=classes["brood_year"] + age) for age in stock.reported_ages]
    return _for_each_brood(stock, river, pd.concat(parts), "run_year")


def _legal(stock: Stock, strata: pd.DataFrame) -> Array:
    columns = (strata[name].to_numpy(float) for name in ("size_limit", "length_mean", "length_sd"))
    return np.maximum(legal_share(*columns), max(stock.minimum_legal_share, np.finfo(float).eps))


def _classes(pools: Pools, strata: pd.DataFrame, fish: Array, per_landed: Array) -> pd.DataFrame:
    """Return the stratum that represents each class, with its ``size``: its part of the half."""
    expansion = pools.expected[:, 0] * pools.tagged_share[:, 0] / strata["tags"].to_numpy()
    weight = np.maximum(expansion * per_landed, 1)
    part = fish * np.sqrt(weight)
    step = np.floor(np.log(weight) / np.log(_CLASS_RATIO))
    fate = pd.factorize(strata["fate"])[0] if "fate" in strata else 0
    _, label = np.unique(step + 100 * fate, return_inverse=True)
    order = np.lexsort((-fish, label))
    largest = order[np.flatnonzero(np.diff(label[order], prepend=-1))]
    return strata.iloc[largest].assign(
        size=_HALF * np.bincount(label, part) / (part.sum() or 1),
        expansion=expansion[largest],
        drawn=pools.drawn[largest],
    )


def _for_each_brood(stock: Stock, pools: Pools, classes: pd.DataFrame, year: str) -> pd.DataFrame:
    """Repeat the classes for every brood, with its own tagged share where its tags tell that."""
    keys = [_POPULATION, "brood_year"] if _POPULATION in classes else ["brood_year"]
    fish = pools.expected[:, 0]
    sums = pools.strata[keys].assign(fish=fish, tagged=fish * pools.tagged_share[:, 0])
    sums = sums.groupby(keys, observed=True).sum()
    shares = sums["tagged"] / sums["fish"]
    if _POPULATION not in classes:  # a hatchery may have released nothing in a brood without tags
        shares = shares.reindex(pd.Index(stock.broods, name="brood_year"))
    broods = shares.fillna(shares.median()).reset_index(name="tagged_share")
    classes = classes[classes["drawn"] & (classes["size"] > 0)]
    classes = classes.assign(**{year: classes[year] - classes["brood_year"]})
    rows = classes.drop(columns=keys).merge(broods, how="cross")
    return rows.assign(**{year: rows[year] + rows["brood_year"]})
