"""Sacramento River winter-run Chinook: dissertation chapter 2 (Chen 2024)."""

from cvchinook.examples.truth import load_truth
from cvchinook.examples.winter_run import write_example
from cvchinook.forwarding import forward
from cvchinook.studies.winter_run.inputs import WinterRunInputs, load
from cvchinook.studies.winter_run.presentation import (
    brood_to_follow,
    by_origin_and_sex,
    composition_table,
    correction_effects,
    largest_changes,
    maturation_gap,
    maturation_table,
    variants_table,
)
from cvchinook.studies.winter_run.reconstruction import (
    CORRECTIONS,
    GROUPS,
    counted_tags,
    reconstruct,
)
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
    "brood_to_follow",
    "by_origin_and_sex",
    "composition_table",
    "correction_effects",
    "counted_tags",
    "fishery_shares",
    "largest_changes",
    "load",
    "load_truth",
    "maturation_gap",
    "maturation_summary",
    "maturation_table",
    "mean_changes",
    "named_rates",
    "reconstruct",
    "reported",
    "sensitivity",
    "variants_table",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.winter_run"})
