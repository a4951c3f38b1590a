"""The `stock` report's inputs: a folder of exports, the example, or the coastwide data."""

from pathlib import Path

import pandas as pd

from cvchinook.assessment import Reconstruction, Settings, reconstruct, reconstruct_tables, summary
from cvchinook.assessment.bundled import STOCKS, find_stock_file
from cvchinook.assessment.from_files import reconstruct_inputs
from cvchinook.assessment.inputs import StockInputs, gather
from cvchinook.cohort import Conventions, expand, hatchery_cohorts, quantities
from cvchinook.cohort.assumptions import with_other_mortalities
from cvchinook.errors import InputError
from cvchinook.examples.stock import write_example
from cvchinook.rmis.coastwide import years as coastwide_years
from cvchinook.rmis.releases import list_stocks
from cvchinook.sources import DataSource

DATASETS = ("rmis", "fall-run")

# Programs written for earlier releases look here for the names that now live in `assessment`.
__all__ = [
    "DATASETS",
    "Reconstruction",
    "Settings",
    "coastwide_years",
    "data_for",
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


def data_for(data: str, stock: str, hatchery: str) -> str:
    """Settle ``auto``: a stock that is asked for by name is never replaced by the example."""
    if data != "auto" or not (stock or hatchery):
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
) -> StockInputs:
    """Read the stock that the report's parameters choose. Empty ones choose nothing.

    Several hatcheries are separated by semicolons. In a folder, the stock file is its only
    ``.toml``; the exports are those that it names, or else its ``releases``
    and ``recoveries*`` tables.
    """
    if source.kind == "example" and stock:
        raise InputError("The example data come with their own stock file. Leave out -p stock.")
    if source.folder is None and not (stock or hatchery):
        stock, hatchery = _USUAL_STOCK, _USUAL_HATCHERY
    return gather(
        source,
        (stock or None) if source.folder is None else _stock_file(source.folder, stock),
        hatcheries=tuple(name for name in hatchery.split(";") if name.strip()),
        run=run or None,
        broods=broods or None,
        birthday_month=birthday_month or None,
    )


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
    tables = []
    for stock in with_other_mortalities(found.stock):
        fish = expand(stock, found.tags, conventions)
        tables.append(
            quantities(hatchery_cohorts(fish, found.released, found.run_years)).estimates()
        )
    return pd.concat(tables, ignore_index=True)
