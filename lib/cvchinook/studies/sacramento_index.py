"""The Sacramento Index series: one row a year, which every fall-run report reads."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.reading import Column, read_table, refuse, refuse_repeats
from cvchinook.reading.table import read_records
from cvchinook.sources import DataSource

DATASETS = ("fall-run",)

NAME = "sacramento_index"
_TRUTH = "sacramento_index_truth"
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

#: What the example series is simulated from.
EXAMPLE_TRUTH = {"intercept": 7.4, "slope": 0.55, "autocorrelation": 0.7, "variance": 0.12}
EXAMPLE_YEARS = range(1983, 2023)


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


def simulate(years: range = EXAMPLE_YEARS, seed: int = 0) -> pd.DataFrame:
    """Draw a series from the forecast model with the coefficients of `EXAMPLE_TRUTH`."""
    random = np.random.default_rng(seed)

    def autoregressive(length: int, rho: float, variance: float) -> np.ndarray:
        values = random.normal(0, np.sqrt(variance), length)
        values[0] /= np.sqrt(1 - rho**2)
        for step in range(1, length):
            values[step] += rho * values[step - 1]
        return values

    truth = EXAMPLE_TRUTH
    log_jacks = np.log(22_000) + autoregressive(len(years) + 1, 0.5, 0.45)
    errors = autoregressive(len(years), truth["autocorrelation"], truth["variance"])
    index = np.exp(truth["intercept"] + truth["slope"] * log_jacks[:-1] + errors)
    # Large runs are fished harder, as they are under the control rule.
    rate = 0.75 * index / (index + 150_000) * random.uniform(0.8, 1.2, len(years))
    return pd.DataFrame(
        {
            "jacks": np.exp(log_jacks[1:]),
            "index": index,
            "ocean_harvest": 0.85 * rate * index,
            "exploitation_rate": rate,
            "escapement": (1 - rate) * index,
        },
        pd.Index(years, name="year"),
    )


def write_example(folder: Path) -> None:
    """Write a simulated series and its true coefficients."""
    table = as_input(simulate()).round(3).round({"jacks": 0}).astype({"jacks": int})
    table.to_csv(folder / f"{NAME}.csv", encoding="utf-8", lineterminator="\n")
    truth = pd.Series(EXAMPLE_TRUTH, name="truth").rename_axis("coefficient")
    truth.to_csv(folder / f"{_TRUTH}.csv", encoding="utf-8", lineterminator="\n")


def load_truth(source: DataSource) -> pd.Series:
    """Read the true coefficients of a simulated series."""
    table = read_table(source.file(_TRUTH), [Column("coefficient"), Column("truth", "number")])
    return table.set_index("coefficient")["truth"]
