"""Allow in the bootstrap for fish from which no tag was recovered.

A bootstrap can vary only the tags that were found, so a count of zero would be zero in every draw.
We therefore add one half to the size of the negative binomial for each brood and age, once at sea
and once in the river. This *half tag* corresponds to the Jeffreys prior for a count. It changes the
draws, but not the point estimates.

Tags differ in *weight*, which is the number of tagged fish, or at sea the number of deaths among
them, that one tag represents. The half tag is therefore divided among classes of similar weight. A
stratum's part is proportional to its number of fish multiplied by the square root of its weight,
which is a compromise between its contribution to the total and its contribution to the variance.
Each class receives the parts of its strata from all broods, and is represented by the stratum that
has the most fish.
"""

import numpy as np
import pandas as pd

from cvchinook.cohort.fishing import deaths_per_contact, legal_share, with_legal_floor
from cvchinook.cohort.pools import Pools
from cvchinook.cohort.stock import RELEASE_GROUP, Array, Stock

_HALF = 0.5
_CLASS_RATIO = 3  # the weights within a class differ by less than this factor
#: A fishery receives no part of the half tag at an age whose legal proportion is this low, because
#: half a tag there could represent more deaths than the whole brood.
_FEWEST_LEGAL = 0.01
#: Tags that differ in these columns belong to different populations, and each population has its
#: own half tags.
_POPULATIONS = ("hatchery", RELEASE_GROUP)


def at_sea(stock: Stock, ocean: Pools, river: Pools, at_each_age: pd.DataFrame) -> pd.DataFrame:
    """Return the ocean strata of the half tags, for `Pools.allow_for`.

    Fish of any age may be contacted in a fishery that yielded tags of some age. ``at_each_age``
    therefore repeats the ocean strata with the lengths of each reported age. As a result, a fishery
    that lands few fish of an age, but kills many, still receives a part of that age's half tag.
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
    """Draw the number of fish that half a tag represents, which is NB(1/2, 1/``fish_per_tag``).

    A proportion that is calculated over a whole brood, such as its stray rate, compares two counts.
    One such draw is added to each of them.
    """
    return np.asarray(rng.negative_binomial(_HALF, 1 / max(fish_per_tag, 1), shape), float)


def _legal(stock: Stock, strata: pd.DataFrame) -> Array:
    columns = (strata[name].to_numpy(float) for name in ("size_limit", "length_mean", "length_sd"))
    return with_legal_floor(stock, legal_share(*columns))


def _classes(pools: Pools, strata: pd.DataFrame, fish: Array, per_landed: Array) -> pd.DataFrame:
    """Return the stratum that represents each class, with its part of the half tag as ``size``.

    ``fish`` is the number of fish and ``per_landed`` the deaths for each fish landed. Both are
    (age, stratum), and ``strata`` has one row for each of their cells.
    """
    age, stratum = np.indices(fish.shape).reshape(2, -1)
    expansion = pools.expected[:, 0] * pools.tagged_share[:, 0] / pools.strata["tags"].to_numpy()
    weight = np.maximum(expansion * per_landed, 1)
    part = fish * np.sqrt(weight)
    whole = part.sum(axis=1, keepdims=True)
    size = _HALF * part / np.where(whole > 0, whole, 1)
    step = np.floor(np.log(weight) / np.log(_CLASS_RATIO)).ravel()
    fate = pd.factorize(strata["fate"])[0] if "fate" in strata else 0
    # A class is a combination of age, fate and weight step. The three are packed into one number,
    # with the step in the lowest two digits, the fate in the next two and the age above them, so
    # that `np.unique` can label the classes 0, 1, 2 and so on.
    _, label = np.unique(step + 100 * fate + 10_000 * age, return_inverse=True)
    # Sort the cells by class, and within each class from the most fish to the fewest. The first
    # cell of each class, where the label changes, is then its largest stratum.
    order = np.lexsort((-fish.ravel(), label))
    largest = order[np.flatnonzero(np.diff(label[order], prepend=-1))]
    return strata.iloc[largest].assign(
        size=np.bincount(label, size.ravel()),
        expansion=expansion[stratum[largest]],
        drawn=pools.drawn[stratum[largest]],
    )


def _tagged_shares(stock: Stock, pools: Pools, elsewhere: Pools) -> pd.Series:
    """Return the tagged proportion of each population and brood, as estimated from its tags."""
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
    """Repeat the classes for every brood that has a tagged proportion."""
    used = np.flatnonzero(classes["drawn"].to_numpy() & (classes["size"].to_numpy() > 0))
    rows = classes.iloc[used.repeat(len(shares))].reset_index(drop=True)
    shares = shares.iloc[np.tile(np.arange(len(shares)), len(used))]
    brood = {key: shares.index.get_level_values(key) for key in shares.index.names}
    years = rows[year].to_numpy() - rows["brood_year"].to_numpy() + brood["brood_year"]
    return rows.assign(**brood, **{year: years}, tagged_share=shares.to_numpy())
