"""The expansion equation and its bootstrap draw, and the summation of strata into arrays."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from cvchinook.cohort.cohorts import ratio
from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.stock import Array

# Changing either constant changes the draws that a given seed produces, but not their distribution.
_SMALLEST_POOL = 8  # fewer tags than this are quicker to draw one by one
_ROWS_AT_ONCE = 512  # keeps the random numbers in the processor's cache


class Pools:
    """Tags that have been sorted into strata, so that they can be expanded many times.

    A tag with expansion e, from a batch with tagged proportion φ, represents e/φ fish. A bootstrap
    draw replaces e by 1 + k, where k ~ NB(1, 1/e) is the number of tagged fish that the sampling
    missed (dissertation equation 2). NB(n, p) is the negative binomial distribution.

    The n tags that have the same stratum, e and φ form a *pool*. The sum of their k is NB(n, 1/e),
    so a large pool can be drawn all at once. If e is 1 or less, no fish were missed, so the tag is
    not resampled.

    Parameters
    ----------
    tags
        One row for each tag, with ``expansion``, ``tagged_share`` and optionally ``drawn`` (False
        holds the tag at e/φ in every draw).
    keys
        The columns that define a stratum.
    draw_tagged_share
        Whether to draw the untagged fish too, so that a tag represents 1 + k fish, where
        k ~ NB(1, φ/e).

    Attributes
    ----------
    strata
        One row for each stratum, with its keys and its number of ``tags``.
    expected, tagged_share
        The expanded number of each stratum, in fish, and the proportion of those that were tagged,
        (stratum, 1).
    drawn
        Whether any tag of each stratum varies between draws.
    """

    def __init__(self, tags: pd.DataFrame, keys: Sequence[str], draw_tagged_share: bool) -> None:
        grouped = tags.groupby(list(keys), dropna=False, observed=True)
        self.strata = grouped.size().reset_index(name="tags")
        stratum = grouped.ngroup().to_numpy(int)
        expansion = tags["expansion"].to_numpy(float)
        weight = 1 / tags["tagged_share"].to_numpy(float)
        self.expected = self._sum(stratum, expansion * weight)
        self.tagged_share = ratio(self._sum(stratum, expansion), self.expected, undefined=0.0)
        if draw_tagged_share:
            expansion, weight = expansion * weight, np.ones_like(weight)
        drawn = (expansion > 1) & np.asarray(tags.get("drawn", True), dtype=bool)
        self._seen = self._sum(stratum, np.where(drawn, 1, expansion) * weight)
        self.drawn = self._sum(stratum, drawn)[:, 0] > 0
        pools = pd.DataFrame({"stratum": stratum, "weight": weight, "expansion": expansion})[drawn]
        pools = pools.groupby(list(pools.columns)).size().reset_index(name="tags")
        small = pools["tags"] < _SMALLEST_POOL
        singles = pools.loc[pools.index[small].repeat(pools["tags"][small])].drop(columns="tags")
        self._batches: list[_SingleTags | _LargePools] = [
            *(_SingleTags(*columns) for columns in _in_batches(singles)),
            *(_LargePools(*columns) for columns in _in_batches(pools[~small])),
        ]

    def allow_for(self, empty: pd.DataFrame) -> None:
        """Add the strata of the half tags, which have no tags but draw NB(``size``, φ/e) fish."""
        fish_per_tag = (empty["expansion"] / empty["tagged_share"]).clip(lower=1)
        stratum = len(self.strata) + np.arange(len(empty))
        pools = {"stratum": stratum, "weight": 1, "expansion": fish_per_tag, "tags": empty["size"]}
        self._batches += [_LargePools(*columns) for columns in _in_batches(pd.DataFrame(pools))]
        added = empty[list(self.strata)].assign(tags=0)
        self.strata = pd.concat([self.strata, added], ignore_index=True)
        none = np.zeros((len(empty), 1))
        self.expected, self._seen = np.vstack([self.expected, none]), np.vstack([self._seen, none])
        self.tagged_share = np.vstack([self.tagged_share, empty[["tagged_share"]]])
        self.drawn = np.append(self.drawn, np.ones(len(empty), bool))

    def _sum(self, stratum: Array, fish: Array) -> Array:
        return np.bincount(stratum, fish, len(self.strata)).astype(float)[:, None]

    def fish(self, sampler: Sampler) -> Array:
        """Return the expanded number of each stratum, in fish, (stratum, draw)."""
        if (rng := sampler.stream("tags")) is None:
            return self.expected.repeat(sampler.draws, axis=1)
        fish = self._seen.repeat(sampler.draws, axis=1)
        for batch in self._batches:
            fish[batch.strata] += batch.unseen_fish(rng, sampler.draws)
        return fish


def _in_batches(pools: pd.DataFrame) -> list[Array]:
    """Cut a table into batches of rows, each as (column, row)."""
    rows = pools.to_numpy(float)
    return [rows[start : start + _ROWS_AT_ONCE].T for start in range(0, len(rows), _ROWS_AT_ONCE)]


class _SingleTags:
    """Tags that are drawn one by one.

    NB(1, p) is the geometric distribution, which is drawn by rounding down an exponential variate.
    """

    def __init__(self, stratum: Array, weight: Array, expansion: Array) -> None:
        self.strata, self._to_strata = _adder(stratum, weight)
        self._scale = -1 / np.log1p(-1 / expansion[:, None])

    def unseen_fish(self, rng: np.random.Generator, draws: int) -> Array:
        unseen = rng.standard_exponential((len(self._scale), draws))
        unseen *= self._scale
        return self._to_strata @ np.floor(unseen, out=unseen)


class _LargePools:
    """Pools whose tags are drawn together.

    NB(n, 1/e) is a Poisson count whose mean is (e − 1) times a Gamma(n) variate. A sum of Poisson
    counts is itself a Poisson count, so one Poisson draw serves all of a stratum's pools that have
    the same weight. The pools must be sorted by stratum and weight.
    """

    def __init__(self, stratum: Array, weight: Array, expansion: Array, tags: Array) -> None:
        first = np.r_[True, (np.diff(stratum) != 0) | (np.diff(weight) != 0)]
        _, self._to_means = _adder(first.cumsum(), expansion - 1)
        self.strata, self._to_strata = _adder(stratum[first], weight[first])
        self._tags = tags[:, None]

    def unseen_fish(self, rng: np.random.Generator, draws: int) -> Array:
        means = self._to_means @ rng.standard_gamma(self._tags, (len(self._tags), draws))
        return self._to_strata @ rng.poisson(means)


def _adder(label: Array, weight: Array) -> tuple[NDArray[np.int_], sparse.csr_array]:
    """Return the distinct labels, and the sparse matrix that sums the weighted rows of each."""
    labels, row = np.unique(label.astype(int), return_inverse=True)
    return labels, sparse.csr_array((weight, (row, np.arange(len(row)))))


class Tally:
    """A sparse matrix that sums (stratum, draw) values into (draw, brood, month or age) arrays.

    ``brood`` and ``step`` give each stratum's index on the brood axis and on the month or age axis.
    A stratum is ignored if it lies outside ``shape``, or if its weight is zero.
    """

    def __init__(
        self, brood: ArrayLike, step: ArrayLike, shape: tuple[int, int], weight: ArrayLike = 1.0
    ) -> None:
        broods, steps, weights = np.broadcast_arrays(brood, step, np.asarray(weight, float))
        used = (broods >= 0) & (broods < shape[0]) & (steps >= 0) & (steps < shape[1])
        used &= weights != 0
        cell = (steps * shape[0] + broods)[used].astype(int)
        self._shape = shape
        self._matrix = sparse.csr_array(
            (weights[used], (cell, np.flatnonzero(used))), (shape[0] * shape[1], len(used))
        )

    def __call__(self, values: Array) -> Array:
        """Return the totals, laid out so that each month's (draw, brood) slice is contiguous."""
        return (self._matrix @ values).reshape(*self._shape[::-1], values.shape[1]).T
