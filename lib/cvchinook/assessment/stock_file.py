"""The stock file: TOML with a format version. ``docs/inputs/stock.md`` describes each key."""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from cvchinook.assessment import stock_tables
from cvchinook.assessment.settings import LengthSample, Settings
from cvchinook.cohort import CORRECTED, Uncertainty
from cvchinook.errors import InputError, unknown_name
from cvchinook.reading import refuse
from cvchinook.rmis.selection import read_tag_codes
from cvchinook.sources import DataSource
from cvchinook.sources.choice import STUDY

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
_VALUES = _several(("text in quotes or a whole number", lambda x: type(x) in (str, int)))
_FISHERY_CODES = _several(_whole(0, 999))
_TABLE_KEYS = {"file": _TEXT, "columns": _SECTION, "rows": _ROWS}
_LENGTH_KEYS = {"fisheries": _FISHERY_CODES, "areas": _several(_TEXT)}
_ERROR_KEYS = {
    each.name: _TRUTH if each.type is bool else _number(10) for each in fields(Uncertainty)
}

#: Keys that go to `Settings` as they are.
_SETTINGS: dict[str, Kind] = {
    "name": _TEXT,
    "hatcheries": _several(_TEXT),
    "run": ("a run's name or RMIS code", lambda x: type(x) in (str, int)),
    "broods": ('years such as "2005-2015"', lambda x: type(x) in (str, int, list)),
    "where": _SECTION,
    "by": _TEXT,
    "home_basin": _several(_TEXT),
    "birthday_month": _whole(1, 12),
    "oldest_age": _whole(3, 10),
    "last_run_year": _whole(1900, 2200),
    "unsampled_years": _several(_whole(1900, 2200)),
    "tagged_share": _TEXT,
    "blank_expansions": _TEXT,
    "escapement_by_date": _TRUTH,
    "counted_fisheries": _FISHERY_CODES,
    "carry_limits_forward": _TRUTH,
    "landed_fish_are_legal": _TRUTH,
    "strata": ('"pooled", "sex" or "site"', lambda x: x in ("pooled", "sex", "site")),
    "oldest_scale_age": _whole(3, 10),
}
#: Keys that go to `cvchinook.Stock` as they are.
_ASSUMPTIONS: dict[str, Kind] = {
    "natural_mortality": _several(_number(0.99)),
    "drop_off_mortality": _number(1),
    "minimum_legal_share": _number(1),
    "youngest_spawner_age": _whole(2, 10),
    "river_catch_escapes": _TRUTH,
    "oldest_reported_age": _whole(3, 10),
    "shared_contact_ages": _several(_whole(2, 10)),
    "natural_river_catch": _TRUTH,
    "closed_years": _several(_whole(1900, 2200)),
}
KEYS: dict[str, Kind] = {
    "format_version": _whole(1, FORMAT_VERSION),
    "releases": _TEXT,
    "recoveries": _several(_TEXT),
    "tag_codes": ("a file name, or a list of codes in quotes", _several(_TEXT)[1]),
    **_SETTINGS,
    **_ASSUMPTIONS,
    "fisheries": _SECTION,
    "fitted_lengths": _SECTION,
    "uncertainty": _SECTION,
    **dict.fromkeys(stock_tables.LAYOUTS, _TABLE),
}
#: Keys that take one value or a list.
_LISTS = (
    *("hatcheries", "home_basin", "unsampled_years", "counted_fisheries"),
    *("natural_mortality", "shared_contact_ages", "closed_years"),
)
#: The tables that the screen reads.
_OF_RULES = (
    *("areas", "terminal_fisheries", "adjustments"),
    *("spawning_ground_tags", "hatchery_returns"),
)
#: Keys that mean nothing without another.
_NEEDS = {
    "scales": "escapement",
    "escapement": "scales",
    "broodstock": "scales",
    "fitted_lengths": "size_limits",
    "carry_limits_forward": "size_limits",
    "landed_fish_are_legal": "size_limits",
}


@dataclass(frozen=True)
class StockFile:
    """A stock file's checked values by key. Its tables' files are read apart."""

    path: Path
    stated: dict[str, Any]

    @property
    def _strata(self) -> str:
        return self.stated.get("strata", "pooled")

    def _section(self, table: str) -> dict[str, Any]:
        return _as_section(self.stated.get(table, {}))

    def read_tables(self, files: DataSource) -> dict[str, pd.DataFrame]:
        """Read the file of each table that names one."""
        tables = {}
        with _faults_in(self.path):
            for name in stock_tables.LAYOUTS:
                section = self._section(name)
                if "file" in section:
                    path = files.named(section["file"], self.path.parent)
                    headers = section.get("columns", {})
                    tables[name] = stock_tables.from_file(name, path, headers, self._strata)
        return tables

    def read_tag_codes(self, files: DataSource) -> tuple[str, ...]:
        """Return the tag codes that the file lists, or that are in the file that it names."""
        codes = self.stated.get("tag_codes", [])
        if isinstance(codes, list):
            return tuple(codes)
        with _faults_in(self.path):
            return read_tag_codes(files.named(codes, self.path.parent))

    def read_stand_in(self, table: str, path: Path) -> pd.DataFrame:
        """Read another file in place of a table's own. It may have that one's headers, or ours."""
        headers = self._section(table).get("columns", {})
        return stock_tables.from_file(table, path, headers, self._strata, or_ours=True)

    def study_file(self, key: str) -> str | None:
        """Return the name of the study file that a key names, if it names one."""
        name = self._section(key).get("file", "")
        return name.removeprefix(STUDY) if name.startswith(STUDY) else None

    def settings(self, from_files: Mapping[str, pd.DataFrame]) -> Settings:
        """Return the settings, given the tables that were read from files."""
        values: dict[str, Any] = {
            key: as_tuple(value) if key in _LISTS else value for key, value in self.stated.items()
        }
        groups = values.get("fisheries", {})
        sample = {key: as_tuple(each) for key, each in values.get("fitted_lengths", {}).items()}
        errors = values.get("uncertainty")
        with _faults_in(self.path):
            tables = self._joined(from_files)
            return Settings(
                **{key: values[key] for key in _SETTINGS if key in values},
                **{name: tables[name] for name in _OF_RULES if name in tables},
                tables={name: table for name, table in tables.items() if name not in _OF_RULES},
                assumptions={key: values[key] for key in _ASSUMPTIONS if key in values},
                fisheries={
                    name.lower().replace(" ", "_"): as_tuple(groups[name]) for name in groups
                },
                fitted_lengths=LengthSample(**sample) if sample else None,
                uncertainty=replace(Uncertainty.usual(CORRECTED), **errors) if errors else None,
            )

    def _joined(self, from_files: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Put each table's rows before its file's. Of two like rules, the first counts."""
        tables = dict(from_files)
        for name in stock_tables.LAYOUTS:
            if "rows" in (section := self._section(name)):
                table = stock_tables.from_rows(name, section["rows"], self._strata)
                if name in tables:
                    keys = list(stock_tables.layout(name, self._strata).keys)
                    table = pd.concat([table, tables[name]])
                    table = table.drop_duplicates(keys) if keys else table
                tables[name] = table
        for name, table in tables.items():
            if "areas" not in tables and "area" in table and table["area"].notna().any():
                raise InputError(f"{name} names areas, so an areas table must define them.")
        if (table := tables.get("adjustments")) is not None:
            uncounted = (table["rule"] == "scale to count") & table["count"].isna()
            refuse(table, uncounted, "count", "'scale to count' needs it")
        return tables


def read_stock_file(path: Path) -> StockFile:
    """Read a stock file and check its keys."""
    with _faults_in(path):
        stated = _parse(path)
        _check_version(stated.get("format_version"))
        _check(stated, KEYS, "")
        _check(stated.get("uncertainty", {}), _ERROR_KEYS, "uncertainty")
        _check(stated.get("fitted_lengths", {}), _LENGTH_KEYS, "fitted_lengths")
        where = stated.get("where", {})
        _check(where, dict.fromkeys(where.keys() - KEYS | {"run"}, _VALUES), "where")
        groups = stated.get("fisheries", {})
        _check(groups, dict.fromkeys(groups.keys() - KEYS, _FISHERY_CODES), "fisheries")
        for name in stock_tables.LAYOUTS:
            if name in stated:
                _check_table(name, _as_section(stated[name]))
        _check_needs(stated)
    return StockFile(path, stated)


@contextmanager
def _faults_in(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _as_section(table: Any) -> dict[str, Any]:
    if isinstance(table, dict):
        return table
    return {"file": table} if isinstance(table, str) else {"rows": table}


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


def _check_table(name: str, section: Mapping[str, Any]) -> None:
    _check(section, _TABLE_KEYS, name)
    headers = section.get("columns", {})
    _check(headers, dict.fromkeys(headers, _TEXT), f"{name}.columns")
    if "file" not in section and "rows" not in section:
        raise InputError(f"[{name}] needs a file or rows.")


def _check_needs(stated: Mapping[str, Any]) -> None:
    """Refuse a key that would do nothing, or that contradicts another."""
    for name, needed in _NEEDS.items():
        if stated.get(name, False) is not False and needed not in stated:
            raise InputError(f"{name} needs {needed} too.")
    if "fitted_lengths" in stated:
        if "length_at_age" in stated:
            raise InputError("give length_at_age or [fitted_lengths], not both.")
        if not stated["fitted_lengths"].get("fisheries"):
            raise InputError("[fitted_lengths] needs fisheries, such as fisheries = [40].")
        if stated["fitted_lengths"].get("areas") and "areas" not in stated:
            raise InputError("[fitted_lengths] names areas, so an areas table must define them.")
    elif "size_limits" in stated and "length_at_age" not in stated:
        raise InputError("size_limits needs length_at_age too, or [fitted_lengths].")
    strata = stated.get("strata", "pooled")
    if strata != "pooled" and "scales" not in stated:
        raise InputError("strata needs scales and escapement too.")
    if (strata == "site") != ("spawning_sites" in stated):
        raise InputError('strata = "site" and spawning_sites need each other.')
    if "sex_ratio" in stated and strata != "sex":
        raise InputError('sex_ratio needs strata = "sex".')
    if "broodstock" in stated and strata == "site":
        raise InputError(
            'with strata = "site", list the hatchery as a site in place of broodstock.'
        )
