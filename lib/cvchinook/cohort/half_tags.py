"""The fish that no tag shows: half a tag for each brood and age, at sea and in the river.

A bootstrap can only vary the tags that were found, so a count of zero would stay zero. Adding one
half to the size of the negative binomial is Jeffreys's prior for a count. It moves draws alone, and
no point estimate.

Tags differ in weight, so the half is split among classes of like weight. A class's part is in
proportion to its fish in the whole stock, times the square root of its weight: midway between its
share of the fish and its share of the variance. A class is represented by its largest stratum.
"""

import numpy as np
import pandas as pd

from cvchinook.cohort.fishing import deaths_per_contact, legal_share, with_legal_floor
from cvchinook.cohort.pools import Pools
from cvchinook.cohort.stock import RELEASE_GROUP, Array, Stock

_HALF = 0.5
_CLASS_RATIO = 3  # the weights within a class differ by less than this factor
#: Where hardly any fish of an age is legal, half a tag would stand for more than the whole brood.
_FEWEST_LEGAL = 0.01
#: Tags that differ in these columns are of different fish, and each kind has its own half tags.
_POPULATIONS = ("hatchery", RELEASE_GROUP)


def at_sea(stock: Stock, ocean: Pools, river: Pools, at_each_age: pd.DataFrame) -> pd.DataFrame:
    """Return the ocean strata of the half tags, for `Pools.allow_for`.

    Any age may meet the fisheries that gave tags of some age. ``at_each_age`` repeats the strata
    as they would be for fish of each reported age, so a fishery that lands few of them but kills
    many has its part.
    """
    shape = (len(stock.reported_ages), len(ocean.strata))
    contacts = ocean.expected[:, 0] / _legal(stock, ocean.strata)
    legal = _legal(stock, at_each_age).reshape(shape)
    release = at_each_age["release_mortality"].to_numpy().reshape(shape)
    deaths = deaths_per_contact(legal, release, stock.drop_off_mortality)
    fish = np.where(legal > _FEWEST_LEGAL, contacts * deaths, 0.0)
    classes = _classes(ocean, at_each_age, fish, deaths / legal)
    rows = _for_each_brood(classes, _tagged_shares(stock, ocean, river), "year")
    return rows[~rows["year"].isin(stock.closed_years)]


def in_the_river(stock: Stock, ocean: Pools, river: Pools) -> pd.DataFrame:
    """Return the river strata of the half tags, for `Pools.allow_for`."""
    ages = stock.reported_ages
    at_each_age = pd.concat([river.strata] * len(ages), ignore_index=True)
    at_each_age["run_year"] = at_each_age["brood_year"] + np.repeat(ages, len(river.strata))
    fish = np.tile(river.expected[:, 0], (len(ages), 1))
    classes = _classes(river, at_each_age, fish, np.ones_like(fish))
    return _for_each_brood(classes, _tagged_shares(stock, river, ocean), "run_year")


def for_a_share(fish_per_tag: float, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Draw the fish behind half a tag, which each side of a whole brood's share is given."""
    return np.asarray(rng.negative_binomial(_HALF, 1 / max(fish_per_tag, 1), shape), float)


def _legal(stock: Stock, strata: pd.DataFrame) -> Array:
    columns = (strata[name].to_numpy(float) for name in ("size_limit", "length_mean", "length_sd"))
    return with_legal_floor(stock, legal_share(*columns))


def _classes(pools: Pools, strata: pd.DataFrame, fish: Array, per_landed: Array) -> pd.DataFrame:
    """Return the stratum that represents each class, with its ``size``: its part of the half.

    ``fish`` and ``per_landed`` are (age, stratum), and ``strata`` has a row for each cell.
    """
    age, stratum = np.indices(fish.shape).reshape(2, -1)
    expansion = pools.expected[:, 0] * pools.tagged_share[:, 0] / pools.strata["tags"].to_numpy()
    weight = np.maximum(expansion * per_landed, 1)
    part = fish * np.sqrt(weight)
    whole = part.sum(axis=1, keepdims=True)
    size = _HALF * part / np.where(whole > 0, whole, 1)
    step = np.floor(np.log(weight) / np.log(_CLASS_RATIO)).ravel()
    fate = pd.factorize(strata["fate"])[0] if "fate" in strata else 0
    _, label = np.unique(step + 100 * fate + 10_000 * age, return_inverse=True)
    order = np.lexsort((-fish.ravel(), label))
    largest = order[np.flatnonzero(np.diff(label[order], prepend=-1))]
    return strata.iloc[largest].assign(
        size=np.bincount(label, size.ravel()),
        expansion=expansion[stratum[largest]],
        drawn=pools.drawn[stratum[largest]],
    )


def _tagged_shares(stock: Stock, pools: Pools, elsewhere: Pools) -> pd.Series:
    """Return each brood's tagged share, by population, where its tags tell that."""
    keys = [*(name for name in _POPULATIONS if name in pools.strata), "brood_year"]

    def shares_in(found: Pools) -> pd.Series:
        fish = found.expected[:, 0]
        sums = pd.DataFrame({"fish": fish, "tagged": fish * found.tagged_share[:, 0]})
        sums = sums.groupby([found.strata[key] for key in keys], observed=True).sum()
        return sums["tagged"] / sums["fish"]

    shares = shares_in(pools)
    if len(keys) == 1:
        shares = shares.reindex(pd.Index(stock.broods, name="brood_year"))
    else:  # a population may have released nothing in a brood that has no tags anywhere
        shares = shares.combine_first(shares_in(elsewhere))
    return shares.fillna(shares.median())


def _for_each_brood(classes: pd.DataFrame, shares: pd.Series, year: str) -> pd.DataFrame:
    """Repeat the classes for every brood that has a tagged share."""
    used = np.flatnonzero(classes["drawn"].to_numpy() & (classes["size"].to_numpy() > 0))
    rows = classes.iloc[used.repeat(len(shares))].reset_index(drop=True)
    shares = shares.iloc[np.tile(np.arange(len(shares)), len(used))]
    brood = {key: shares.index.get_level_values(key) for key in shares.index.names}
    years = rows[year].to_numpy() - rows["brood_year"].to_numpy() + brood["brood_year"]
    return rows.assign(**brood, **{year: years}, tagged_share=shares.to_numpy())
