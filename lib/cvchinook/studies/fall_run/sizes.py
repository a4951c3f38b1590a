"""Size limits, release mortality and size at age."""

import numpy as np
import pandas as pd

from cvchinook.cohort.fishing import look_up
from cvchinook.cohort.stock import MONTHS
from cvchinook.stats.truncated import fit_truncated_normal
from cvchinook.studies.fall_run.tags import SPORT, TROLL

FEWEST_FISH = 21
_OLDEST_MEASURED = 4  # calendar age; older fish are all of legal size
_FIRST_MONTH = 2 * MONTHS + 3  # March of calendar age 2
_SEASON = ["year", "month", "fishery", "area"]

_USUAL_RELEASE_MORTALITY = pd.DataFrame(
    {"fishery": [TROLL, SPORT], "release_mortality": [0.26, 0.14]}
)


def total_inches(fork_millimetres: pd.Series) -> pd.Series:
    """Convert a fork length in millimetres to a total length in inches."""
    return (1.0403 * fork_millimetres + 26.504) / 25.4


def release_mortality_rules(table: pd.DataFrame) -> pd.DataFrame:
    """Return the tabulated rates, and the usual ones for every other season."""
    return pd.concat([table, _USUAL_RELEASE_MORTALITY], ignore_index=True)


def tabulated_limits(catches: pd.DataFrame, size_limits: pd.DataFrame) -> pd.Series:
    """Return the limit for each catch. Past the table's end, each season's latest one holds."""
    seasons = catches[_SEASON].astype({"area": str})
    limit = look_up(seasons, size_limits, ["size_limit"])["size_limit"]
    later = seasons[seasons["year"] > size_limits["year"].max()]
    latest = size_limits.sort_values("year").drop_duplicates(_SEASON[1:], keep="last")
    return limit.fillna(look_up(later, latest.drop(columns="year"), ["size_limit"])["size_limit"])


def northern_limits(catches: pd.DataFrame) -> pd.Series:
    """Return the limits off Washington, Canada and Alaska, which the table does not hold."""
    year, month, fishery, area = (catches[name] for name in _SEASON)
    troll, washington = fishery == TROLL, area == "WA"
    rules = [
        (troll & washington & (year >= 2021), 27),
        (troll & area.isin(["WA", "CAN", "AK"]), 28),
        (washington & ((month >= 7) | year.between(2016, 2019)), 24),
        (washington, 22),
    ]
    return pd.Series(np.nan, catches.index).case_when(rules)


def fit_sizes(catches: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Fit a truncated normal to the legal-sized sport catch of each group with over 20 fish.

    Returns
    -------
    pandas.DataFrame
        ``keys``, ocean ``age``, ``month``, the ``fish`` measured, ``length_mean`` and
        ``length_sd`` in inches, and whether the fit is ``sound``. It is not if its mean lies
        below every limit: the sample is then only a tail, and the fit can run away.
    """
    legal = (catches["fishery_code"] == SPORT) & (catches["inches"] >= catches["tabulated_limit"])
    young = catches["year"] - catches["brood_year"] <= _OLDEST_MEASURED
    keys = [*keys, "age", "month"]
    measured = catches.loc[legal & young, [*keys, "inches", "tabulated_limit"]]
    inches, limits = measured[["inches", "tabulated_limit"]].to_numpy(float).T
    rows = []
    for key, fish in sorted(measured.groupby(keys).indices.items()):
        if len(fish) >= FEWEST_FISH:
            mean, sd = fit_truncated_normal(inches[fish], limits[fish])
            rows.append((*key, len(fish), mean, sd, limits[fish].min()))
    columns = [*keys, "fish", "length_mean", "length_sd", "lowest_limit"]
    fits = pd.DataFrame(rows, columns=columns, dtype=float).astype(dict.fromkeys(columns[:-3], int))
    return fits.assign(sound=fits["length_mean"] >= fits["lowest_limit"])


def bridged(fits: pd.DataFrame) -> pd.DataFrame:
    """Fill the months between pooled fits by straight lines, and copy the first back to March."""
    step = MONTHS * (fits["age"] - (fits["month"] >= 9)) + fits["month"]
    sizes = fits[["length_mean", "length_sd"]].set_axis(step).dropna()
    steps = np.arange(_FIRST_MONTH, max(sizes.index, default=0) + 1)
    sizes = sizes.reindex(steps).interpolate().bfill()
    calendar_age, month = np.divmod(steps - 1, MONTHS)
    return sizes.assign(age=calendar_age + (month + 1 >= 9), month=month + 1).reset_index(drop=True)
