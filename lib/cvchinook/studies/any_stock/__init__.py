"""Any coded-wire-tagged stock, from RMIS exports or from the coastwide data."""

from cvchinook.studies.any_stock.from_coast import coastwide_years
from cvchinook.studies.any_stock.reconstruction import Reconstruction, reconstruct_tables
from cvchinook.studies.any_stock.releases import list_stocks
from cvchinook.studies.any_stock.settings import Settings

__all__ = ["Reconstruction", "Settings", "coastwide_years", "list_stocks", "reconstruct_tables"]
