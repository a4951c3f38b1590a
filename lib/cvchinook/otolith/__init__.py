"""Juvenile habitat use and growth, from the chemistry and daily increments of otoliths."""

from cvchinook.otolith.anova import two_way_anova
from cvchinook.otolith.growth import fit_growth, growth_records
from cvchinook.otolith.habitat import MAINSTEM, assign_habitats, habitat_use, life_histories
from cvchinook.otolith.increments import ocean_entry_ages, place_increments, residence_times
from cvchinook.otolith.isoscape import Isoscape
from cvchinook.otolith.shares import NON_NATAL, life_history_shares, yearly_counts
from cvchinook.otolith.transect import build_transects

__all__ = [
    "MAINSTEM",
    "NON_NATAL",
    "Isoscape",
    "assign_habitats",
    "build_transects",
    "fit_growth",
    "growth_records",
    "habitat_use",
    "life_histories",
    "life_history_shares",
    "ocean_entry_ages",
    "place_increments",
    "residence_times",
    "two_way_anova",
    "yearly_counts",
]
