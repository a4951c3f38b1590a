"""Sacramento River winter-run Chinook: dissertation chapter 2 (Chen 2024)."""

from cvchinook.examples.truth import load_truth
from cvchinook.examples.winter_run import write_example
from cvchinook.forwarding import forward
from cvchinook.studies.winter_run.inputs import WinterRunInputs, load
from cvchinook.studies.winter_run.reconstruction import CORRECTIONS, GROUPS, reconstruct
from cvchinook.studies.winter_run.sensitivity import mean_changes, named_rates, sensitivity
from cvchinook.studies.winter_run.tables import (
    age_composition,
    fishery_shares,
    maturation_summary,
    reported,
)

DATASETS = ("winter-run",)

__all__ = [
    "CORRECTIONS",
    "DATASETS",
    "GROUPS",
    "WinterRunInputs",
    "age_composition",
    "fishery_shares",
    "load",
    "load_truth",
    "maturation_summary",
    "mean_changes",
    "named_rates",
    "reconstruct",
    "reported",
    "sensitivity",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.winter_run"})
