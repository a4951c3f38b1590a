"""RMIS release and recovery exports, in versions 4.1, 4.2 and 5.0 of the exchange format."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.reading.table import Column, read_table

TAGGED = ("cwt_1st_mark", "cwt_2nd_mark")
UNTAGGED = ("non_cwt_1st_mark", "non_cwt_2nd_mark")

#: Columns that the rules need only to tell two fish apart.
DESCRIPTIVE = (
    *("sex", "length", "length_code", "weight", "gear", "catch_sample_id", "sequential_number"),
    "adclip_selective_fishery",
)

_MOST_FISH = 1e10
_LARGEST_EXPANSION = 1e6


def _codes(*names: str) -> list[Column]:
    return [Column(name, "integer", optional=True, minimum=0) for name in names]


def _texts(*names: str) -> list[Column]:
    return [Column(name, optional=True) for name in names]


def _count(mark: str, *, optional: bool) -> Column:
    name = f"{mark}_count"
    return Column(name, "count", blank=True, optional=optional, minimum=0, maximum=_MOST_FISH)


RELEASES = [
    Column("tag_code_or_release_id", aliases=("tag_code",)),
    Column("brood_year", "integer", minimum=1900, maximum=2200),
    *(_count(mark, optional=mark != TAGGED[0]) for mark in (*TAGGED, *UNTAGGED)),
    *_codes("species", "run", *TAGGED),
    *_texts("record_code", "study_integrity", "rearing_type"),
    *_texts("hatchery_location_name", "hatchery_location_code"),
    Column("first_release_date", "partial_date", optional=True),
    Column("last_release_date", "partial_date", optional=True),
]
RECOVERIES = [
    Column("tag_code", blank=True),
    Column("run_year", "integer", minimum=1900, maximum=2200),
    Column("recovery_date", "partial_date", blank=True),
    Column("fishery", "integer", blank=True, minimum=0, maximum=999),
    Column(
        "estimated_number",
        "number",
        ("number_cwt_estimated",),
        blank=True,
        minimum=0,
        maximum=_LARGEST_EXPANSION,
    ),
    Column("tag_status", "integer", optional=True, minimum=0, maximum=9),
    *_codes("sample_type", "period_type", "period", "recorded_mark"),
    *_texts("reporting_agency", "recovery_id", "recovery_location_code", "sampling_site"),
    *_texts(*DESCRIPTIVE),
]


def read_releases(path: Path) -> pd.DataFrame:
    """Read a release export. Rows keep their numbers in the file."""
    return _with_rows(read_table(path, RELEASES))


def read_recoveries(paths: Sequence[Path]) -> pd.DataFrame:
    """Read recovery exports of any mix of versions into one table, with ``file`` and ``row``.

    A descriptive column that one export lacks is dropped from all, so that a record which two
    exports share is still recognised as one fish.
    """
    tables = [read_table(path, RECOVERIES) for path in paths]
    tables = [table for table in tables if len(table)] or [_with_rows(tables[0])]
    for first, second in combinations(tables, 2):
        if first.equals(second) and first["recovery_id"].isna().any():
            raise InputError(
                f"{first.attrs['file']} and {second.attrs['file']} hold the same rows, and without "
                "a recovery_id they would count twice. Give one of them."
            )
    partial = [name for name in DESCRIPTIVE if any(each[name].isna().all() for each in tables)]
    parts = [each.drop(columns=partial).assign(file=each.attrs["file"]) for each in tables]
    return pd.concat(parts).rename_axis("row").reset_index()


def _with_rows(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        raise InputError(f"{table.attrs['file']}: there are no rows under the header.")
    return table


def conform(table: pd.DataFrame, layout: Sequence[Column]) -> pd.DataFrame:
    """Give a table from elsewhere the columns and types that it would have if read from a file."""
    columns = {}
    for column in layout:
        header = next((name for name in (column.name, *column.aliases) if name in table), None)
        is_number = column.numeric
        if header is None and not column.optional:
            raise InputError(f"The table has no column {column.name!r}.")
        if header is None:
            columns[column.name] = pd.Series(np.nan, table.index, float if is_number else str)
        elif is_number and not pd.api.types.is_numeric_dtype(table[header]):
            columns[column.name] = by_value(table[header], float).astype(float)
        else:
            columns[column.name] = table[header].astype(float if is_number else str)
    return table.assign(**columns)


def by_value(values: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Apply a function once to each distinct value. Missing values stay missing."""
    position, distinct = pd.factorize(values)
    results = pd.Series([*map(function, distinct), np.nan])
    return results.take(position).set_axis(values.index)


def plain_name(text: str) -> str:
    """Return a name or location code in capitals, with one blank for each run of blanks or ``^``.

    Version 5.0 writes the blanks of location codes as ``^``, and some editors squeeze them.
    """
    return re.sub(r"[\s^]+", " ", text).strip().upper()


def is_clipped(mark: pd.Series) -> pd.Series:
    """Tell whether a mark starts with 5. As numbers, marks are safe from lost leading zeros."""
    return mark // 1000 == 5


def year_and_month(dates: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Split YYYY, YYYYMM or YYYYMMDD. What a date does not give is missing."""
    year = by_value(dates, lambda date: float(date[:4])).astype(float)
    month = by_value(dates, lambda date: float(date[4:6] or "nan")).astype(float)
    return year, month.where(month.between(1, 12))
