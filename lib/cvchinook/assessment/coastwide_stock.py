"""One stock's share of the coastwide study data, screened."""

import hashlib
import io
import json
import zipfile
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from cvchinook.assessment.fishing_rules import FittedLengths, fitted_lengths
from cvchinook.assessment.settings import Settings
from cvchinook.code_version import code_version
from cvchinook.errors import InputError
from cvchinook.paths import cache_folder
from cvchinook.rmis import Screened, coastwide, screen
from cvchinook.rmis.layouts import CODE, RECOVERIES
from cvchinook.rmis.releases import from_hatcheries
from cvchinook.rmis.rules import RUNS
from cvchinook.rmis.selection import are_chosen
from cvchinook.rmis.tag_codes import match_codes
from cvchinook.sources import DataSource, cache

_FACTS = "facts.json"
_RECOVERY_COLUMNS = [each.name for each in RECOVERIES if each.name in coastwide.RECOVERY_COLUMNS]


def releases_of(source: DataSource, settings: Settings) -> pd.DataFrame:
    """Return the releases of the stock's hatcheries, or else those chosen by column or code."""
    if not (settings.hatcheries or settings.selects):
        raise InputError("The coastwide releases need a hatchery. Name it, or give the releases.")
    releases = coastwide.releases(source)
    if settings.hatcheries:
        return releases[from_hatcheries(releases, settings.hatcheries)]
    return releases[are_chosen(releases, settings.where, settings.tag_codes)]


def recoveries_of(source: DataSource, releases: pd.DataFrame) -> pd.DataFrame:
    """Return the coastwide recoveries of a user's releases, whose codes may be damaged."""
    codes = coastwide.releases(source, [CODE])[CODE]
    release = match_codes(releases[CODE], codes)["release"]
    found = coastwide.recoveries(
        source, codes.iloc[release[release >= 0].unique()], _RECOVERY_COLUMNS
    )
    if found.empty:
        raise InputError(
            f"{releases.attrs['file']}: the coastwide study data hold no recovery of these tag "
            "codes. Name your own recoveries in the stock file."
        )
    return found


def coastwide_tables(source: DataSource, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the releases of the stock's hatcheries, and the recoveries that may be its own."""
    releases = releases_of(source, settings)
    chosen = releases
    if settings.broods is not None:
        chosen = chosen[chosen["brood_year"].isin(settings.broods)]
    if settings.run is not None:
        chosen = chosen[chosen["run"].isna() | (chosen["run"] == str(RUNS[settings.run]))]
    return releases, coastwide.recoveries(source, chosen[CODE].dropna(), _RECOVERY_COLUMNS)


def screen_coastwide(
    source: DataSource, settings: Settings
) -> tuple[Screened, FittedLengths | None]:
    """Screen a stock's coastwide records, and fit its lengths.

    A stock that must be screened whole is slow, and several reports read it, so it is cached.
    """

    def work() -> tuple[Screened, FittedLengths | None]:
        records = screen(*coastwide_tables(source, settings), settings, years=coastwide.years())
        return records, fitted_lengths(records, settings)

    if not settings.rests_on_whole_stock:
        return work()
    stock = hashlib.sha256(repr((settings.hatcheries, settings.run)).encode()).hexdigest()
    copy = cache_folder() / "screened" / f"{stock[:16]}.zip"
    recipe = _recipe(settings)
    try:
        if not cache.is_current(copy, recipe):
            cache.keep(copy, recipe, lambda path: _write(path, recipe, *work()))
        found = _read(copy, recipe)
    except OSError:  # the cache cannot be written
        found = None
    source.note_study_files(coastwide.files())
    return found or work()


def _recipe(settings: Settings) -> str:
    """Return a checksum of all that decides the screened records."""
    digest = hashlib.sha256(f"{code_version()} pandas {pd.__version__}".encode())
    digest.update(repr([file.sha256 for file in coastwide.files()]).encode())
    digest.update(
        repr(replace(settings, name=None, uncertainty=None, by=None, home_basin=())).encode()
    )
    for name, table in sorted({**vars(settings), **settings.tables}.items()):
        if isinstance(table, pd.DataFrame):
            digest.update(f"{name}\n{table.to_csv(index=False)}".encode())
    return digest.hexdigest()


def _write(path: Path, recipe: str, records: Screened, lengths: FittedLengths | None) -> None:
    """Write each table as Parquet, and all else as JSON, into one archive."""
    values = {each.name: getattr(records, each.name) for each in fields(records)}
    values |= vars(lengths) if lengths else {}
    values |= {"years": [records.years.start, records.years.stop], "recipe": recipe}
    tables = {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}
    facts = {name: value for name, value in values.items() if name not in tables}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(_FACTS, json.dumps(facts))
        for name, table in tables.items():
            archive.writestr(name, table.to_parquet())


def _read(path: Path, recipe: str) -> tuple[Screened, FittedLengths | None] | None:
    """Read an archive, unless another process has just replaced it with one for other settings."""
    with zipfile.ZipFile(path) as archive:
        values: dict[str, Any] = json.loads(archive.read(_FACTS))
        if values.pop("recipe") != recipe:
            return None
        for name in set(archive.namelist()) - {_FACTS}:
            values[name] = pd.read_parquet(io.BytesIO(archive.read(name)))
    lengths = None
    if "pooled" in values:
        lengths = FittedLengths(values.pop("pooled"), values.pop("by_brood"))
    values["years"] = range(*values["years"])
    return Screened(**values), lengths
