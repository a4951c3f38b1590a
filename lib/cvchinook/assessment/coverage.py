"""Which returns the recoveries cover, and the cautions that follow where they fall short."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.recoveries import ESCAPEMENT, OCEAN
from cvchinook.estimates import add_flag
from cvchinook.rmis import layouts as rmis

NO_RIVER = "a return year has no river recoveries"
SITE_ABSENT = "a main return site is absent in a year"
UNEXPANDED = "many tags lack an expansion"
UNCLIPPED = "unclipped tags"
LATE_RELEASE = "released as yearlings"
NO_RELEASE = "lacks an untagged brood"
PART_YEAR = "ocean year began before the recoveries"

#: What each flag means, for the summary and the report.
MEANINGS = {
    "incomplete brood": "Some of its returns are missing, or still at sea. Rates are too high "
    "and early survival is too low.",
    "includes an incomplete brood": "One of the broods in this run is incomplete.",
    "lacks its oldest brood": "The run includes a brood outside those reconstructed.",
    "all assumed to mature": "Every fish still at sea at the oldest age is taken to mature.",
    "few tags": "The estimate rests on fewer than 20 tags.",
    "few scales": "The estimate rests on fewer than 20 scales.",
    "few known-age scales": "The ageing correction rests on fewer than 20 scales at an age.",
    "small run": "The natural-origin run is so small that chance deaths, which the interval "
    "leaves out, move the rate.",
    "mostly undersized": "Most fish contacted at this age are too small to keep, so the impact "
    "depends heavily on the assumed lengths.",
    NO_RIVER: "No fish of the stock was recorded in fresh water in a year when the brood was due.",
    SITE_ABSENT: "A site that usually has a fifth or more of the spawners reported almost none "
    "in a year when the brood was due, so its returns are probably too low.",
    UNEXPANDED: "Over a tenth of the brood's tags have no expansion, so its counts are too low.",
    UNCLIPPED: "The brood has no clipped tags. Only electronic sampling finds it.",
    LATE_RELEASE: "Many fish were released months after ocean age 2 began. Early survival is "
    "projected back to that day, and is too high.",
    NO_RELEASE: "One of the broods in this run has no tagged release.",
    PART_YEAR: "Catch in the first months of this ocean year is missing.",
    "simulated": "The files are simulated.",
}
#: The flags that point to missing fish.
GRAVE = {"incomplete brood", "includes an incomplete brood", "lacks its oldest brood"}
GRAVE |= {NO_RIVER, SITE_ABSENT, UNEXPANDED, NO_RELEASE, PART_YEAR}

_MAIN_SITE_SHARE = 0.2
_ALMOST_NONE = 0.05  # of a site's overall share
_AREA_LETTERS = 9  # of a location code: state, water, sector, region and area
_MANY_UNEXPANDED = 0.1
_MANY_LATE, _MONTHS_LATE = 0.25, 3
_FIRST_MAIN_AGE = 3


@dataclass(frozen=True)
class Coverage:
    """The run years, by how well the river was covered.

    Attributes
    ----------
    years
        Those that the recoveries span.
    sampled
        Those whose returns are taken as known.
    empty
        Those in which a tagged brood was due, but the stock has no river recovery.
    absent_sites
        For each main return site, the years in which it reported almost none of the stock.
    """

    years: range
    sampled: list[int]
    empty: list[int]
    absent_sites: dict[str, list[int]]


def coverage(
    stock: Stock,
    tags: pd.DataFrame,
    broods: Collection[int],
    years: range,
    unsampled: Collection[int],
) -> Coverage:
    """Judge each of the ``years`` from the river tags of the tagged ``broods``.

    An empty year is taken as a true zero only if no fish but the youngest and oldest were due.
    The last year is taken as not yet reported if every main site is absent from it.
    """
    river = tags[tags["fate"] != OCEAN]
    due = {brood + age for brood in broods for age in stock.ages} & set(years)
    main = {brood + age for brood in broods for age in range(_FIRST_MAIN_AGE, stock.oldest_age)}
    empty = due - set(river["run_year"].unique())
    absent = {
        site: (main & due) - empty - set(reported)
        for site, reported in _main_sites(river[river["fate"].isin(ESCAPEMENT)]).items()
    }
    missing = (empty & main) | set(unsampled)
    if absent and all(years[-1] in gaps for gaps in absent.values()):
        missing.add(years[-1])
    return Coverage(
        years=years,
        sampled=[year for year in years if year not in missing],
        empty=sorted(empty),
        absent_sites={site: sorted(gaps) for site, gaps in absent.items() if gaps},
    )


def _main_sites(spawners: pd.DataFrame) -> dict[str, pd.Index]:
    """Return the run years reported by each main site.

    A main site has a fifth of the spawners in a typical year, or half of them in all. Agencies
    rename reaches, so a site is all of one kind within an RMIS area.
    """
    if spawners.empty:
        return {"any hatchery or spawning ground": pd.Index([])}
    area = spawners["recovery_location_code"].str[:_AREA_LETTERS].fillna("")
    site = (spawners["fate"] + " " + rmis.by_value(area, rmis.plain_name)).str.strip()
    fish = spawners["expansion"] / spawners["tagged_share"]
    fish = fish.groupby([spawners["run_year"], site]).sum().unstack(fill_value=0)
    overall, yearly = fish.sum() / fish.sum().sum(), fish.div(fish.sum(axis=1), axis=0)
    main = overall.index[(yearly.median() >= _MAIN_SITE_SHARE) | (overall >= 1 / 2)]
    return {name: fish.index[yearly[name] >= _ALMOST_NONE * overall[name]] for name in main}


def with_cautions(
    estimates: pd.DataFrame,
    stock: Stock,
    covered: Coverage,
    releases: pd.DataFrame,
    recoveries: pd.DataFrame,
) -> pd.DataFrame:
    """Add the flags that only the RMIS records can tell, and drop what they leave undefined."""
    broods = releases["brood_year"].unique()
    brood, age = (estimates[key].astype(float) for key in ("brood_year", "age"))
    survival = estimates["quantity"] == "early_survival"
    began_too_late = survival & (brood + _FIRST_MAIN_AGE < covered.years[0])

    def touching(cells: np.ndarray) -> pd.Series:
        return _resting_on(cells, estimates, stock)

    def whole(chosen: Collection[int]) -> pd.Series:
        cells = np.isin(stock.broods, list(chosen))[:, None]
        return touching(cells.repeat(len(stock.ages), axis=1))

    return_year = np.add.outer(stock.broods, stock.ages)
    gaps = [year for years in covered.absent_sites.values() for year in years]
    counted = recoveries[recoveries["counted"] | recoveries["unexpanded"]]
    unexpanded = counted.groupby("brood_year")["unexpanded"].mean()
    untagged = whole(set(stock.broods) - set(broods))
    tagged = np.isin(stock.broods, broods)[:, None]
    first_year = (brood + age == covered.years[0]) & (age >= _FIRST_MAIN_AGE)
    cautions = {
        NO_RIVER: touching(np.isin(return_year, covered.empty) & tagged),
        SITE_ABSENT: touching(np.isin(return_year, gaps) & tagged),
        UNEXPANDED: whole(unexpanded.index[unexpanded > _MANY_UNEXPANDED]),
        UNCLIPPED: whole(releases.loc[releases["clipped"] == 0, "brood_year"]),
        LATE_RELEASE: survival & brood.isin(_late_broods(stock, releases)),
        NO_RELEASE: untagged,
        PART_YEAR: first_year & (estimates["quantity"] == "ocean_impact_rate"),
    }
    for text, where in cautions.items():
        estimates = add_flag(estimates, text, where)
    run_is_tagged = whole(broods)
    return estimates[run_is_tagged & ~began_too_late].reset_index(drop=True)


def _resting_on(cells: np.ndarray, estimates: pd.DataFrame, stock: Stock) -> pd.Series:
    """Tell which estimates rest on some (brood, age) returns.

    A rate rests on its brood's returns at that age and after; a run year, on those of its broods.
    """
    onward = np.logical_or.accumulate(cells[:, ::-1], axis=1)[:, ::-1]
    spawner_ages = range(stock.youngest_spawner_age, stock.oldest_age + 1)
    run, own_run = (stock.by_run_year(each[None], spawner_ages)[0] > 0 for each in (onward, cells))
    brood, age, year = (
        (estimates[key].fillna(labels[0]) - labels[0]).to_numpy(int)
        for key, labels in ((key, stock.coords[key]) for key in ("brood_year", "age", "run_year"))
    )
    by_brood = estimates["brood_year"].notna().to_numpy()
    is_count = estimates["quantity"].isin(["returns", "escapement"]).to_numpy()
    counts = np.where(by_brood, cells[brood, age], own_run[year])
    rates = np.where(by_brood, onward[brood, age], run[year])
    return pd.Series(np.where(is_count, counts, rates), estimates.index)


def _late_broods(stock: Stock, releases: pd.DataFrame) -> pd.Index:
    dates = releases["last_release_date"].fillna(releases["first_release_date"])
    year, month = rmis.year_and_month(dates)
    late = stock.month_index(releases["brood_year"], year, month.fillna(1)) >= _MONTHS_LATE
    fish = releases.assign(late=releases["released"] * late).groupby("brood_year")
    share = fish["late"].sum() / fish["released"].sum()
    return share.index[share >= _MANY_LATE]
