"""The annual status report's inputs: the Sacramento Index, the seasons since, and their rules."""

from cvchinook.examples.fall_status import write_example
from cvchinook.studies.fall_status.reference_points import load_reference_points
from cvchinook.studies.fall_status.seasons import DATASETS, Seasons, latest_year, load

__all__ = ["DATASETS", "Seasons", "latest_year", "load", "load_reference_points", "write_example"]
