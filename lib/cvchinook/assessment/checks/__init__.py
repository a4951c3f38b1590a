"""Checks of a stock's tags for the ways in which real records mislead."""

from cvchinook.assessment.checks.catch import homing_catch, mark_selective, short_catch
from cvchinook.assessment.checks.outcomes import (
    doubtful_outcomes,
    undefined_outcomes,
    unsearched_grounds,
)
from cvchinook.assessment.checks.pooling import group_lacks_returns, pooled_parts
from cvchinook.assessment.checks.returns import heavy_tags, run_timing, scant_spawners
from cvchinook.assessment.checks.tally import Finding, Tally

__all__ = [
    "Finding",
    "Tally",
    "doubtful_outcomes",
    "group_lacks_returns",
    "heavy_tags",
    "homing_catch",
    "mark_selective",
    "pooled_parts",
    "run_timing",
    "scant_spawners",
    "short_catch",
    "undefined_outcomes",
    "unsearched_grounds",
]
