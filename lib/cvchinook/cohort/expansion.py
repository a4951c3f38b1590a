"""Step 1: expand recovered tags to the fish that were landed, were killed or returned."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.cohort.cohorts import by_age, monthly_survival
from cvchinook.cohort.conventions import CORRECTED, Conventions
from cvchinook.cohort.fishing import deaths_per_contact, legal_share, with_legal_floor
from cvchinook.cohort.labels import BY_BROOD_AND_AGE, Arrays, Step, month_table
from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.sorted_tags import SortedTags
from cvchinook.cohort.stock import GROUNDS, HATCHERY, RIVER_CATCH, Array, Stock

HIGHEST_MORTALITY = 0.99


def expand(
    stock: Stock, tags: pd.DataFrame, conventions: Conventions = CORRECTED, by: Sequence[str] = ()
) -> "Fish":
    """Expand recovered tags to numbers of fish.

    A tag with expansion e, from a release with tagged proportion φ, represents e/φ fish. `Pools`
    makes that calculation, and the bootstrap draw that goes with it (dissertation equation 2).

    Parameters
    ----------
    stock
        The stock's calendar, mortality assumptions and fishing rules.
    tags
        A table with one row for each tag. It needs ``brood_year``, ``fate`` (``ocean``,
        ``river catch``, ``hatchery`` or ``spawning ground``), ``expansion`` (e, the reciprocal of
        the sampling rate) and ``tagged_share`` (φ, from 0 to 1). River tags need a ``run_year``.
        Ocean tags need a ``year`` and ``month``, and also ``fishery`` and ``area`` if the stock's
        rules use them. Tags outside the stock's broods and ages are ignored.

        Three further columns are optional. A ``size_limit``, in inches, overrides the stock's
        rules. A tag whose ``drawn`` is False is not resampled. Under ``tags_within_count``,
        ``count_scaling`` multiplies the expansion.
    conventions
        The corrections to apply, in this step and in every later one.
    by
        Further columns by which the totals can be selected, such as ``hatchery`` or ``sex``.

    Returns
    -------
    Fish
        Point estimates of the numbers of fish that were landed, were killed or returned.
    """
    return Fish(
        SortedTags(stock, tags, conventions, [by] if isinstance(by, str) else by), Sampler()
    )


class Fish(Step):
    """The expanded numbers of a stock's tags, as a point estimate or as one block of draws.

    Every method that returns a total accepts keywords that select tags, such as
    ``hatchery="Coleman"``. A stratum is a set of tags whose fish are of one brood, and died at the
    same time and in the same way.

    Attributes
    ----------
    survival
        Monthly natural survival at each ocean age, (draw or 1, 1, age).
    landed_by_stratum, returns_by_stratum
        The number of fish in each ocean stratum and in each river stratum, (stratum, draw).
    """

    def __init__(self, tags: SortedTags, sampler: Sampler) -> None:
        self.tags, self.sampler = tags, sampler
        self.stock, self.conventions = tags.stock, tags.conventions
        self.landed_by_stratum = tags.ocean.fish(sampler)
        self.returns_by_stratum = tags.river.fish(sampler)
        stock = self.stock
        annual = stock.annual_mortality * sampler.factor("natural_mortality", 1, len(stock.ages))
        self.survival = monthly_survival(np.minimum(annual, HIGHEST_MORTALITY))
        if not self.conventions.exact_survival:
            self.survival = self.survival.round(4)
        release = tags.ocean.strata["release_mortality"].to_numpy()[:, None]
        self._release_mortality = np.minimum(release * sampler.factor("release_mortality"), 1)
        self._drop_off_mortality = stock.drop_off_mortality * sampler.factor("drop_off_mortality")
        self._length_error = sampler.offset("length_at_age", len(stock.broods)).T

    def redraw(self, sampler: Sampler) -> "Fish":
        """Expand the same tags for a block of draws."""
        return Fish(self.tags, sampler)

    def with_returns_scaled(self, factor: Array, **where: Any) -> "Fish":
        """Return these fish with the selected returns multiplied by each draw's ``factor``."""
        chosen = self.tags.selected(self.tags.river.strata, where)[:, None]
        scaled = copy(self)
        scaled.returns_by_stratum = self.returns_by_stratum * np.where(chosen, factor, 1.0)
        return scaled

    def legal_share(self, strata: pd.DataFrame) -> Array:
        """Return the legal proportion h in each ocean stratum, (stratum, draw or 1)."""
        brood = strata["brood_year"].to_numpy(int) - self.stock.broods[0]
        limit = strata["size_limit"].to_numpy(float)[:, None]
        mean = strata["length_mean"].to_numpy(float)[:, None]
        sd = strata["length_sd"].to_numpy(float)[:, None]
        return legal_share(limit, mean + self._length_error.take(brood, axis=0, mode="clip"), sd)

    def deaths_per_contact(self, legal: Array) -> Array:
        """Return the deaths per contact in each ocean stratum, given its legal proportion."""
        return deaths_per_contact(legal, self._release_mortality, self._drop_off_mortality)

    @cached_property
    def _legal(self) -> Array:
        legal = self.legal_share(self.tags.ocean.strata)
        return with_legal_floor(self.stock, legal)

    @cached_property
    def contacts_by_stratum(self) -> Array:
        """Fish brought to the boat, C = F/h, (stratum, draw)."""
        return self.landed_by_stratum / self._legal

    @cached_property
    def impact_by_stratum(self) -> Array:
        """Fish killed, landed or not, (stratum, draw)."""
        return self.landed_by_stratum * (self.deaths_per_contact(self._legal) / self._legal)

    def landed(self, **where: Any) -> Array:
        """Return the fish landed at sea, F, (draw, brood, month)."""
        # There are two calls here. `by_month(where)` returns a `Tally`, which holds the sparse
        # matrix that sums the selected ocean strata by brood and month. Calling that `Tally`
        # applies the matrix to the (stratum, draw) values. The totals below work in the same way.
        return self.tags.by_month(where)(self.landed_by_stratum)

    def contacts(self, **where: Any) -> Array:
        """Return the fish brought to the boat, legal or not, C, (draw, brood, month)."""
        return self.tags.by_month(where)(self.contacts_by_stratum)

    def impact(self, **where: Any) -> Array:
        """Return all deaths from ocean fishing, I = F + R + D, (draw, brood, month).

        F is the landings, R the release mortality and D the drop-off mortality, all in fish
        (dissertation equations 4 to 6).
        """
        return self.tags.by_month(where)(self.impact_by_stratum)

    def returns(self, **where: Any) -> Array:
        """Return the mature fish that entered the river, M, (draw, brood, age)."""
        return self.tags.by_age(where)(self.returns_by_stratum)

    def expected_returns(self, **where: Any) -> Array:
        """Return the point estimate of `returns`, even in a block of draws, (1, brood, age)."""
        return self.tags.by_age(where)(self.tags.river.expected)

    @cached_property
    def _tagged_by_stratum(self) -> Array:
        river = self.tags.river
        # A hatchery examines every fish, so the number of tagged fish there is known exactly, and
        # only the number of untagged fish varies between draws.
        examined = (river.strata["fate"] == HATCHERY).to_numpy()[:, None]
        return river.tagged_share * np.where(examined, river.expected, self.returns_by_stratum)

    def tagged_returns(self, **where: Any) -> Array:
        """Return the number of returning fish that carried a tag, (draw, brood, age)."""
        return self.tags.by_age(where)(self._tagged_by_stratum)

    def months(self, brood_year: int) -> pd.DataFrame:
        """Return one brood's landings, contacts and impact in each month, in fish."""
        monthly = {"landed": self.landed(), "contacts": self.contacts(), "impact": self.impact()}
        return month_table(self.stock, brood_year, monthly)

    def _heading(self) -> str:
        return "the fish that the tags stand for"

    def _arrays(self) -> Arrays:
        yearly = {
            "tags": (self.tags.ocean_tags() + self.tags.river_tags())[None],
            "landed": by_age(self.landed()),
            "contacts": by_age(self.contacts()),
            "impact": by_age(self.impact()),
            "river_catch": self.returns(fate=RIVER_CATCH),
            "hatchery": self.returns(fate=HATCHERY),
            "spawning_ground": self.returns(fate=GROUNDS),
        }
        return {name: (BY_BROOD_AND_AGE, values) for name, values in yearly.items()}
