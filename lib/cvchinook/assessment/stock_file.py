"""The stock file: TOML with a format version. ``docs/inputs/stock.md`` describes each key."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from cvchinook.assessment import stock_tables
from cvchinook.errors import InputError, unknown_name

FORMAT_VERSION = 1

_MOST_BYTES = 5_000_000

#: What a value must be, in words, and the test of it.
Kind = tuple[str, Callable[[Any], bool]]


def _whole(low: int, high: int) -> Kind:
    return f"a whole number from {low} to {high}", lambda x: type(x) is int and low <= x <= high


def _number(high: float) -> Kind:
    return f"a number from 0 to {high}", lambda x: type(x) in (int, float) and 0 <= x <= high


def _several(kind: Kind) -> Kind:
    words, fits = kind
    return f"{words}, or a list of them", lambda x: all(map(fits, as_tuple(x)))


def as_tuple(value: Any) -> tuple[Any, ...]:
    """Return a list's items, or a single value as the only item."""
    return tuple(value) if isinstance(value, list) else (value,)


_TEXT: Kind = "text in quotes", lambda x: isinstance(x, str) and bool(x.strip())
_TRUTH: Kind = "true or false", lambda x: isinstance(x, bool)
_SECTION: Kind = "a [section]", lambda x: isinstance(x, dict)
_ROWS: Kind = (
    "a list of { key = value } rows",
    lambda x: isinstance(x, list) and all(isinstance(row, dict) for row in x),
)
_TABLE: Kind = (
    "a file name, a list of rows or a [section]",
    lambda x: any(fits(x) for _, fits in (_TEXT, _ROWS, _SECTION)),
)
_TABLE_KEYS = {"file": _TEXT, "columns": _SECTION, "rows": _ROWS}

#: Keys that go to `cvchinook.cohort.Stock` as they are.
ASSUMPTIONS: dict[str, Kind] = {
    "natural_mortality": _several(_number(0.99)),
    "drop_off_mortality": _number(1),
    "minimum_legal_share": _number(1),
    "youngest_spawner_age": _whole(2, 10),
    "river_catch_escapes": _TRUTH,
}
KEYS: dict[str, Kind] = {
    "format_version": _whole(1, FORMAT_VERSION),
    "name": _TEXT,
    "releases": _TEXT,
    "recoveries": _several(_TEXT),
    "hatcheries": _several(_TEXT),
    "run": ("a run's name or RMIS code", lambda x: type(x) in (str, int)),
    "broods": ('years such as "2005-2015"', lambda x: type(x) in (str, int, list)),
    "birthday_month": _whole(1, 12),
    "oldest_age": _whole(3, 10),
    "unsampled_years": _several(_whole(1900, 2200)),
    "blank_expansions": _TEXT,
    **ASSUMPTIONS,
    "fisheries": _SECTION,
    "uncertainty": _SECTION,
    **dict.fromkeys(stock_tables.LAYOUTS, _TABLE),
}
_NEEDS = {"size_limits": "length_at_age", "scales": "escapement", "escapement": "scales"}


def read_stock_file(
    path: Path, locate: Callable[[str], Path], sources_of_error: type
) -> dict[str, Any]:
    """Return a stock file's checked values by key, with each table read.

    ``locate`` turns a table's file name into a path, and the fields of the dataclass
    ``sources_of_error`` are the keys of ``[uncertainty]``.
    """
    try:
        document = _parse(path)
        _check_version(document.get("format_version"))
        _check(document, KEYS, "")
        _check(document.get("uncertainty", {}), _error_keys(sources_of_error), "uncertainty")
        groups = document.get("fisheries", {})
        _check(groups, dict.fromkeys(groups.keys() - KEYS, _several(_whole(0, 999))), "fisheries")
        for name, needed in _NEEDS.items():
            if name in document and needed not in document:
                raise InputError(f"{name} needs {needed} too.")
        tables = {
            name: _table(name, document[name], locate)
            for name in stock_tables.LAYOUTS
            if name in document
        }
        for name, table in tables.items():
            if "areas" not in tables and "area" in table and table["area"].notna().any():
                raise InputError(f"{name} names areas, so an areas table must define them.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return document | tables


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if len(content) > _MOST_BYTES:
        raise InputError(f"a stock file may hold at most {_MOST_BYTES:,} bytes.")
    try:
        is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads(content.decode("utf-16" if is_wide else "utf-8-sig"))
    except UnicodeError:
        raise InputError("not Unicode text. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        hint = " Write paths with /, or in single quotes." if b"\\" in content else ""
        raise InputError(f"not valid TOML: {error}.{hint}") from None


def _check_version(version: Any) -> None:
    if version is None:
        raise InputError(f"begin the file with the line format_version = {FORMAT_VERSION}.")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(
            f"format_version {version} is newer than this cvchinook, which reads up to "
            f"{FORMAT_VERSION}. Upgrade cvchinook."
        )


def _error_keys(sources: type) -> dict[str, Kind]:
    return {each.name: _TRUTH if each.type is bool else _number(10) for each in fields(sources)}


def _check(values: Mapping[str, Any], kinds: Mapping[str, Kind], section: str) -> None:
    for key, value in values.items():
        if key not in kinds and section and key in KEYS:
            raise InputError(f"{key} is inside [{section}]. Move it above the first [section].")
        if key not in kinds:
            raise unknown_name(f"[{section}] key" if section else "key", key, kinds)
        words, fits = kinds[key]
        if not fits(value):
            name = f"{section}.{key}" if section else key
            raise InputError(f"{name} must be {words}; got {str(value)[:60]!r}.")


def _table(name: str, given: Any, locate: Callable[[str], Path]) -> pd.DataFrame:
    """Read a table's rows, then its file. Of two rules for the same fish, the first counts."""
    if not isinstance(given, dict):
        given = {"file" if isinstance(given, str) else "rows": given}
    _check(given, _TABLE_KEYS, name)
    headers = given.get("columns", {})
    _check(headers, dict.fromkeys(headers, _TEXT), f"{name}.columns")
    parts = [stock_tables.from_rows(name, given["rows"])] if "rows" in given else []
    if "file" in given:
        parts.append(stock_tables.from_file(name, locate(given["file"]), headers))
    if not parts:
        raise InputError(f"[{name}] needs a file or rows.")
    table, keys = pd.concat(parts), stock_tables.LAYOUTS[name][1]
    return table.drop_duplicates(keys) if keys else table
