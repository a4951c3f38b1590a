"""Any coded-wire-tagged stock, from RMIS exports or from the coastwide data."""

from cvchinook.studies.any_stock.example import write_example
from cvchinook.studies.any_stock.folder import data_for, load
from cvchinook.studies.any_stock.from_coast import coastwide_years
from cvchinook.studies.any_stock.from_files import reconstruct, reconstruct_inputs
from cvchinook.studies.any_stock.reconstruction import Reconstruction, reconstruct_tables
from cvchinook.studies.any_stock.releases import list_stocks
from cvchinook.studies.any_stock.settings import Settings

DATASETS = ("rmis", "fall-run")

__all__ = [
    "DATASETS",
    "Reconstruction",
    "Settings",
    "coastwide_years",
    "data_for",
    "list_stocks",
    "load",
    "reconstruct",
    "reconstruct_inputs",
    "reconstruct_tables",
    "write_example",
]
