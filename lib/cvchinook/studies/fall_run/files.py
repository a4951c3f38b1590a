"""The fall-run files that ``data/stocks/fall-run.toml`` does not read, and a user's stand-ins."""

from dataclasses import replace

import pandas as pd

from cvchinook.assessment import stock_tables
from cvchinook.assessment.bundled import find_stock_file
from cvchinook.assessment.fishing_rules import fitted_lengths
from cvchinook.assessment.inputs import StockInputs
from cvchinook.assessment.stock_file import StockFile, read_stock_file
from cvchinook.errors import InputError
from cvchinook.reading import Column, read_table, refuse, refuse_repeats
from cvchinook.reading.column import year_column
from cvchinook.rmis import read_recoveries, read_releases, screen
from cvchinook.rmis.fisheries import site_name
from cvchinook.rmis.layouts import by_value, plain_name
from cvchinook.rmis.rules import RUNS
from cvchinook.sources import DataSource
from cvchinook.studies.fall_run.places import HATCHERIES, SITE_OF_PLACE, SPELLINGS

_SCALE_HEADERS = {
    "place": "River",
    "read_age": "Reader Age",
    "known_age": "CWT Age",
    "supplement": "Supplement",
    "tag_code": "CWT Code",
}
_SITES = [
    Column("agency", aliases=("sampling_agency", "reporting_agency")),
    Column("sampling_site"),
    Column("area", aliases=("Location",)),
]
_NEEDED = ("reporting_agency", "sampling_site", "recovery_location_name", "length")
_OF_HATCHERY = ("pool brood", "scale to count", "river catch expansion")


def read_counts(source: DataSource) -> pd.DataFrame:
    """Return the ``fish`` of all ages and origins counted, by ``place`` and ``run_year``."""
    tables = []
    for kind in ("River", "Hatchery"):
        columns = [
            year_column("run_year", "year"),
            Column("place", aliases=(kind,)),
            Column("fish", "count", ("Count",), blank=True, minimum=0),
        ]
        path = source.file(f"{kind.lower()}_escapement", f"{kind} Escapement.csv")
        table = _respelt(read_table(path, columns), "place")
        refuse_repeats(table, ["run_year", "place"])
        known = [place for place in SITE_OF_PLACE if (place in HATCHERIES) == (kind == "Hatchery")]
        refuse(table, ~table["place"].isin(known), "place", f"must be one of {', '.join(known)}")
        tables.append(table)
    return pd.concat(tables, ignore_index=True).dropna()


def read_scales(source: DataSource) -> pd.DataFrame:
    """Return one row a scale, in the layout that site strata take."""
    path = source.file("scales", "scale ages.csv")
    scales = stock_tables.from_file("scales", path, _SCALE_HEADERS, "site", or_ours=True)
    refuse(scales, scales["supplement"].isna(), "supplement", "a value is needed")
    return _respelt(scales, "place")


def _respelt(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Spell a column's places as RMIS does."""
    names = by_value(table[column], lambda name: SPELLINGS.get(plain_name(name), plain_name(name)))
    return table.assign(**{column: names.astype(str)})


def screen_folder(source: DataSource, counts: pd.DataFrame) -> StockInputs:
    """Screen a folder's records by the stock file's rules, with the folder's own tables."""
    stock_file = read_stock_file(source.named(find_stock_file("fall-run")))
    settings = stock_file.settings(_own_tables(stock_file, source, counts))
    assert settings.broods is not None  # the stock file states them
    releases = _respelt(read_releases(source.file("releases")), "hatchery_location_name")
    hatchery = releases["hatchery_location_name"]
    releases = releases[hatchery.isin(HATCHERIES) & (releases["run"] == RUNS["fall"])]
    if not releases["brood_year"].isin(settings.broods).any():
        raise InputError(
            f"{releases.attrs['file']}: no row has run {RUNS['fall']}, a brood_year from "
            f"{settings.broods[0]} and a hatchery_location_name of {', '.join(HATCHERIES)}."
        )
    settings = replace(settings, hatcheries=())  # the folder need not have all three
    recoveries = read_recoveries([source.file("recoveries")], _NEEDED)
    records = screen(releases, _respelt(recoveries, "recovery_location_name"), settings)
    return StockInputs(records, settings, fitted_lengths(records, settings), source)


def _own_tables(
    stock_file: StockFile, source: DataSource, counts: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    sites = read_table(source.file("sites", stock_file.study_file("areas")), _SITES)
    sites["sampling_site"] = sites["sampling_site"].map(site_name)
    refuse_repeats(sites, ["agency", "sampling_site"])
    tables = {"areas": sites}
    for name in ("size_limits", "release_mortality"):
        tables[name] = stock_file.read_stand_in(
            name, source.file(name, stock_file.study_file(name))
        )
    for name in ("hatchery_returns", "adjustments"):
        if path := source.optional_file(name, stock_file.study_file(name)):
            table = tables[name] = _respelt(stock_file.read_stand_in(name, path), "place")
            of_hatchery = table["rule"].isin(_OF_HATCHERY) if "rule" in table else True
            unknown = of_hatchery & table["place"].notna() & ~table["place"].isin(HATCHERIES)
            refuse(table, unknown, "place", f"must be one of {', '.join(HATCHERIES)}")
    if "adjustments" in tables:
        tables["adjustments"] = _with_counts(tables["adjustments"], counts)
    return tables


def _with_counts(adjustments: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """Give each ``scale to count`` the folder's own count. Without one, it does not apply."""
    fish = counts.set_index(["place", "run_year"])["fish"].to_dict()
    own = [fish.get((row.place, row.year)) for row in adjustments.itertuples()]
    adjustments = adjustments.assign(count=pd.Series(own, adjustments.index, float))
    return adjustments[(adjustments["rule"] != "scale to count") | adjustments["count"].notna()]
