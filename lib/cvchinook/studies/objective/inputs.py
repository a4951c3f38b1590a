"""Read the escapement, juvenile-production and preseason tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.management.objective import HATCHERIES, Area
from cvchinook.paths import DATA
from cvchinook.reading import Column, read_table, refuse, refuse_other_unit, refuse_repeats
from cvchinook.sources import DataSource

RUNS = {"fall": "SRFC", "winter": "SRWC", "spring": "SRSC"}
FEWEST_BROODS = 5
FEWEST_SEASONS = 3


def _year(name: str, *aliases: str) -> Column:
    return Column(name, "integer", aliases, minimum=1800, maximum=2200)


def _amount(name: str, *aliases: str) -> Column:
    return Column(name, "number", aliases, minimum=0)


def _fish(name: str, *aliases: str, blank: bool = False) -> Column:
    return Column(name, "count", aliases, blank=blank, minimum=0)


_RUN_YEAR = _year("run_year", "Return.Year", "year")

#: Each table's upstream file and columns, the year first.
_FILES: dict[str, tuple[str, list[Column]]] = {
    "adult_returns": (
        "TotalAndHatcheryEscapements.csv",
        [
            _RUN_YEAR,
            _fish("total_adults", "SRFC.composite.adults"),
            *(_fish(name, f"{name}.fall.adults") for name in HATCHERIES),
        ],
    ),
    "upper_river_production": (
        "UpperSacFemalesJPI.csv",
        [
            _year("brood_year", "Brood.Yr"),
            _fish("females", "Upper.Sac.Nat.Females.srfc"),
            _fish("fry", "JPI.srfc", blank=True),
        ],
    ),
    "basin_production": (
        "table_for_will.csv",
        [
            _year("water_year", "wateryear"),
            _amount("spawners_100k", "spawners_sac_not_LF_100k"),
            _amount("fry_index", "sac_abundance_estimate"),
            _amount("flow", "median_flow"),
        ],
    ),
    "basin_spawners": (
        "WholeBasinSRobjective/RefPeriodEscapements.csv",
        [
            _RUN_YEAR,
            *(_fish(run, f"{code}.nat.spawners") for run, code in RUNS.items()),
        ],
    ),
    "preseason_expectations": (
        "LongerPeriodEscapements.csv",
        [
            _RUN_YEAR,
            _amount("expected_thousands", "SRFC.esc.k.expected"),
        ],
    ),
}
#: The only columns that may hold a zero. The others go into logarithms.
_MAY_BE_ZERO = [*HATCHERIES, *RUNS]
#: The columns that vary little enough for a row in another unit to stand out.
_UNITS = {
    **dict.fromkeys(["females", "fry", "fall"], "fish"),
    "expected_thousands": "thousands of fish",
    "spawners_100k": "hundreds of thousands of fish",
}


@dataclass(frozen=True)
class ObjectiveInputs:
    """The chapter's data. Counts are in fish.

    Attributes
    ----------
    returns
        By run year: ``total_adults``, and the adults at each hatchery.
    areas
        The ``upper river``, whose spawners are females, and the ``basin``, whose spawners are
        fall, winter and spring run of all ages.
    seasons
        By run year: the adults ``expected`` before the season, those ``realised``, the part of
        them at the ``hatcheries``, and the ``ratio`` of expected to realized.
    """

    returns: pd.DataFrame
    areas: dict[str, Area]
    seasons: pd.DataFrame

    @property
    def recent_returns(self) -> pd.DataFrame:
        """The years that judge the hatchery goals: those since the upper river's first brood."""
        return self.returns.loc[self.areas["upper river"].returns.index[0] :]

    def seasons_since(self, year: int) -> pd.DataFrame:
        """Return the seasons from ``year`` on, or all of them if that leaves fewer than three."""
        recent = self.seasons.loc[year:]
        return recent if len(recent) >= FEWEST_SEASONS else self.seasons


def load(source: DataSource) -> ObjectiveInputs:
    """Read and check the five tables."""
    returns = _read(source, "adult_returns")
    cause = "is less than the adults at the three hatcheries"
    too_few = returns["total_adults"] < returns[HATCHERIES].sum(axis=1)
    refuse(returns, too_few, "total_adults", cause)
    refuse_other_unit(returns, "total_adults", "fish")
    returns = _by_year(returns)
    areas = {"upper river": _upper_river(source, returns), "basin": _basin(source, returns)}
    return ObjectiveInputs(returns, areas, _seasons(source, returns))


def natural_origin_shares() -> pd.DataFrame:
    """Return Table A1: the natural-origin share of escapement, by run year and place."""
    columns = [_RUN_YEAR, Column("place"), Column("percent", "number", minimum=0, maximum=100)]
    table = read_table(DATA / "published" / "objective-natural-origin.csv", columns)
    shares = table.pivot(index="run_year", columns="place", values="percent")
    return shares[table["place"].unique()] / 100


def _read(source: DataSource, name: str, years: pd.Index | None = None) -> pd.DataFrame:
    upstream, columns = _FILES[name]
    table = read_table(source.file(name, upstream), columns)
    year = columns[0].name
    refuse_repeats(table, [year])
    for column in table.columns.difference(_MAY_BE_ZERO):
        refuse(table, table[column] == 0, column, "must be above 0")
    for column in table.columns.intersection(list(_UNITS)):
        refuse_other_unit(table[table[column] > 0], column, _UNITS[column])
    if years is not None:
        refuse(table, ~table[year].isin(years), year, "the adult_returns table lacks this year")
    fewest = FEWEST_SEASONS if name == "preseason_expectations" else FEWEST_BROODS
    if (complete := len(table.dropna())) < fewest:
        raise InputError(
            f"{table.attrs['file']}: at least {fewest} complete years are needed; "
            f"there are {complete}."
        )
    return table


def _by_year(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_index(table.columns[0]).sort_index()


def _area(file: str, broods: pd.DataFrame, spawners: pd.Series, returns: pd.DataFrame) -> Area:
    area = Area(broods, returns.loc[spawners.index].assign(spawners=spawners))
    if np.isnan(area.curve.log_productivity):
        raise InputError(f"{file}: the spawners, and any flow, must vary between years.")
    return area


def _upper_river(source: DataSource, returns: pd.DataFrame) -> Area:
    table = _read(source, "upper_river_production", returns.index)
    broods = _by_year(table).rename(columns={"females": "spawners", "fry": "recruits"})
    return _area(table.attrs["file"], broods.dropna(), broods["spawners"], returns)


def _basin(source: DataSource, returns: pd.DataFrame) -> Area:
    table = _read(source, "basin_production")
    juveniles = _by_year(table)
    log_flow = np.log(juveniles["flow"])
    broods = pd.DataFrame(
        {
            "spawners": 100_000 * juveniles["spawners_100k"],
            "recruits": juveniles["fry_index"],
            "flow": (log_flow - log_flow.mean()) / log_flow.std(),
        }
    )
    broods.index = (broods.index - 1).rename("brood_year")  # fry leave in the next water year
    spawners = _by_year(_read(source, "basin_spawners", returns.index)).sum(axis=1)
    return _area(table.attrs["file"], broods, spawners, returns)


def planned_escapements(source: DataSource) -> pd.Series:
    """Return the adults that were expected before each season, by run year."""
    return 1000 * _by_year(_read(source, "preseason_expectations"))["expected_thousands"]


def _seasons(source: DataSource, returns: pd.DataFrame) -> pd.DataFrame:
    table = _by_year(_read(source, "preseason_expectations", returns.index))
    expected, outcome = 1000 * table["expected_thousands"], returns.loc[table.index]
    return pd.DataFrame(
        {
            "expected": expected,
            "realised": outcome["total_adults"],
            "hatcheries": outcome[HATCHERIES].sum(axis=1),
            "ratio": expected / outcome["total_adults"],
        }
    )
