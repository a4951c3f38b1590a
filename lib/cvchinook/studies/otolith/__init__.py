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

DATASETS = ("otolith",)

__all__ = [
    "DATASETS",
    "INFERRED_THRESHOLD",
    "STATED_THRESHOLD",
    "OtolithInputs",
    "hydrology",
    "load",
    "load_truth",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.otolith"})
