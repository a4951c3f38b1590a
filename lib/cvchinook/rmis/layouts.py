"""RMIS release and recovery exports, in versions 4.1, 4.2 and 5.0 of the exchange format."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.reading.header import MissingColumnsError, likeliest_header
from cvchinook.reading.table import Column, read_records, read_table

CODE = "tag_code_or_release_id"
TAGGED = ("cwt_1st_mark", "cwt_2nd_mark")
UNTAGGED = ("non_cwt_1st_mark", "non_cwt_2nd_mark")

#: Columns that the rules need only to tell two fish apart.
DESCRIPTIVE = (
    *("sex", "length", "length_code", "weight", "gear", "catch_sample_id", "sequential_number"),
    "adclip_selective_fishery",
)

#: Columns that are not in the layouts, but are kept where a table has them.
_EXTRAS = ("file", "row", "release_location_state")
_LENGTH = Column("length", "number", blank=True, minimum=0)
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
    Column(CODE, aliases=("tag_code",), code=True),
    Column("brood_year", "integer", minimum=1900, maximum=2200),
    *(_count(mark, optional=mark != TAGGED[0]) for mark in (*TAGGED, *UNTAGGED)),
    *_codes("species", "run", *TAGGED),
    *_texts("record_code", "study_integrity", "rearing_type"),
    *_texts("hatchery_location_name", "hatchery_location_code"),
    *_texts("stock_location_name", "release_location_name", "release_location_code"),
    Column("first_release_date", "partial_date", optional=True),
    Column("last_release_date", "partial_date", optional=True),
]
RECOVERIES = [
    Column("tag_code", blank=True, code=True),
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
    *_texts("recovery_location_name", *DESCRIPTIVE),
]


def read_releases(path: Path, also: Collection[str] = ()) -> pd.DataFrame:
    """Read a release export, and ``also`` some further columns as text. Rows keep their numbers."""
    known = {name for column in RELEASES for name in (column.name, *column.aliases)}
    with _unless_it_holds("recoveries", RECOVERIES, path):
        return read_records(path, [*RELEASES, *_texts(*sorted(set(also) - known))])


def read_recoveries(paths: Sequence[Path], needed: Collection[str] = ()) -> pd.DataFrame:
    """Read recovery exports of any mix of versions into one table, with ``file`` and ``row``.

    ``needed`` names optional columns that every export must have. A needed ``length`` must be a
    number; otherwise it is only compared as text.
    """
    columns = [_required(column) if column.name in needed else column for column in RECOVERIES]
    tables = []
    for path in paths:
        with _unless_it_holds("releases", RELEASES, path):
            tables.append(read_table(path, columns))
    if not (tables := [table for table in tables if len(table)]):
        raise InputError(f"{paths[0]}: there are no rows under the header.")
    parts = [table.assign(file=table.attrs["file"]) for table in tables]
    recoveries = pd.concat(parts).rename_axis("row").reset_index()
    return recoveries.assign(reporting_agency=recoveries["reporting_agency"].str.upper())


@contextmanager
def _unless_it_holds(kind: str, layout: Sequence[Column], path: Path) -> Iterator[None]:
    """Say so if a file lacks its columns because it is the other kind of export."""
    try:
        yield
    except MissingColumnsError as error:
        if likeliest_header([error.cells], layout).lacks(layout):
            raise
        raise InputError(
            f"{path}: this file holds {kind}. Were the releases and the recoveries swapped?"
        ) from None


def _required(column: Column) -> Column:
    return _LENGTH if column.name == "length" else replace(column, optional=False, blank=True)


def conform(table: pd.DataFrame, layout: Sequence[Column]) -> pd.DataFrame:
    """Give a table from elsewhere the columns and types that it would have if read from a file."""
    columns = {name: table[name] for name in _EXTRAS if name in table}
    for column in layout:
        header = next((name for name in (column.name, *column.aliases) if name in table), None)
        kind = float if column.numeric else str
        if header is None and not column.optional:
            raise InputError(f"The table has no column {column.name!r}.")
        if header is None:
            columns[column.name] = pd.Series(np.nan, table.index, kind)
        elif not pd.api.types.is_numeric_dtype(table[header]):
            columns[column.name] = (
                _numbers(table[header]) if column.numeric else table[header].astype(str)
            )
        elif column.numeric or column.name == "length":
            columns[column.name] = table[header].astype(float)
        else:  # a code or a date that pandas took for a number
            columns[column.name] = by_value(table[header], lambda code: f"{code:.15g}").astype(str)
    conformed = pd.DataFrame(columns, copy=False)
    conformed.attrs = table.attrs
    return conformed


def _numbers(texts: pd.Series) -> pd.Series:
    try:
        return by_value(texts, float).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The table's column {texts.name!r} must hold numbers: {error}.") from None


def lengths(column: pd.Series) -> pd.Series:
    """Return fork lengths as numbers. One that was read as text and is no number is missing."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    return by_value(column, lambda text: pd.to_numeric(text, errors="coerce"))


def by_value(values: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Apply a function once to each distinct value. Missing values stay missing."""
    position, distinct = pd.factorize(values)
    results = pd.Series([*map(function, distinct.tolist()), np.nan]).array
    return pd.Series(results.take(position), values.index, results.dtype, copy=False)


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
    digits = by_value(dates, _year_and_month).astype(float)
    year, month = digits // 100, digits % 100
    return year, month.where(month.between(1, 12))


def _year_and_month(date: str) -> int:
    """Return a date as the number YYYYMM, with 00 for no month."""
    if not date.isdecimal():
        raise InputError(f"Write the table's dates as YYYYMMDD, YYYYMM or YYYY; got {date!r}.")
    return 100 * int(date[:4]) + int(date[4:6] or 0)
