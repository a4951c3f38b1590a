"""The upper Sacramento River winter-run carcass survey (USFWS 2023)."""

from cvchinook.examples.carcass_survey import load_truth, write_example
from cvchinook.forwarding import forward
from cvchinook.studies.carcass_survey.choice import DATASETS, open_season
from cvchinook.studies.carcass_survey.season import Season, load

__all__ = [
    "DATASETS",
    "Season",
    "load",
    "load_truth",
    "open_season",
    "write_example",
]

# The notebooks of earlier releases look for these here.
__getattr__ = forward(
    __name__, {"measure": "published.carcass_survey", "measure_records": "published.carcass_survey"}
)
