"""The Sacramento Index series: one row a year, which every fall-run report reads."""

import pandas as pd

from cvchinook.examples.sacramento_index import load_truth, write_example
from cvchinook.reading import Column, refuse, refuse_other_unit, refuse_repeats
from cvchinook.reading.table import read_records
from cvchinook.sources import DataSource

DATASETS = ("fall-run",)

__all__ = ["DATASETS", "NAME", "as_input", "load", "load_truth", "write_example"]

NAME = "sacramento_index"
_COLUMNS = [
    Column("year", "integer", ("run_year",), minimum=1900, maximum=2200),
    Column("jacks", "count", minimum=1),
    # Twenty million fish is over ten times the record, so a count in fish cannot pass.
    Column("index_thousands", "number", ("PostSI",), minimum=0.001, maximum=20_000),
    Column("ocean_harvest_thousands", "number", ("OceanHarvest",), minimum=0),
    Column("exploitation_percent", "number", ("ExploitR",), minimum=0, maximum=100),
]
#: The Council prints whole percentages, so ocean harvest may seem to exceed the total a little.
_ROUNDING = 0.01


def load(source: DataSource) -> pd.DataFrame:
    """Read and check the series.

    Returns
    -------
    pandas.DataFrame
        By year, without gaps: ``jacks``, ``index``, ``ocean_harvest`` and adult ``escapement``
        in fish, and ``exploitation_rate`` as a proportion.
    """
    path = source.file(NAME, "SIdata.csv")
    table = read_records(path, _COLUMNS)
    refuse_repeats(table, ["year"])
    refuse_other_unit(table, "jacks", "fish")
    refuse_other_unit(table, "index_thousands", "thousands of fish")
    table = table.sort_values("year")
    gap = table["year"].diff() > 1
    if gap.any():
        missing = table["year"].shift()[gap].iloc[0] + 1
        refuse(table, gap, "year", f"the row for {missing:.0f} is missing")
    rate = table["exploitation_percent"] / 100
    ocean_rate = table["ocean_harvest_thousands"] / table["index_thousands"]
    refuse(table, ocean_rate > 1, "ocean_harvest_thousands", "must not exceed the index")
    cause = "is less than ocean harvest alone takes; it must be a percentage, such as 55"
    refuse(table, ocean_rate > rate + _ROUNDING, "exploitation_percent", cause)
    refuse(table, rate == 1, "exploitation_percent", "must be below 100")
    series = pd.DataFrame(
        {
            "year": table["year"],
            "jacks": table["jacks"],
            "index": 1000 * table["index_thousands"],
            "ocean_harvest": 1000 * table["ocean_harvest_thousands"],
            "exploitation_rate": rate,
            "escapement": 1000 * table["index_thousands"] * (1 - rate),
        }
    ).set_index("year")
    series.attrs = {"file": str(path)}
    return series


def as_input(series: pd.DataFrame) -> pd.DataFrame:
    """Return a series, by year, in the columns and units of the input file."""
    return pd.DataFrame(
        {
            "jacks": series["jacks"],
            "index_thousands": series["index"] / 1000,
            "ocean_harvest_thousands": series["ocean_harvest"] / 1000,
            "exploitation_percent": 100 * series["exploitation_rate"],
        }
    ).rename_axis("year")
