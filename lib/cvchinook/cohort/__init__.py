"""Cohort reconstruction, which estimates abundance and rates from tags and scales.

The reconstruction has five steps::

    fish     = expand(stock, tags)
    hatchery = hatchery_cohorts(fish, released)
    spawners = natural_spawners(run, fish)
    natural  = borrow(hatchery, spawners)
    result   = quantities(hatchery, natural)

`resample` repeats the steps for bootstrap draws, and `reconstruct_cohorts` does all of this in one
call. To learn the method, read ``stock.py``, ``cohorts.py``, ``fishing.py`` and ``groups.py``, and
then ``pools.py``, which holds the expansion equation and the bootstrap draw. "The dissertation" is
Chen (2024), and its equation numbers are those of its chapter 2.

Docstrings give an array's dimensions in parentheses, such as (draw, brood, month). "Draw or 1"
means that the first dimension has length 1 if the values are the same in every draw. A point
estimate is a single replicate in which nothing is drawn at random.

Month 0 begins on the birthday on which a brood reaches ocean age 2. Within each month, fishing
comes first and natural mortality second. In the month before a birthday, these are followed by
maturation.

Many arrays are created with ``order="F"`` (column-major order), so that the (draw, brood) slice of
each month or age is contiguous in memory, which makes the loops faster. In a call to ``reshape``,
however, the order determines the result, as `cohorts.by_age` explains.
"""

from cvchinook.cohort.ageing import ScaleSamples, correct_ages
from cvchinook.cohort.bootstrap import bootstrap
from cvchinook.cohort.borrowing import borrow
from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.conventions import CORRECTED, PUBLISHED, Conventions
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.expansion import Fish, expand
from cvchinook.cohort.flags import Flag
from cvchinook.cohort.groups import Group, HatcheryGroup, hatchery_cohorts
from cvchinook.cohort.natural import NaturalRun, Spawners, natural_spawners
from cvchinook.cohort.quantities import quantities
from cvchinook.cohort.reconstruction import reconstruct_cohorts, resample
from cvchinook.cohort.result import Result
from cvchinook.cohort.sampling import Sampler, Uncertainty
from cvchinook.cohort.stock import Stock

__all__ = [
    "CORRECTED",
    "PUBLISHED",
    "Cohorts",
    "Conventions",
    "Coverage",
    "Fish",
    "Flag",
    "Group",
    "HatcheryGroup",
    "NaturalRun",
    "Result",
    "Sampler",
    "ScaleSamples",
    "Spawners",
    "Stock",
    "Uncertainty",
    "bootstrap",
    "borrow",
    "correct_ages",
    "expand",
    "hatchery_cohorts",
    "natural_spawners",
    "quantities",
    "ratio",
    "reconstruct_cohorts",
    "resample",
]
