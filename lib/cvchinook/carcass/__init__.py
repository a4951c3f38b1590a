"""Carcass surveys: the hatchery's share of a run, and how its fish compare with the others."""

from cvchinook.carcass.comparisons import (
    Comparison,
    compare_distributions,
    compare_means,
    compare_shares,
    compare_shares_over_years,
)
from cvchinook.carcass.expansion import Expansion, SeasonTotals, expand, run_estimates
from cvchinook.carcass.records import ORIGINS, assign_origin

__all__ = [
    "ORIGINS",
    "Comparison",
    "Expansion",
    "SeasonTotals",
    "assign_origin",
    "compare_distributions",
    "compare_means",
    "compare_shares",
    "compare_shares_over_years",
    "expand",
    "run_estimates",
]
