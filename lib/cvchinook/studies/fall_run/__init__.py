"""Sacramento River fall-run Chinook: Chen et al. (2024) and dissertation chapter 3."""

from cvchinook.examples.fall_run import load_truth, write_example
from cvchinook.forwarding import forward
from cvchinook.studies.fall_run.counting import expand_tags
from cvchinook.studies.fall_run.inputs import FallRunInputs, load
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES
from cvchinook.studies.fall_run.reconstruction import CORRECTIONS, reconstruct
from cvchinook.studies.fall_run.sensitivity import corrections_in_turn, variance_by_source
from cvchinook.studies.fall_run.tables import by_brood, by_run_year, forecast_correlations, trends

DATASETS = ("fall-run", "rmis")

__all__ = [
    "CORRECTIONS",
    "DATASETS",
    "HATCHERIES",
    "TRIBUTARIES",
    "FallRunInputs",
    "by_brood",
    "by_run_year",
    "corrections_in_turn",
    "expand_tags",
    "forecast_correlations",
    "load",
    "load_truth",
    "reconstruct",
    "trends",
    "variance_by_source",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.fall_run"})
