"""The `stock` report's inputs: a folder of exports, the example, or the coastwide data."""

from pathlib import Path
from typing import Any

from cvchinook.assessment.bundled import STOCKS, find_stock_file
from cvchinook.assessment.inputs import Inputs, gather
from cvchinook.assessment.settings import brood_range
from cvchinook.errors import InputError
from cvchinook.sources import DataSource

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
) -> Inputs:
    """Read the stock that the report's parameters choose. Empty ones choose nothing.

    Several hatcheries are separated by semicolons. In a folder, the stock file is its only
    ``.toml``; the exports are those that it names, or else its ``releases``
    and ``recoveries*`` tables.
    """
    if source.kind == "example" and stock:
        raise InputError("The example data come with their own stock file. Leave out -p stock.")
    if source.folder is None and not (stock or hatchery):
        stock, hatchery = _USUAL_STOCK, _USUAL_HATCHERY
    options: dict[str, Any] = {
        "hatcheries": tuple(name for name in hatchery.split(";") if name.strip()),
        "run": run or None,
        "broods": brood_range(broods) if broods else None,
        "birthday_month": birthday_month or None,
    }
    if source.folder is None:
        inputs = gather(stock or None, **options)
    else:
        inputs = gather(_stock_file(source.folder, stock), search=source.folder, **options)
    place = f"{source.folder.as_posix()}/" if source.folder else ""
    source.checksums |= {
        name.removeprefix(place): value for name, value in inputs.files.checksums.items()
    }
    return inputs


def _stock_file(folder: Path, stock: str) -> Path | None:
    if stock:
        return folder / stock if (folder / stock).is_file() else find_stock_file(stock)
    found = sorted(folder.glob("*.toml"))
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise InputError(f"{folder} holds {names}. Choose one with -p stock=NAME.")
    return next(iter(found), None)
