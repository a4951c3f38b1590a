"""The layout of each fall-run input file."""

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.paths import DATA
from cvchinook.reading import Column, read_table, refuse, refuse_repeats
from cvchinook.reading.column import year_column
from cvchinook.rmis import coastwide, tag_codes
from cvchinook.rmis.layouts import TAGGED, UNTAGGED, by_value, plain_name
from cvchinook.sources import DataSource
from cvchinook.studies.fall_run.places import HATCHERIES, SITE_OF_PLACE, SPELLINGS

FALL_RUN = 3
FIRST_BROOD = 1998  # spawning grounds were first searched for tags in 2000
MARK_COUNTS = [f"{mark}_count" for mark in (*TAGGED, *UNTAGGED)]
RETURN_AGES = range(2, 6)

#: For each kind of adjustment, the columns that it needs.
ADJUSTMENTS = {
    "pool brood": ("place", "year"),
    "set expansion": ("place", "year", "value"),
    "natural share": ("place", "year", "value"),
    "scale to count": ("place", "year", "value"),
    "river catch expansion": ("value",),
    "last sized brood": ("year",),
}


def _fish(name: str, *aliases: str, blank: bool = False) -> Column:
    return Column(name, "count", aliases, blank=blank, minimum=0)


def _amount(name: str, *aliases: str, blank: bool = False, most: float | None = None) -> Column:
    return Column(name, "number", aliases, blank=blank, minimum=0, maximum=most)


_RUN_YEAR = year_column("run_year", "year")
_SEASON_KEYS = ["year", "fishery", "area", "month"]
_SEASON = [
    year_column("year", "run_year"),
    Column("fishery", "integer"),
    Column("area", aliases=("Location",)),
    Column("month", "integer", minimum=1, maximum=12),
]
_RELEASES = [
    Column("tag_code_or_release_id", aliases=("tag_code",)),
    Column("hatchery_location_name", blank=True),
    Column("run", "integer", blank=True),
    year_column("brood_year"),
    *(_fish(name, blank=True) for name in MARK_COUNTS),
]
_RECOVERIES = [
    Column("tag_code", blank=True),
    year_column("run_year"),
    Column("recovery_date", "partial_date"),
    Column("fishery", "integer"),
    _amount("estimated_number", "number_cwt_estimated", blank=True, most=1e6),
    Column("reporting_agency"),
    Column("sampling_site", blank=True),
    Column("recovery_location_name", blank=True),
    _amount("length", blank=True),
    Column("tag_status", "integer", optional=True),
    Column("sample_type", "integer", optional=True),
]
_ADJUSTMENTS = [
    Column("rule", choices=tuple(ADJUSTMENTS)),
    Column("place", blank=True),
    year_column("year", blank=True),
    _amount("value", blank=True),
]
_HATCHERY_RETURNS = [
    _RUN_YEAR,
    Column("place", aliases=("recovery_location_name",), choices=tuple(HATCHERIES)),
    *(_fish(f"tagged_{age}", f"Age{age}Sp_CWT") for age in RETURN_AGES),
    *(_fish(f"fish_{age}", f"Age{age}Sp_Hatchery") for age in RETURN_AGES),
]

#: For each file: its upstream name, its columns, and the columns that may not repeat together.
_LAYOUTS: dict[str, tuple[str, list[Column], list[str]]] = {
    "sites": (
        "Site Codes.csv",
        [
            Column("agency", aliases=("sampling_agency", "reporting_agency")),
            Column("sampling_site"),
            Column("area", aliases=("Location",)),
        ],
        ["agency", "sampling_site"],
    ),
    "size_limits": (
        "Size limits.csv",
        [*_SEASON, _amount("size_limit", "limit", most=60)],
        _SEASON_KEYS,
    ),
    "release_mortality": (
        "Release Mortality Rates.csv",
        [*_SEASON, _amount("release_mortality", "Release.mort.rate", most=1)],
        _SEASON_KEYS,
    ),
    "river_escapement": (
        "River Escapement.csv",
        [_RUN_YEAR, Column("place", aliases=("River",)), _fish("fish", "Count", blank=True)],
        ["run_year", "place"],
    ),
    "hatchery_escapement": (
        "Hatchery Escapement.csv",
        [_RUN_YEAR, Column("place", aliases=("Hatchery",)), _fish("fish", "Count", blank=True)],
        ["run_year", "place"],
    ),
    "scales": (
        "scale ages.csv",
        [
            _RUN_YEAR,
            Column("place", aliases=("River",)),
            Column("read_age", "integer", ("Reader Age",), minimum=0, maximum=10),
            Column("known_age", "integer", ("CWT Age",), blank=True, minimum=0, maximum=10),
            Column("supplement", choices=("Y", "N")),
            Column("tag_code", aliases=("CWT Code",), blank=True),
        ],
        [],
    ),
}


def read_files(source: DataSource) -> dict[str, pd.DataFrame]:
    """Read and check every file. Only the three hatcheries' fall-run releases are kept."""
    tables = {}
    for name, (upstream, columns, keys) in _LAYOUTS.items():
        tables[name] = _tidy(read_table(source.file(name, upstream), columns), keys)
    for name, wanted in (("river_escapement", False), ("hatchery_escapement", True)):
        known = [place for place in SITE_OF_PLACE if (place in HATCHERIES) == wanted]
        cause = f"must be one of {', '.join(known)}"
        refuse(tables[name], ~tables[name]["place"].isin(known), "place", cause)
    tables["releases"], tables["recoveries"] = _read_rmis(source)
    tables["hatchery_returns"] = _read_hatchery_returns(source)
    tables["adjustments"] = _read_adjustments(source)
    return tables


def _tidy(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Spell places as RMIS does, and sites without leading zeros; then refuse repeats."""
    for name in {"place", "recovery_location_name", "hatchery_location_name"} & set(table):
        table[name] = by_value(table[name], _place).astype(str)
    if "sampling_site" in table:
        table["sampling_site"] = table["sampling_site"].str.lstrip("0")
    if keys:
        refuse_repeats(table, keys)
    return table


def _place(name: str) -> str:
    return SPELLINGS.get(plain_name(name), plain_name(name))


def _read_rmis(source: DataSource) -> tuple[pd.DataFrame, pd.DataFrame]:
    if source.kind == "study":
        releases = coastwide.releases(source)[[column.name for column in _RELEASES]]
        releases = _ours(releases.astype({"run": float}))
        names = [column.name for column in _RECOVERIES]
        recoveries = coastwide.recoveries(source, releases["tag_code_or_release_id"], names)
        for name in ("fishery", "tag_status", "sample_type"):
            recoveries[name] = by_value(recoveries[name], int).astype(int)
        recoveries["repeated"] = False
    else:
        path = source.file("releases")
        releases = _ours(_tidy(read_table(path, _RELEASES), []))
        if releases.empty:
            raise InputError(
                f"{path}: no row has run {FALL_RUN}, a brood_year from {FIRST_BROOD} and a "
                f"hatchery_location_name of {', '.join(HATCHERIES)}."
            )
        identifier = Column("recovery_id", optional=True)
        recoveries = read_table(source.file("recoveries"), [*_RECOVERIES, identifier])
        recoveries["repeated"] = recoveries.duplicated() & recoveries.pop("recovery_id").notna()
    code = "tag_code_or_release_id"
    refuse(releases, tag_codes.repeated(releases[code]), code, "an earlier row has the same code")
    return releases, _tidy(recoveries, [])


def _ours(releases: pd.DataFrame) -> pd.DataFrame:
    ours = releases["hatchery_location_name"].isin(HATCHERIES) & (releases["run"] == FALL_RUN)
    return releases[ours & (releases["brood_year"] >= FIRST_BROOD)]


def _read_hatchery_returns(source: DataSource) -> pd.DataFrame:
    path = source.optional_file("hatchery_returns", "Escape to Hatchery by hatchery.csv")
    if path is None:
        return _no_rows(_HATCHERY_RETURNS)
    table = _tidy(read_table(path, _HATCHERY_RETURNS), ["run_year", "place"])
    for age in RETURN_AGES:
        tagged, fish = table[f"tagged_{age}"], table[f"fish_{age}"]
        cause = "must be above zero if there are fish, and no more than the fish"
        refuse(table, (tagged > fish) | ((tagged == 0) & (fish > 0)), f"tagged_{age}", cause)
    return table


def _read_adjustments(source: DataSource) -> pd.DataFrame:
    bundled = DATA / "published" / "fall-run-adjustments.csv"
    path = bundled if source.kind == "study" else source.optional_file("adjustments")
    if path is None:
        return _no_rows(_ADJUSTMENTS)
    table = _tidy(read_table(path, _ADJUSTMENTS), ["rule", "place", "year"])
    rule, value = table["rule"], table["value"]
    for name, needed in ADJUSTMENTS.items():
        for column in needed:
            refuse(table, (rule == name) & table[column].isna(), column, f"{name!r} needs it")
    refuse(table, rule.isin(["natural share", "scale to count"]) & (value > 1), "value", "over 1")
    refuse(table, rule.str.endswith("expansion") & (value < 1), "value", "must be at least 1")
    of_hatchery = rule.isin(["pool brood", "scale to count", "river catch expansion"])
    unknown = of_hatchery & table["place"].notna() & ~table["place"].isin(HATCHERIES)
    refuse(table, unknown, "place", f"must be one of {', '.join(HATCHERIES)}")
    return table


def _no_rows(columns: list[Column]) -> pd.DataFrame:
    kinds = {"text": str, "integer": int, "number": float, "count": float}
    return pd.DataFrame({each.name: pd.Series(dtype=kinds[each.kind]) for each in columns})
