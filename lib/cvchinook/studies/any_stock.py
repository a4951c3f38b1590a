"""The `stock` report's inputs: a folder of exports, the example, or the coastwide data."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from cvchinook.assessment import Reconstruction, Settings, reconstruct, reconstruct_tables, summary
from cvchinook.assessment.bundled import STOCKS, find_stock_file
from cvchinook.assessment.from_files import reconstruct_inputs
from cvchinook.assessment.inputs import StockInputs, gather
from cvchinook.cohort import Conventions, expand, resample
from cvchinook.cohort.assumptions import with_other_mortalities
from cvchinook.cohort.outcomes import report_with_outcomes
from cvchinook.cohort.reconstruction import usual_steps
from cvchinook.cohort.stock import BASIN
from cvchinook.errors import InputError
from cvchinook.examples.stock import write_example
from cvchinook.rmis.coastwide import years as coastwide_years
from cvchinook.rmis.releases import list_stocks
from cvchinook.rmis.selection import WATER
from cvchinook.sources import DataSource

DATASETS = ("rmis", "fall-run")

# Programs written for earlier releases look here for the names that now live in `assessment`.
__all__ = [
    "DATASETS",
    "Reconstruction",
    "Settings",
    "coastwide_years",
    "data_for",
    "is_usual_stock",
    "list_stocks",
    "load",
    "over_assumptions",
    "reconstruct",
    "reconstruct_inputs",
    "reconstruct_tables",
    "summary",
    "write_example",
]

#: The stock that the report shows when study data come with no choice of one.
_USUAL_STOCK, _USUAL_HATCHERY = "fall-run", "FEATHER R HATCHERY"


def data_for(data: str, stock: str, hatchery: str, tag_codes: str = "") -> str:
    """Settle ``auto``: a stock that is asked for by name is never replaced by the example."""
    if data != "auto" or not (stock or hatchery or tag_codes):
        return data
    if stock and (path := find_stock_file(stock)).parent != STOCKS:
        if not path.is_file():
            raise InputError(f"{path}: no such file.")
        return str(path.parent)
    return "study"


def load(
    source: DataSource,
    stock: str = "",
    hatchery: str = "",
    run: str = "",
    broods: str = "",
    birthday_month: int = 0,
    where: str = "",
    tag_codes: str = "",
    by: str = "",
) -> StockInputs:
    """Read the stock that the report's parameters choose. Empty ones choose nothing.

    Several hatcheries, or several ``COLUMN=VALUE``, are separated by semicolons. ``by`` is a
    column, ``none``, or ``auto``: the water of release for the usual stock and the example, and
    otherwise what the stock file says. In a folder, the stock file is its only ``.toml``; the
    exports are those that it names, or else its ``releases`` and ``recoveries*`` tables.
    """
    if source.kind == "example" and stock:
        raise InputError("The example data come with their own stock file. Leave out -p stock.")
    is_usual = is_usual_stock(source, stock, hatchery, tag_codes)
    if is_usual:
        stock, hatchery = _USUAL_STOCK, _USUAL_HATCHERY
    if by == "auto":
        by = WATER if is_usual or source.kind == "example" else ""
    inputs = gather(
        source,
        (stock or None) if source.folder is None else _stock_file(source.folder, stock),
        hatcheries=_separated(hatchery),
        run=run or None,
        broods=broods or None,
        birthday_month=birthday_month or None,
        where=_separated(where),
        tag_codes=source.in_folder_or_here(tag_codes) if tag_codes else None,
        by=None if by in ("", "none") else by,
    )
    return replace(inputs, settings=replace(inputs.settings, by=None)) if by == "none" else inputs


def is_usual_stock(source: DataSource, *choices: str) -> bool:
    """Tell whether the study data come with no choice of a stock."""
    return source.folder is None and not any(choices)


def _separated(text: str) -> tuple[str, ...]:
    return tuple(part for part in text.split(";") if part.strip())


def _stock_file(folder: Path, stock: str) -> Path | None:
    if stock:
        return folder / stock if (folder / stock).is_file() else find_stock_file(stock)
    found = sorted(folder.glob("*.toml"))
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise InputError(f"{folder} holds {names}. Choose one with -p stock=NAME.")
    return next(iter(found), None)


def over_assumptions(found: Reconstruction, conventions: Conventions) -> pd.DataFrame:
    """Return the hatchery point estimates at each corner of the assumed mortalities' range."""
    steps, tables = usual_steps(found.released, found.run_years), []
    for stock in with_other_mortalities(found.stock):
        fish = expand(stock, found.tags, conventions, [BASIN] if BASIN in found.tags else [])
        tables.append(resample(steps, fish, draws=0, report=report_with_outcomes).estimates())
    return pd.concat(tables, ignore_index=True)
