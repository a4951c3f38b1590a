"""Any coded-wire-tagged stock, from RMIS exports or from the coastwide data."""

from cvchinook.assessment import summary
from cvchinook.assessment.folder import data_for, load
from cvchinook.assessment.from_coast import coastwide_years
from cvchinook.assessment.from_files import reconstruct, reconstruct_inputs
from cvchinook.assessment.reconstruction import Reconstruction, reconstruct_tables
from cvchinook.assessment.releases import list_stocks
from cvchinook.assessment.settings import Settings
from cvchinook.examples.stock import write_example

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
    "summary",
    "write_example",
]
