"""The tables that a stock file can hold, from a file of their own or written out as rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from cvchinook.errors import InputError, unknown_name
from cvchinook.reading import Column, read_table, refuse, refuse_repeats
from cvchinook.reading.column import year_column
from cvchinook.rmis.layouts import by_value, plain_name
from cvchinook.rmis.other_tags import RETURN_AGES
from cvchinook.rmis.rules import ADJUSTMENTS
from cvchinook.years import year_range

_MOST_RULES_IN_A_ROW = 10_000
_LARGEST_LIMIT = 44  # inches; the smallest limit in use is 45 in centimeters


@dataclass(frozen=True)
class Layout:
    """A table's columns, those that may not repeat together, and some of which one is needed."""

    columns: Sequence[Column]
    keys: Sequence[str] = ()
    one_of: Sequence[str] = ()


def _fish(name: str, *, optional: bool = False) -> Column:
    return Column(name, "count", optional=optional, minimum=0)


def _age(name: str, youngest: int, *, blank: bool = False, optional: bool = False) -> Column:
    return Column(name, "integer", blank=blank, optional=optional, minimum=youngest, maximum=12)


_MONTH = Column("month", "integer", optional=True, minimum=1, maximum=12)
_RULE_KEYS = [
    year_column("year", "run_year", optional=True),
    year_column("brood_year", optional=True),
    _age("age", 2, optional=True),
    _MONTH,
    Column("fishery", optional=True),
    Column("area", optional=True),
]
_RULE = [key.name for key in _RULE_KEYS]
_INCHES: dict[str, Any] = {"kind": "number", "maximum": 60, "unit": "inches"}

_RUN_YEAR = year_column("run_year", "year")
_COUNTS = [_fish("natural", optional=True), _fish("total", optional=True)]
_SEX_COUNTS = ["females", "males", "natural_females", "natural_males"]
_SCALES = [
    _RUN_YEAR,
    _age("read_age", 0, blank=True),
    _age("known_age", 0, optional=True),
    Column("tag_code", optional=True, code=True),
]

LAYOUTS = {
    "size_limits": Layout([*_RULE_KEYS, Column("size_limit", minimum=0, **_INCHES)], _RULE),
    "length_at_age": Layout(
        [
            *_RULE_KEYS,
            Column("length_mean", minimum=1, **_INCHES),
            Column("length_sd", minimum=0.01, **_INCHES),
        ],
        _RULE,
    ),
    "release_mortality": Layout(
        [*_RULE_KEYS, Column("release_mortality", "number", minimum=0, maximum=1)], _RULE
    ),
    "areas": Layout(
        [
            Column("area", blank=True),
            *(Column(name, optional=True) for name in ("sampling_site", "agency", "location_code")),
        ],
        one_of=["sampling_site", "location_code"],
    ),
    "terminal_fisheries": Layout(
        [Column("location_code", optional=True), Column("place", optional=True), _MONTH],
        one_of=["location_code", "place"],
    ),
    "adjustments": Layout(
        [
            Column("rule", choices=tuple(ADJUSTMENTS)),
            Column("place", blank=True),
            year_column("year", blank=True),
            Column("value", "number", blank=True, minimum=0),
            _fish("count", optional=True),
        ],
        ["rule", "place", "year"],
    ),
    "spawning_ground_tags": Layout(
        [
            year_column("brood_year"),
            _age("age", 1),
            Column("expansion", "number", minimum=0, maximum=1e6),
            Column("fish_per_tag", "number", minimum=1, maximum=1e6),
        ]
    ),
    "hatchery_returns": Layout(
        [
            _RUN_YEAR,
            Column("place"),
            *(_fish(f"{kind}_{age}") for kind in ("tagged", "fish") for age in RETURN_AGES),
        ],
        ["run_year", "place"],
    ),
    "escapement": Layout([_RUN_YEAR, *_COUNTS], ["run_year"], ["natural", "total"]),
    "scales": Layout(_SCALES),
    "sex_ratio": Layout(
        [_RUN_YEAR, Column("female_share", "number", minimum=0, maximum=1)], ["run_year"]
    ),
    "broodstock": Layout([_RUN_YEAR, _fish("fish")], ["run_year"]),
    "spawning_sites": Layout(
        [Column("place"), Column("site"), Column("lender", optional=True)], ["place"]
    ),
}
#: The layouts that differ when natural-origin fish have strata.
_BY_STRATA = {
    ("escapement", "sex"): Layout(
        [_RUN_YEAR, *(_fish(name, optional=True) for name in _SEX_COUNTS)],
        ["run_year"],
        _SEX_COUNTS,
    ),
    ("scales", "sex"): Layout([*_SCALES, Column("sex", blank=True, choices=("F", "M"))]),
    ("escapement", "site"): Layout(
        [_RUN_YEAR, Column("place"), *_COUNTS], ["run_year", "place"], ["natural", "total"]
    ),
    ("scales", "site"): Layout(
        [*_SCALES, Column("place"), Column("supplement", optional=True, choices=("Y", "N"))]
    ),
}
#: Tables in which having no rows says something.
_MAY_BE_EMPTY = ("adjustments", "hatchery_returns")


def layout(name: str, strata: str = "pooled") -> Layout:
    """Return a table's layout."""
    return _BY_STRATA.get((name, strata), LAYOUTS[name])


def from_file(
    name: str,
    path: Path,
    headers: Mapping[str, str],
    strata: str = "pooled",
    *,
    or_ours: bool = False,
) -> pd.DataFrame:
    """Read one of `LAYOUTS`.

    ``headers`` gives the file's own names for some columns, which it must then have. With
    ``or_ours`` it may have them under our names instead.
    """
    columns = {column.name: column for column in layout(name, strata).columns}
    for key, header in headers.items():
        if key not in columns:
            raise unknown_name(f"column of {name}", key, columns)
        blank = columns[key].blank or columns[key].optional
        names = (
            {"aliases": (*columns[key].aliases, header)}
            if or_ours
            else {"name": header, "aliases": ()}
        )
        columns[key] = replace(columns[key], blank=blank, optional=False, **names)
    if len({column.name for column in columns.values()}) < len(columns):
        raise InputError(f"{name}.columns gives one header to two columns.")
    table = read_table(path, list(columns.values()))
    table.attrs["headers"] = dict(zip(columns, table.attrs["headers"].values(), strict=True))
    return _checked(name, table.set_axis(list(columns), axis=1), strata)


def from_rows(name: str, rows: Sequence[Mapping[str, Any]], strata: str = "pooled") -> pd.DataFrame:
    """Check rows written in the stock file. A list stands for one row with each of its values."""
    columns = {column.name: column for column in layout(name, strata).columns}
    numbers, records = [], []
    for number, row in enumerate(rows, 1):
        for key in row.keys() - columns.keys():
            raise unknown_name(f"key in row {number} of {name}", key, columns)
        choices = [_values(row.get(key), each, name, number) for key, each in columns.items()]
        if math.prod(map(len, choices)) > _MOST_RULES_IN_A_ROW:
            raise InputError(f"Row {number} of {name} stands for too many rules. Use a file.")
        for record in product(*choices):
            numbers.append(number)
            records.append(record)
    table = pd.DataFrame(records, pd.Index(numbers), list(columns))
    table = table.astype({key: str if c.kind == "text" else float for key, c in columns.items()})
    table.attrs["file"] = name
    return _checked(name, table, strata)


def _values(given: Any, column: Column, table: str, row: int) -> list[Any]:
    place = f"{table}, row {row}: {column.name}"
    if given is None or given == []:
        if column.optional or column.blank:
            return [None]
        raise InputError(f"{place} is needed.")
    values = given if isinstance(given, list) else [given]
    if column.name.endswith("year") and isinstance(given, str):
        values = list(year_range(given, f"{column.name} of {table}, row {row},"))
    low, high = column.minimum or 0, column.maximum or 1e12
    for value in values:
        if column.kind == "text":
            fits = value in column.choices if column.choices else type(value) in (str, int)
            wanted = f"one of {', '.join(column.choices)}" if column.choices else "text or a code"
        else:
            whole = column.kind == "integer"
            fits = type(value) in ((int,) if whole else (int, float)) and low <= value <= high
            wanted = f"a {'whole number' if whole else 'number'} from {low:g} to {high:g}"
            wanted = f"{wanted} {column.unit}".rstrip()
        if not fits:
            raise InputError(f"{place} must be {wanted}; got {value!r}.")
    return [str(value).strip() for value in values] if column.kind == "text" else values


def _checked(name: str, table: pd.DataFrame, strata: str) -> pd.DataFrame:
    wanted, file = layout(name, strata), table.attrs["file"]
    if table.empty and name not in _MAY_BE_EMPTY:
        raise InputError(f"{file}: there are no rows.")
    if wanted.one_of and table[list(wanted.one_of)].isna().all(axis=None):
        raise InputError(f"{file}: {' or '.join(wanted.one_of)} must be given.")
    if "place" in table:
        table["place"] = by_value(table["place"], plain_name).astype(str)
    if wanted.keys:
        if stated := [key for key in wanted.keys if table[key].notna().any()]:
            refuse_repeats(table, stated)
        value = table.columns[-1]
        refuse(table, table.duplicated(wanted.keys), value, "a second rule for every fish")
    if name in _CHECKS:
        _CHECKS[name](table)
    return table


def _check_adjustments(table: pd.DataFrame) -> None:
    rule, value = table["rule"], table["value"]
    for name, needed in ADJUSTMENTS.items():
        for column in needed:
            refuse(table, (rule == name) & table[column].isna(), column, f"{name!r} needs it")
    refuse(table, rule.isin(["natural share", "scale to count"]) & (value > 1), "value", "over 1")
    refuse(table, rule.str.endswith("expansion") & (value < 1), "value", "must be at least 1")


def _check_hatchery_returns(table: pd.DataFrame) -> None:
    for age in RETURN_AGES:
        tagged, fish = table[f"tagged_{age}"], table[f"fish_{age}"]
        cause = "must be above zero if there are fish, and no more than the fish"
        refuse(table, (tagged > fish) | ((tagged == 0) & (fish > 0)), f"tagged_{age}", cause)


def _check_size_limits(table: pd.DataFrame) -> None:
    cause = f"must be in inches, and no minimum size is above {_LARGEST_LIMIT}"
    refuse(table, table["size_limit"] > _LARGEST_LIMIT, "size_limit", cause)


def _check_sites(table: pd.DataFrame) -> None:
    unknown = table["lender"].notna() & ~table["lender"].isin(table["site"])
    refuse(table, unknown, "lender", "must be one of the sites")
    several = table.groupby("site")["lender"].transform("nunique") > 1
    refuse(table, several, "lender", "a site can have only one")


def _check_terminal_fisheries(table: pd.DataFrame) -> None:
    nowhere = table["location_code"].isna() & table["place"].isna()
    refuse(table, nowhere, "location_code", "a row needs this or a place")


_CHECKS = {
    "terminal_fisheries": _check_terminal_fisheries,
    "adjustments": _check_adjustments,
    "hatchery_returns": _check_hatchery_returns,
    "size_limits": _check_size_limits,
    "spawning_sites": _check_sites,
}
