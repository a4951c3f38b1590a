"""The cautions that only a stock's RMIS records can tell."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from cvchinook.assessment.river_years import FIRST_MAIN_AGE, RiverYears
from cvchinook.cohort import Flag, NaturalRun, Stock, flags
from cvchinook.cohort.flags import in_run_years, resting_on
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR
from cvchinook.cohort.stock import LAST_COMMON_AGE, YOUNGEST_AGE, Mask
from cvchinook.rmis import Screened
from cvchinook.rmis.layouts import year_and_month

_MANY_UNEXPANDED = 0.1
_MANY_LATE, _MONTHS_LATE = 0.25, 3
_AT_SEA = ("ocean_impact_rate", "ocean_abundance", "ocean_catch")


def record_flags(
    stock: Stock, records: Screened, river: RiverYears, limits_carried: range
) -> list[Flag]:
    """Return the flags that every group of the stock shares."""
    releases, ages = records.releases, np.array(stock.ages)
    tagged = _of_broods(stock, releases["brood_year"])
    untagged = _of_broods(stock, set(stock.broods) - set(releases["brood_year"]))
    # A year that is taken as unsampled is projected or incomplete, and flagged as that.
    absent = np.isin(stock.return_years, list(river.absent & set(river.sampled)))
    tags = records.unexpanded.groupby("brood_year")[["blank", "tags"]].sum()
    unexpanded = tags.index[tags["blank"] / tags["tags"] > _MANY_UNEXPANDED]
    unclipped = releases.loc[(releases["clipped"] == 0) & (releases["tagged"] > 0), "brood_year"]
    late = np.isin(stock.broods, _late_broods(stock, releases))
    youngest = ages == YOUNGEST_AGE
    first_year = (stock.return_years == records.years.start) & (ages >= FIRST_MAIN_AGE)
    # These runs hold fish that were fished at age 3 before the first whole ocean year.
    fished_earlier = np.array(stock.run_years) <= records.years.start + 1
    carried = np.isin(stock.return_years, limits_carried) & (ages <= LAST_COMMON_AGE)
    return [
        *resting_on(stock, flags.NO_RIVER, np.isin(stock.return_years, river.empty) & tagged),
        *resting_on(stock, flags.SITE_ABSENT, absent & tagged),
        *resting_on(stock, flags.UNEXPANDED, _of_broods(stock, unexpanded)),
        *resting_on(stock, flags.UNCLIPPED, _of_broods(stock, unclipped)),
        Flag(flags.LATE_RELEASE, BY_BROOD, late, ("early_survival",)),
        Flag(flags.LATE_RELEASE, BY_BROOD_AND_AGE, np.outer(late, youngest), ("ocean_abundance",)),
        *resting_on(stock, flags.NO_RELEASE, untagged),
        Flag(flags.PART_YEAR, BY_BROOD_AND_AGE, first_year, _AT_SEA),
        Flag(flags.PART_YEAR, BY_RUN_YEAR, fished_earlier, apart_from=("escapement",)),
        *resting_on(stock, flags.LIMITS_CARRIED, carried, counts=False),
    ]


def natural_flags(stock: Stock, records: Screened, run: NaturalRun | None) -> list[Flag]:
    """Flag the counts of both origins from which some hatchery fish cannot be taken."""
    if run is None:
        return []
    is_total = np.isnan(run.on_grid(run.escapement, stock)) & ~np.isnan(
        run.on_grid(run.total, stock)
    )
    due = np.add.outer(records.broods_left_out, range(YOUNGEST_AGE, LAST_COMMON_AGE + 1))
    years = np.intersect1d(np.array(stock.run_years)[is_total.any(axis=0)], due)
    return resting_on(stock, flags.NOT_CHOSEN, np.isin(stock.return_years, years))


def undefined(stock: Stock, records: Screened) -> list[Flag]:
    """Mark the estimates that the records cannot give at all, for `Result.without`."""
    tagged = _of_broods(stock, records.releases["brood_year"])
    too_early = np.array(stock.broods) + FIRST_MAIN_AGE < records.years.start
    return [
        Flag("no tagged release", BY_BROOD, ~tagged[:, 0]),
        Flag("no tagged release", BY_RUN_YEAR, ~in_run_years(stock, tagged)),
        Flag("before the recoveries", BY_BROOD, too_early, flags.OF_TAGGED_BROOD),
    ]


def _of_broods(stock: Stock, broods: Collection[int]) -> Mask:
    """Mark every reported age of some broods, (brood, age)."""
    return np.outer(np.isin(stock.broods, list(broods)), np.isin(stock.ages, stock.reported_ages))


def _late_broods(stock: Stock, releases: pd.DataFrame) -> pd.Index:
    year, month = year_and_month(
        releases["last_release_date"].fillna(releases["first_release_date"])
    )
    late = stock.month_index(releases["brood_year"], year, month.fillna(1)) >= _MONTHS_LATE
    fish = releases.assign(late=releases["released"] * late).groupby("brood_year")
    share = fish["late"].sum() / fish["released"].sum()
    return share.index[share >= _MANY_LATE]
