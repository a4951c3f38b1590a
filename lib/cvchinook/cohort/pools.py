"""Expand recovered tags to fish, and add them up by cell."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.stock import Array

_POOLS_AT_ONCE = 512  # keeps the random numbers in the processor's cache


class Pools:
    """Tags sorted into strata, ready to be expanded many times.

    A tag with expansion e from a batch with tagged share φ stands for e/φ fish. A draw replaces
    e by 1 + k, with k ~ NB(1, 1/e) (dissertation equation 2). The n tags that share a stratum,
    e and φ form a pool, and are drawn at once as NB(n, 1/e). An expansion of 1 or less is no
    reciprocal of a probability, so it is used as it stands.

    Parameters
    ----------
    tags
        One row a tag, with ``expansion``, ``tagged_share`` and optionally ``drawn`` (False
        holds the tag at e/φ in every draw).
    keys
        The columns that define a stratum.
    draw_tagged_share
        Draw the untagged fish too: a tag stands for 1 + k fish, with k ~ NB(1, φ/e).

    Attributes
    ----------
    strata
        One row a stratum: its keys and its number of ``tags``.
    """

    def __init__(self, tags: pd.DataFrame, keys: Sequence[str], draw_tagged_share: bool) -> None:
        grouped = tags.groupby(list(keys), dropna=False, observed=True)
        self.strata = grouped.size().reset_index(name="tags")
        stratum = grouped.ngroup().to_numpy(int)
        expansion = tags["expansion"].to_numpy(float)
        weight = 1 / tags["tagged_share"].to_numpy(float)
        self._expected = self._sum(stratum, expansion * weight)
        if draw_tagged_share:
            expansion, weight = expansion * weight, np.ones_like(weight)
        drawn = (expansion > 1) & np.asarray(tags.get("drawn", True), dtype=bool)
        self._seen = self._sum(stratum, np.where(drawn, 1, expansion) * weight)
        pools = pd.DataFrame({"stratum": stratum, "expansion": expansion, "weight": weight})[drawn]
        pools = pools.groupby(list(pools.columns)).size().reset_index(name="tags")
        self._batches = [
            _Batch(kind.iloc[start : start + _POOLS_AT_ONCE])
            for _, kind in pools.groupby(pools["tags"] == 1)
            for start in range(0, len(kind), _POOLS_AT_ONCE)
        ]

    def _sum(self, stratum: Array, fish: Array) -> Array:
        return np.bincount(stratum, fish, len(self.strata)).astype(float)[:, None]

    def fish(self, sampler: Sampler) -> Array:
        """Return the fish that each stratum's tags stand for, (stratum, draw)."""
        if (rng := sampler.stream("tags")) is None:
            return self._expected.repeat(sampler.draws, axis=1)
        fish = self._seen.repeat(sampler.draws, axis=1)
        for batch in self._batches:
            fish[batch.strata] += batch.unseen_fish(rng, sampler.draws)
        return fish


class _Batch:
    """Some pools that are drawn in one call."""

    def __init__(self, pools: pd.DataFrame) -> None:
        self.strata, row = np.unique(pools["stratum"].to_numpy(), return_inverse=True)
        self.weights = sparse.csr_array((pools["weight"].to_numpy(), (row, np.arange(len(row)))))
        self.tags = pools[["tags"]].to_numpy(float)
        self.probability = 1 / pools[["expansion"]].to_numpy()

    def unseen_fish(self, rng: np.random.Generator, draws: int) -> Array:
        shape = (len(self.tags), draws)
        if self.tags.max() > 1:
            return self.weights @ rng.negative_binomial(self.tags, self.probability, shape)
        # NB(1, p) is geometric: an exponential, rounded down, gives it several times faster.
        unseen = rng.standard_exponential(shape)
        unseen /= -np.log1p(-self.probability)
        return self.weights @ np.floor(unseen, out=unseen)


class Tally:
    """Adds (stratum, draw) values into (draw, brood, month or age) cells.

    Strata whose cell lies off the grid, or whose weight is zero, add nothing.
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
