"""Potential escapement, or the fish that would have returned without fishing.

Chen et al. (2024) define two forms. E′ removes the fishing of all years, and E′y removes only the
fishing of the year of return. In both functions, ``start`` is the month of the ocean year from
which fishing is removed, where 0 is the birthday month. The results are in fish.
"""

import numpy as np

from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.stock import MONTHS, Array


def without_any_fishing(cohorts: Cohorts, maturation_rate: Array, start: int = 0) -> Array:
    """Return E′, with no fishing from ``start`` of ocean age 2 onward, (draw, brood, age)."""
    unfished_at_start = cohorts.abundance[..., 0] * cohorts.survival[..., 0] ** start
    spared = ratio(cohorts.abundance[..., start], unfished_at_start, undefined=0.0)
    return cohorts.unfished_returns(maturation_rate) * spared[..., None]


def without_this_years_fishing(cohorts: Cohorts, maturation_rate: Array, start: int = 0) -> Array:
    """Return E′y, with no fishing from ``start`` of the year of return, (draw, brood, age)."""
    survivors = cohorts.abundance[..., start::MONTHS] * cohorts.survival ** (MONTHS - start)
    return survivors * np.nan_to_num(maturation_rate, nan=1.0)
