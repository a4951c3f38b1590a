"""Forecasting and status of Sacramento River fall Chinook: dissertation chapter 3 (Chen 2024).

The forecasting chapter and the annual status report read the same files. Only the Sacramento
Index series is needed; the fall-run tags and scales add to both.
"""

from cvchinook.forwarding import forward
from cvchinook.studies.fall_run import DATASETS, write_example
from cvchinook.studies.forecasting.presentation import (
    described,
    rival_scores,
    value_estimates,
    value_table,
    without_wild_means,
)
from cvchinook.studies.forecasting.sentences import about_tags
from cvchinook.studies.forecasting.series import (
    forecast_estimates,
    load,
    load_before,
    year_to_forecast,
)
from cvchinook.studies.forecasting.tags import errors_and_maturation, load_tags
from cvchinook.studies.forecasting.vital_rates import published_model, refitted_model

__all__ = [
    "DATASETS",
    "about_tags",
    "described",
    "errors_and_maturation",
    "forecast_estimates",
    "load",
    "load_before",
    "load_tags",
    "published_model",
    "refitted_model",
    "rival_scores",
    "value_estimates",
    "value_table",
    "without_wild_means",
    "write_example",
    "year_to_forecast",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.forecasting"})
