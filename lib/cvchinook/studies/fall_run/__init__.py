"""Sacramento River fall-run Chinook: Chen et al. (2024) and dissertation chapter 3."""

from cvchinook.studies.fall_run.example import load_truth, write_example
from cvchinook.studies.fall_run.hatchery import recoveries
from cvchinook.studies.fall_run.inputs import Inputs, load
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES
from cvchinook.studies.fall_run.reconstruction import CORRECTIONS, reconstruct

DATASETS = ("fall-run", "rmis")

__all__ = [
    "CORRECTIONS",
    "DATASETS",
    "HATCHERIES",
    "TRIBUTARIES",
    "Inputs",
    "load",
    "load_truth",
    "reconstruct",
    "recoveries",
    "write_example",
]
