"""Gather a stock's records and settings from its stock file, its options and its data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from cvchinook.assessment.bundled import find_stock_file
from cvchinook.assessment.coastwide_stock import recoveries_of, releases_of, screen_coastwide
from cvchinook.assessment.fishing_rules import FittedLengths, fitted_lengths
from cvchinook.assessment.settings import Settings
from cvchinook.assessment.stock_file import StockFile, as_tuple, read_stock_file
from cvchinook.errors import InputError
from cvchinook.rmis import Screened, read_recoveries, read_releases, screen
from cvchinook.rmis.coastwide import years as coast_years
from cvchinook.rmis.layouts import plain_name
from cvchinook.rmis.releases import hatchery_names
from cvchinook.rmis.selection import read_tag_codes
from cvchinook.sources import DataSource
from cvchinook.sources.choice import FileName


@dataclass(frozen=True, eq=False)
class StockInputs:
    """What `reconstruct_records` takes, and the files that it came from."""

    records: Screened
    settings: Settings
    lengths: FittedLengths | None
    files: DataSource


def gather(
    files: DataSource,
    stock: FileName | None = None,
    releases: FileName | None = None,
    recoveries: Iterable[FileName] = (),
    **options: Any,
) -> StockInputs:
    """Read and screen everything, finding it through ``files``.

    The exports and ``options`` (of `Settings`) that are given here override the stock file.
    Exports that neither names are looked for in the folder of ``files``, if it has one.
    """
    stock_file, stated = StockFile(Path(), {}), Settings()
    if stock is not None:
        stock_file = read_stock_file(files.named(find_stock_file(stock)))
        stated = stock_file.settings(stock_file.read_tables(files))
        stated = replace(stated, tag_codes=stock_file.read_tag_codes(files))
    if isinstance(options.get("tag_codes"), str | PathLike):
        options["tag_codes"] = read_tag_codes(files.named(options["tag_codes"]))
    given = {name: value for name, value in options.items() if value not in (None, (), {})}
    if given.keys() & {"hatcheries", "run"}:
        given["name"] = None  # the file's name for the stock may no longer be true
    settings, notes = replace(stated, **given), []
    if stated.run not in (None, settings.run) and stated.rests_on_whole_stock:
        notes.append(
            f"The stock file's adjustments and hatchery returns are for its {stated.run} run, so "
            "they are not used."
        )
        stated = settings = replace(settings, adjustments=None, hatchery_returns=None)

    release_file, recovery_files = _exports(files, stock_file, releases, recoveries)
    if release_file is not None:
        released = read_releases(release_file, settings.release_columns)
        whole = _whole_stock(stated, settings, among=hatchery_names(released))
        if recovery_files:
            records = screen(released, read_recoveries(recovery_files, whole.needed_columns), whole)
        else:
            records = screen(released, recoveries_of(files, released), whole, years=coast_years())
            notes.append("No recoveries were named, so those of the coastwide study data are used.")
        lengths = fitted_lengths(records, whole)
    elif recovery_files:
        whole = _whole_stock(stated, settings)
        recovered = read_recoveries(recovery_files, whole.needed_columns)
        records = screen(releases_of(files, whole), recovered, whole)
        notes.append("No releases were named, so those of the coastwide study data are used.")
        lengths = fitted_lengths(records, whole)
    elif settings.hatcheries or settings.selects:
        whole = _whole_stock(stated, settings)
        records, lengths = screen_coastwide(files, whole)
        if files.folder is None:
            files.kind = "study"
    else:
        raise InputError(
            "Name the stock's data: --releases FILE with --recoveries FILE, or --hatchery NAME "
            "for the coastwide study data. A stock file can state either."
        )
    chosen = settings.hatcheries, settings.broods, settings.where, settings.tag_codes
    if (whole.hatcheries, whole.broods, whole.where, whole.tag_codes) != chosen:
        records = records.only(*chosen)
    return StockInputs(replace(records, notes=records.notes + notes), settings, lengths, files)


def _whole_stock(stated: Settings, chosen: Settings, among: set[str] | None = None) -> Settings:
    """Return the settings to screen with, for releases from the hatcheries ``among``, or from all.

    Some of a stock file's rules draw on all of its tags. Then the options choose among those
    tags afterwards, so that a hatchery or brood has the same estimates alone as in the whole.
    """
    if not stated.rests_on_whole_stock:
        return chosen
    hatcheries, broods = chosen.hatcheries, stated.broods
    if hatcheries != stated.hatcheries:
        present = [name for name in stated.hatcheries if among is None or plain_name(name) in among]
        known = [plain_name(name) for name in present]
        hatcheries = (*present, *(name for name in hatcheries if plain_name(name) not in known))
    if broods and chosen.broods:
        broods = range(min(*broods, *chosen.broods), max(*broods, *chosen.broods) + 1)
    return replace(chosen, hatcheries=hatcheries, broods=broods, where={}, tag_codes=())


def _exports(
    files: DataSource,
    stock_file: StockFile,
    releases: FileName | None,
    recoveries: Iterable[FileName],
) -> tuple[Path | None, list[Path]]:
    """Return the export of releases and those of recoveries. A stock file may leave either out."""
    stated, search = stock_file.stated, files.folder

    def find(kind: str, given: Iterable[FileName]) -> list[Path]:
        return (
            files.matching(given)
            or files.matching(as_tuple(stated.get(kind, [])), stock_file.path.parent)
            or files.starting_with(kind)
        )

    release_files = find("releases", [] if releases is None else [releases])
    recovery_files = find("recoveries", recoveries)
    if len(release_files) > 1:
        raise InputError(f"{' and '.join(map(str, release_files))} each hold releases. Keep one.")
    if (release_files and recovery_files) or stated.keys() & {"releases", "recoveries"}:
        return next(iter(release_files), None), recovery_files
    if release_files or recovery_files:
        lacking = "recoveries" if release_files else "releases"
        cure = f"put {lacking}.csv in {search}" if search else f"give --{lacking} FILE"
        raise InputError(f"The {lacking} are needed too: {cure}.")
    if search is not None and not stated.get("hatcheries"):
        raise InputError(f"{search}: there is no releases.csv, and no recoveries.csv.")
    return None, []
