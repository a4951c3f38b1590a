"""Otoliths of winter-run Chinook: dissertation chapter 1 and appendix A (Chen 2024)."""

from cvchinook.studies.otolith.example import load_truth, write_example
from cvchinook.studies.otolith.inputs import Inputs, hydrology, load
from cvchinook.studies.otolith.publication import INFERRED_THRESHOLD, STATED_THRESHOLD, measure

DATASETS = ("otolith",)

__all__ = [
    "DATASETS",
    "INFERRED_THRESHOLD",
    "STATED_THRESHOLD",
    "Inputs",
    "hydrology",
    "load",
    "load_truth",
    "measure",
    "write_example",
]
