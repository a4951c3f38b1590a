"""Otoliths of winter-run Chinook: dissertation chapter 1 and appendix A (Chen 2024)."""

from cvchinook.examples.otolith import load_truth, write_example
from cvchinook.forwarding import forward
from cvchinook.studies.otolith.inputs import (
    INFERRED_THRESHOLD,
    STATED_THRESHOLD,
    OtolithInputs,
    hydrology,
    load,
)
from cvchinook.studies.otolith.presentation import (
    NATAL_FLAG,
    by_origin,
    doubts,
    fish_to_follow,
    natal_warning,
    residence_table,
    samples_table,
    tributary_spots,
)

DATASETS = ("otolith",)

__all__ = [
    "DATASETS",
    "INFERRED_THRESHOLD",
    "NATAL_FLAG",
    "STATED_THRESHOLD",
    "OtolithInputs",
    "by_origin",
    "doubts",
    "fish_to_follow",
    "hydrology",
    "load",
    "load_truth",
    "natal_warning",
    "residence_table",
    "samples_table",
    "tributary_spots",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.otolith"})
