"""Natural-origin spawners: counts split by scale ages, less the hatchery fish among them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.cohort import Conventions, Expanded, Recoveries, Sampler, ScaleSamples, ratio
from cvchinook.cohort.pools import Tally
from cvchinook.cohort.stock import Array
from cvchinook.studies.fall_run.hatchery import NO_SITE
from cvchinook.studies.fall_run.inputs import SCALE_AGES, Inputs
from cvchinook.studies.fall_run.places import (
    AMERICAN,
    HATCHERIES,
    SITE_OF_PLACE,
    SITES,
    UNSAMPLED,
)


@dataclass(frozen=True)
class Spawners:
    """One block of draws, in fish.

    Attributes
    ----------
    balance
        Unmarked fish less untagged hatchery fish, (draw, site, run year, age 2 to 4). It can
        be negative, and is missing where a site has no ages.
    parents
        All fish counted outside the hatcheries in each brood year, (draw or 1, brood).
    """

    balance: Array
    parents: Array

    @property
    def negative_share(self) -> Array:
        """The share of sites and ages whose balance is below zero, (draw, run year)."""
        cells = (1, 3)
        return ratio((self.balance < 0).sum(axis=cells), np.isfinite(self.balance).sum(axis=cells))


class NaturalEscapement:
    """The counts, scales and hatchery tags of every site, arranged once for many draws."""

    def __init__(
        self, inputs: Inputs, conventions: Conventions, tags: Recoveries, tagged_share: pd.Series
    ) -> None:
        self.stock, self.years = tags.stock, tags.stock.run_years
        self._sampled = np.isin(self.years, inputs.scale_years)
        self._read = _crosstab(inputs.unknown_scales, run_year=self.years, read_age=SCALE_AGES)
        self._read = self._read * self._sampled[:, None]
        self._known = _crosstab(inputs.known_scales, read_age=SCALE_AGES, known_age=SCALE_AGES)
        sites = list(SITES)
        self._lenders = [
            sites.index(site.lender if conventions.borrowed_ages else name)
            for name, site in SITES.items()
        ]

        counts = inputs.counts
        self._counts = counts["fish"].to_numpy(float)
        site = counts["place"].map(SITE_OF_PLACE).map(sites.index).to_numpy(int)
        shape = len(sites), len(self.years)
        self._by_site = Tally(site, self._year(counts), shape, _share_used(inputs))
        brood, in_river = (
            counts["run_year"] - self.stock.broods[0],
            ~counts["place"].isin(HATCHERIES),
        )
        self._by_brood = Tally(brood, 0, (len(self.stock.broods), 1), in_river)

        strata = tags.river.strata
        site = strata["site"].to_numpy(int)
        if not conventions.american_hatchery_fish:
            site = np.where(site == sites.index(AMERICAN), NO_SITE, site)
        year, age = self._year(strata), (strata["run_year"] - strata["brood_year"]).to_numpy(int)
        share = tagged_share.to_numpy()
        self._tagged = Tally(site, year, shape, share)
        self._untagged = [Tally(site, year, shape, (1 - share) * (age == a)) for a in SCALE_AGES]
        # A hatchery examines every fish, so chance moves its untagged fish alone.
        self._examined = (strata["fate"] == "hatchery").to_numpy()[:, None]
        self._expected = tags.river.fish(Sampler())
        self._extra = [Tally(site, year, shape, share * (age == a)) for a in SCALE_AGES]

    def _year(self, table: pd.DataFrame) -> Array:
        return table["run_year"].to_numpy(int) - self.years[0]

    @property
    def unaged(self) -> list[int]:
        """The years in which some counted fish have no ages, and so are left out."""
        aged = self._read.sum(axis=-1) > 0
        lost = (self._by_site(self._counts[:, None])[0] > 0) & ~(aged | aged[self._lenders])
        return np.array(self.years)[lost.any(axis=0) & self._sampled].tolist()

    def scales(self, tributary: str | None = None) -> tuple[Array, Array]:
        """Return one tributary's scales, or all: (run year, read age) and (read age, true age)."""
        return self._read[_sites(tributary)].sum(axis=0), self._known[_sites(tributary)].sum(axis=0)

    def draw(self, expanded: Expanded, sampler: Sampler) -> Spawners:
        """Return (count − tagged fish) × age share − untagged hatchery fish of that age."""
        counts = (self._counts * sampler.factor("escapement", len(self._counts))).T
        shares = np.stack(
            np.broadcast_arrays(
                *(
                    ScaleSamples(read, known).age_shares(sampler)
                    for read, known in zip(self._read, self._known, strict=True)
                )
            ),
            axis=1,
        )
        shares = np.where(np.isnan(shares), shares[:, self._lenders], shares)
        fish = expanded.returns_by_stratum
        surplus = (fish - self._expected) * self._examined
        unmarked = self._by_site(counts) - self._tagged(fish - surplus)
        untagged = [
            usual(fish) + extra(surplus)
            for usual, extra in zip(self._untagged, self._extra, strict=True)
        ]
        balance = unmarked[..., None] * shares - np.stack(untagged, axis=-1)
        return Spawners(balance, self._by_brood(counts)[..., 0])

    def by_brood(self, spawners: Spawners, tributary: str | None = None) -> Array:
        """Add the sites of one tributary, or all, as (draw, brood, age). No site is below zero."""
        return self.stock.by_brood(np.fmax(spawners.balance[:, _sites(tributary)], 0).sum(axis=1))


def _sites(tributary: str | None) -> list[bool]:
    return [tributary in (None, site.tributary) for site in SITES.values()]


def _crosstab(scales: pd.DataFrame, **labels: range) -> Array:
    """Count scales by site and by two more columns."""
    cells = pd.MultiIndex.from_product([list(SITES), *labels.values()])
    counts = scales.groupby(["site", *labels]).size().reindex(cells, fill_value=0)
    return counts.to_numpy(float).reshape(len(SITES), *map(len, labels.values()))


def _share_used(inputs: Inputs) -> pd.Series:
    """Return the share of each count that joins its site: 1, or a stated natural share.

    For the unsampled creek, a year without a stated share takes the mean of the others.
    """
    stated = inputs.adjustment("natural share")
    shares = stated[stated["place"] == UNSAMPLED].set_index("year")["value"]
    share = inputs.counts["run_year"].map(shares).fillna(shares.mean()).fillna(0.0)
    return share.where(inputs.counts["place"] == UNSAMPLED, 1.0)
