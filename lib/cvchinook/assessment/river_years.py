"""In which run years the recoveries show that the river was sampled."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.stock import ESCAPEMENT, OCEAN
from cvchinook.rmis import Screened
from cvchinook.rmis.layouts import by_value, plain_name
from cvchinook.rmis.places import readable

#: Younger fish return in numbers too small for their absence to mean anything.
FIRST_MAIN_AGE = 3

_MAIN_SITE_SHARE = 0.2
_ALMOST_NONE = 0.05  # of a site's overall share
_AREA_LETTERS = 9  # of a location code: state, water, sector, region and area


@dataclass(frozen=True)
class RiverYears:
    """The run years, by how well the river was covered.

    Attributes
    ----------
    sampled
        Those whose returns are taken as known.
    empty
        Those in which a tagged brood was due, but the stock has no river recovery.
    absent_sites
        For each main return site, the years in which it reported almost none of the stock.
    """

    sampled: list[int]
    empty: list[int]
    absent_sites: dict[str, list[int]]

    @property
    def absent(self) -> set[int]:
        """The years in which any main site is absent."""
        return {year for years in self.absent_sites.values() for year in years}


def river_years(stock: Stock, records: Screened, unsampled: Collection[int]) -> RiverYears:
    """Judge each year of the recoveries from its river tags.

    An empty year is taken as a true zero only if no fish but the youngest and oldest were due.
    The last year is taken as not yet reported if every main site is absent from it.
    """
    tags, years, broods = records.tags, records.years, records.released.index
    ages = stock.reported_ages
    due = {brood + age for brood in broods for age in ages} & set(years)
    main = {brood + age for brood in broods for age in range(FIRST_MAIN_AGE, ages[-1])}
    empty = due - set(tags.loc[tags["fate"] != OCEAN, "run_year"].unique())
    spawners = _spawners(tags)
    absent = {
        site: (main & due) - empty - set(reported)
        for site, reported in _main_sites(spawners).items()
    }
    missing = (empty & main) | set(unsampled)
    if absent and years and all(years[-1] in gaps for gaps in absent.values()):
        missing.add(years[-1])
    for site, gaps in _absent_for_one_hatchery(records, spawners).items():
        absent[site] = absent.get(site, set()) | ((gaps & main & due) - empty)
    return RiverYears(
        sampled=[year for year in years if year not in missing],
        empty=sorted(empty),
        absent_sites={site: sorted(gaps) for site, gaps in absent.items() if gaps},
    )


def _spawners(tags: pd.DataFrame) -> pd.DataFrame:
    """Return the ``fish`` that escaped, by hatchery, run year, fate, location code and place."""
    keys = ["hatchery", "run_year", "fate", "recovery_location_code", "place"]
    fish = tags["expansion"] / tags["tagged_share"]
    sums = fish.groupby([tags[key] for key in keys], dropna=False).sum().reset_index(name="fish")
    return sums[sums["fate"].isin(ESCAPEMENT)]


def _absent_for_one_hatchery(records: Screened, spawners: pd.DataFrame) -> dict[str, set[int]]:
    """Return the gaps that pooling hides: those at the main sites of each hatchery alone.

    A gap counts if that hatchery released a fifth or more of the brood that was due at age 3.
    """
    if len(records.hatcheries) < 2:
        return {}
    released = records.releases.groupby(["hatchery", "brood_year"])["released"].sum()
    share = released.div(records.released, level="brood_year")
    absent: dict[str, set[int]] = {}
    for hatchery, own in spawners.groupby("hatchery"):
        broods = share[hatchery].index[share[hatchery] >= _MAIN_SITE_SHARE]
        for site, reported in _main_sites(own).items():
            gaps = set((broods + FIRST_MAIN_AGE).tolist()) - set(reported)
            absent[site] = absent.get(site, set()) | gaps
    return absent


def _main_sites(spawners: pd.DataFrame) -> dict[str, list[int]]:
    """Return the run years reported by each main site.

    A main site has a fifth of the spawners in a typical year, or half of them in all. Agencies
    rename reaches, so a site is all of one kind within an RMIS area.
    """
    if spawners.empty:
        return {"any hatchery or spawning ground": []}
    code = spawners["recovery_location_code"].fillna("")
    area = by_value(code, lambda each: plain_name(each[:_AREA_LETTERS]))
    fish = spawners["fish"].groupby([spawners["run_year"], spawners["fate"], area]).sum()
    fish = fish.unstack([1, 2], fill_value=0).sort_index(axis=1)
    overall, yearly = fish.sum() / fish.sum().sum(), fish.div(fish.sum(axis=1), axis=0)
    main = overall.index[(yearly.median() >= _MAIN_SITE_SHARE) | (overall >= 1 / 2)]
    reported = {}
    for fate, start in main:
        there = spawners[(spawners["fate"] == fate) & (area == start)]
        by_place = there.groupby("place")["fish"].sum()
        name = f"{readable(by_place.idxmax())} ({fate})" if len(by_place) else f"{fate} {start}"
        enough = yearly[fate, start] >= _ALMOST_NONE * overall[fate, start]
        reported[name.strip()] = list(fish.index[enough])
    return reported
