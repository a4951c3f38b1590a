"""The upper Sacramento River winter-run carcass survey (USFWS 2023)."""

from cvchinook.studies.carcass_survey.choice import DATASETS, open_season
from cvchinook.studies.carcass_survey.example import load_truth, write_example
from cvchinook.studies.carcass_survey.publication import measure, measure_records
from cvchinook.studies.carcass_survey.season import Season, load

__all__ = [
    "DATASETS",
    "Season",
    "load",
    "load_truth",
    "measure",
    "measure_records",
    "open_season",
    "write_example",
]
