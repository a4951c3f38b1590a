"""The tables that a stock file can hold, from a file of their own or written out as rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from cvchinook.errors import InputError, unknown_name
from cvchinook.reading.column import Column, year_column
from cvchinook.reading.table import read_table, refuse, refuse_repeats

_MOST_RULES_IN_A_ROW = 10_000


def _age(name: str, youngest: int, *, blank: bool = False, optional: bool = False) -> Column:
    return Column(name, "integer", blank=blank, optional=optional, minimum=youngest, maximum=12)


_RULE_KEYS = [
    year_column("year", "run_year", optional=True),
    year_column("brood_year", optional=True),
    _age("age", 2, optional=True),
    Column("month", "integer", optional=True, minimum=1, maximum=12),
    Column("fishery", optional=True),
    Column("area", optional=True),
]
_RULE = [key.name for key in _RULE_KEYS]
_INCHES: dict[str, Any] = {"kind": "number", "maximum": 60}

#: For each table: its columns, and those that may not repeat together.
LAYOUTS: dict[str, tuple[list[Column], list[str]]] = {
    "size_limits": ([*_RULE_KEYS, Column("size_limit", minimum=0, **_INCHES)], _RULE),
    "length_at_age": (
        [
            *_RULE_KEYS,
            Column("length_mean", minimum=1, **_INCHES),
            Column("length_sd", minimum=0.01, **_INCHES),
        ],
        _RULE,
    ),
    "release_mortality": (
        [*_RULE_KEYS, Column("release_mortality", "number", minimum=0, maximum=1)],
        _RULE,
    ),
    "areas": (
        [
            Column("area", blank=True),
            *(Column(name, optional=True) for name in ("sampling_site", "agency", "location_code")),
        ],
        [],
    ),
    "spawning_ground_tags": (
        [
            year_column("brood_year"),
            _age("age", 1),
            Column("expansion", "number", minimum=0, maximum=1e6),
            Column("fish_per_tag", "number", minimum=1, maximum=1e6),
        ],
        [],
    ),
    "escapement": (
        [
            year_column("run_year", "year"),
            Column("natural", "count", optional=True, minimum=0),
            Column("total", "count", optional=True, minimum=0),
        ],
        ["run_year"],
    ),
    "scales": (
        [
            year_column("run_year", "year"),
            _age("read_age", 0, blank=True),
            _age("known_age", 0, optional=True),
            Column("tag_code", optional=True),
        ],
        [],
    ),
}
#: Tables that need at least one of some optional columns.
_ONE_OF = {"areas": ["sampling_site", "location_code"], "escapement": ["natural", "total"]}


def from_file(name: str, path: Path, headers: Mapping[str, str]) -> pd.DataFrame:
    """Read one of `LAYOUTS`. ``headers`` gives the file's own names for some columns."""
    columns = {column.name: column for column in LAYOUTS[name][0]}
    for key, header in headers.items():
        if key not in columns:
            raise unknown_name(f"column of {name}", key, columns)
        blank = columns[key].blank or columns[key].optional
        columns[key] = replace(columns[key], name=header, aliases=(), blank=blank, optional=False)
    if len({column.name for column in columns.values()}) < len(columns):
        raise InputError(f"{name}.columns gives one header to two columns.")
    table = read_table(path, list(columns.values())).set_axis(list(columns), axis=1)
    table.attrs["headers"] = {**table.attrs["headers"], **headers}
    return _checked(name, table)


def from_rows(name: str, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Check rows written in the stock file. A list stands for one row with each of its values."""
    columns = {column.name: column for column in LAYOUTS[name][0]}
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
    return _checked(name, table)


def _values(given: Any, column: Column, table: str, row: int) -> list[Any]:
    place = f"{table}, row {row}: {column.name}"
    if given is None or given == []:
        if column.optional or column.blank:
            return [None]
        raise InputError(f"{place} is needed.")
    values = given if isinstance(given, list) else [given]
    low, high = column.minimum or 0, column.maximum or 1e12
    for value in values:
        if column.kind == "text":
            fits, wanted = type(value) in (str, int), "text or a code"
        else:
            whole = column.kind == "integer"
            fits = type(value) in ((int,) if whole else (int, float)) and low <= value <= high
            wanted = f"a {'whole ' * whole}number from {low:g} to {high:g}"
        if not fits:
            raise InputError(f"{place} must be {wanted}; got {value!r}.")
    return [str(value).strip() for value in values] if column.kind == "text" else values


def _checked(name: str, table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        raise InputError(f"{table.attrs['file']}: there are no rows.")
    if (either := _ONE_OF.get(name)) and table[either].isna().all(axis=None):
        raise InputError(f"{table.attrs['file']}: {' or '.join(either)} must be given.")
    if keys := LAYOUTS[name][1]:
        stated = [key for key in keys if table[key].notna().any()]
        if stated:
            refuse_repeats(table, stated)
        value = table.columns[-1]
        refuse(table, table.duplicated(keys), value, "a second rule for every fish")
    return table
