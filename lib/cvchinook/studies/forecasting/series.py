"""The years of the Sacramento Index that each report needs."""

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.management.forecast import FEWEST_YEARS
from cvchinook.sources import DataSource
from cvchinook.studies import sacramento_index

_FEWEST_TESTS = 3


def load(source: DataSource) -> pd.DataFrame:
    """Return the whole series, which must be long enough to test a forecast on."""
    series = sacramento_index.load(source)
    if len(series) < FEWEST_YEARS + _FEWEST_TESTS:
        raise InputError(
            f"{series.attrs['file']}: testing the forecast needs {FEWEST_YEARS + _FEWEST_TESTS} "
            f"years of data; there are {len(series)}."
        )
    return series


def year_to_forecast(series: pd.DataFrame, wanted: int) -> int:
    """Return the year asked for, if the series can forecast it, or for 0 the year after its end."""
    first, last = int(series.index[FEWEST_YEARS]), int(series.index[-1]) + 1
    if wanted and not first <= wanted <= last:
        raise InputError(f"Parameter forecast_year must be from {first} to {last}; got {wanted}.")
    return wanted or last


def load_before(source: DataSource, year: int) -> pd.DataFrame:
    """Return the rows that were known when ``year`` was planned, or name those that are missing."""
    series = sacramento_index.load(source)
    file, first, last = series.attrs["file"], series.index[0], series.index[-1]
    if year > last + 1:
        rows = f"row for {last + 1}" if year == last + 2 else f"rows for {last + 1} to {year - 1}"
        remedy = (
            f"Add the {rows}"
            if source.kind == "user"
            else f"Copy tables/{sacramento_index.NAME}.csv from the report for {last + 1} into a "
            f"folder, add the {rows} and give that folder as the data"
        )
        name = f"The {source.kind} series" if source.kind != "user" else f"{file}: the series"
        raise InputError(
            f"{name} ends in {last}, and a report for {year} needs the row for {year - 1}. "
            f"{remedy}, or choose a year up to {last + 1}."
        )
    if year < first + FEWEST_YEARS:
        raise InputError(
            f"{file}: a report for {year} needs the {FEWEST_YEARS} rows for "
            f"{year - FEWEST_YEARS} to {year - 1}, but the series begins in {first}."
        )
    return series.loc[: year - 1]


def forecast_estimates(record: pd.DataFrame) -> pd.DataFrame:
    """Return one-year-ahead forecasts as rows of ``estimates.csv``."""
    rows = record[["mean", "median", "lower", "upper"]].reset_index(names="run_year")
    return rows.assign(quantity="index_forecast", group="total", estimate=rows["median"])
