"""The upper Sacramento River winter-run carcass survey (USFWS 2023)."""

from cvchinook.examples.carcass_survey import load_truth, write_example
from cvchinook.forwarding import forward
from cvchinook.studies.carcass_survey import choice
from cvchinook.studies.carcass_survey.choice import open_season
from cvchinook.studies.carcass_survey.marked import from_public_histories, with_run_error
from cvchinook.studies.carcass_survey.season import Season, load

#: A season opens without the capture histories, which add one section to that of 2021.
DATASETS = (*choice.DATASETS, "escapement")

__all__ = [
    "DATASETS",
    "Season",
    "from_public_histories",
    "load",
    "load_truth",
    "open_season",
    "with_run_error",
    "write_example",
]

# The notebooks of earlier releases look for these here.
__getattr__ = forward(
    __name__, {"measure": "published.carcass_survey", "measure_records": "published.carcass_survey"}
)
