"""Gather a stock's tables and settings from its stock file, its options and its data."""

import glob
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, cast

import pandas as pd

from cvchinook.assessment import from_coast, stock_file, stock_tables
from cvchinook.assessment.bundled import find_stock_file
from cvchinook.assessment.settings import Settings, brood_range
from cvchinook.assessment.stock_file import as_tuple
from cvchinook.cohort import CORRECTED, Uncertainty
from cvchinook.errors import InputError
from cvchinook.rmis import coastwide
from cvchinook.rmis import layouts as rmis
from cvchinook.sources import DataSource, Study, open_data
from cvchinook.sources.registry import checksum, study_files

FileName = str | PathLike[str]

_STUDY = "study:"
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".gz")
_AS_THEY_ARE = ("name", "run", "birthday_month", "oldest_age", "blank_expansions")


@dataclass
class Files:
    """The files that a run has used: their checksums, and whether any is simulated."""

    checksums: dict[str, str] = field(default_factory=dict)
    simulated: bool = False

    def one(self, name: FileName, folder: Path = Path()) -> Path:
        """Return a file named from ``folder``, or a study file named as ``study:NAME``."""
        if str(name).startswith(_STUDY):
            return self._study_file(str(name).removeprefix(_STUDY))
        path = folder / Path(name).expanduser()
        if not path.exists():  # a stock file may have been written on Windows
            path = folder / Path(str(name).replace("\\", "/")).expanduser()
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}.")
        try:
            self.checksums[path.as_posix()] = checksum(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
        self.simulated |= DataSource("user", folder=path.parent).simulated
        return path

    def several(self, names: Iterable[FileName], folder: Path = Path()) -> list[Path]:
        """Return the files that some names or ``*`` patterns stand for, each once."""
        paths: dict[Path, Path] = {}
        for name in map(str, names):
            pattern = "*".join(map(glob.escape, name.split("*")))
            matches = sorted(glob.glob(pattern, root_dir=folder))  # noqa: PTH207 (may be absolute)
            for path in (self.one(each, folder) for each in matches or [name]):
                paths.setdefault(path.resolve(), path)
        return list(paths.values())

    def found(self, start: str, folder: Path) -> list[Path]:
        """Return the folder's tables whose names start so, in any letter case."""
        tables = [path for path in sorted(folder.iterdir()) if path.suffix.lower() in _TABLES]
        return [self.one(path) for path in tables if path.name.lower().startswith(start)]

    def _study_file(self, ending: str) -> Path:
        found = [file for file in study_files() if file.path.endswith(f"/{ending}")]
        if len(found) != 1:
            raise InputError(f"{_STUDY}{ending} must name one file in data/sources.csv.")
        if (path := found[0].locate()) is None:
            raise InputError(f"{found[0].path} is missing or damaged. Run `cvchinook data fetch`.")
        self.checksums[found[0].path] = found[0].sha256
        return path


@dataclass(frozen=True)
class Inputs:
    """What `reconstruct_tables` takes, and the files that it came from.

    ``years`` is set only for coastwide data.
    """

    releases: pd.DataFrame
    recoveries: pd.DataFrame
    settings: Settings
    years: range | None
    files: Files


def gather(
    stock: FileName | None = None,
    releases: FileName | None = None,
    recoveries: Iterable[FileName] = (),
    search: Path | None = None,
    **options: Any,
) -> Inputs:
    """Read everything. Files and ``options`` (of `Settings`) given here override the stock file.

    Exports that neither names are looked for in the folder ``search``.
    """
    files, folder, stated = Files(), Path(), dict[str, Any]()
    if stock is not None:
        path = files.one(find_stock_file(stock))
        folder = path.parent
        stated = stock_file.read_stock_file(path, lambda name: files.one(name, folder), Uncertainty)
    try:
        settings = _settings(stated)
    except InputError as error:
        raise InputError(f"{stock}: {error}") from None
    given = {name: value for name, value in options.items() if value not in (None, ())}
    if given.keys() & {"hatcheries", "run"}:
        given["name"] = None  # the file's name for the stock may no longer be true
    settings = replace(settings, **given)

    release_files = files.several([] if releases is None else [releases])
    release_files = release_files or files.several(as_tuple(stated.get("releases", [])), folder)
    recovery_files = files.several(recoveries)
    recovery_files = recovery_files or files.several(as_tuple(stated.get("recoveries", [])), folder)
    if search is not None:
        release_files = release_files or files.found("releases", search)
        recovery_files = recovery_files or files.found("recoveries", search)
    if search is not None and not stated.get("hatcheries") and not release_files + recovery_files:
        raise InputError(f"{search}: there is no releases.csv, and no recoveries.csv.")
    if len(release_files) > 1:
        raise InputError(f"{' and '.join(map(str, release_files))} each hold releases. Keep one.")
    if release_files and recovery_files:
        tables = rmis.read_releases(release_files[0]), rmis.read_recoveries(recovery_files)
        return Inputs(*tables, settings, None, files)
    if release_files or recovery_files:
        lacking = "recoveries" if release_files else "releases"
        cure = f"put {lacking}.csv in {search}" if search else f"give --{lacking} FILE"
        raise InputError(f"The {lacking} are needed too: {cure}.")
    if not settings.hatcheries:
        raise InputError(
            "Name the stock's data: --releases FILE with --recoveries FILE, or --hatchery NAME "
            "for the coastwide study data. A stock file can state either."
        )
    source = open_data("study", cast(Study, coastwide))
    tables = from_coast.coastwide_tables(source, settings)
    files.checksums |= source.checksums
    return Inputs(*tables, settings, from_coast.coastwide_years(), files)


def _settings(stated: dict[str, Any]) -> Settings:
    assumptions = {key: stated[key] for key in stock_file.ASSUMPTIONS if key in stated}
    if "natural_mortality" in assumptions:
        assumptions["natural_mortality"] = as_tuple(assumptions["natural_mortality"])
    groups = stated.get("fisheries", {})
    errors = stated.get("uncertainty")
    return Settings(
        **{key: stated[key] for key in _AS_THEY_ARE if key in stated},
        hatcheries=as_tuple(stated.get("hatcheries", [])),
        unsampled_years=as_tuple(stated.get("unsampled_years", [])),
        broods=brood_range(stated["broods"]) if "broods" in stated else None,
        fisheries={name.lower().replace(" ", "_"): as_tuple(groups[name]) for name in groups},
        assumptions=assumptions,
        tables={name: stated[name] for name in stock_tables.LAYOUTS if name in stated},
        uncertainty=replace(Uncertainty.usual(CORRECTED), **errors) if errors else None,
    )
