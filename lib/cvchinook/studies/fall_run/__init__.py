"""Sacramento River fall-run Chinook: Chen et al. (2024) and dissertation chapter 3."""

from cvchinook.examples.fall_run import load_truth, write_example
from cvchinook.forwarding import forward
from cvchinook.studies.fall_run.case import (
    adults_in,
    case_to_follow,
    measured_catch,
    misreading_at,
    years_with_index,
)
from cvchinook.studies.fall_run.counting import counted_tags, expand_tags
from cvchinook.studies.fall_run.inputs import FallRunInputs, load
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES
from cvchinook.studies.fall_run.presentation import (
    abundance_table,
    excess_over_index,
    later_broods,
    longest_series,
    mean_rates,
    natural_escapement,
    reduction_table,
    reported_rates,
    variance_shares,
)
from cvchinook.studies.fall_run.reconstruction import CORRECTIONS, reconstruct
from cvchinook.studies.fall_run.recruitment import (
    msy_estimates,
    refitted_curves,
    spawners_and_recruits,
)
from cvchinook.studies.fall_run.sensitivity import (
    corrections_in_turn,
    over_assumptions,
    variance_by_source,
)
from cvchinook.studies.fall_run.tables import by_brood, by_run_year, forecast_correlations, trends

DATASETS = ("fall-run", "rmis")

__all__ = [
    "CORRECTIONS",
    "DATASETS",
    "HATCHERIES",
    "TRIBUTARIES",
    "FallRunInputs",
    "abundance_table",
    "adults_in",
    "by_brood",
    "by_run_year",
    "case_to_follow",
    "corrections_in_turn",
    "counted_tags",
    "excess_over_index",
    "expand_tags",
    "forecast_correlations",
    "later_broods",
    "load",
    "load_truth",
    "longest_series",
    "mean_rates",
    "measured_catch",
    "misreading_at",
    "msy_estimates",
    "natural_escapement",
    "over_assumptions",
    "reconstruct",
    "reduction_table",
    "refitted_curves",
    "reported_rates",
    "spawners_and_recruits",
    "trends",
    "variance_by_source",
    "variance_shares",
    "write_example",
    "years_with_index",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.fall_run"})
