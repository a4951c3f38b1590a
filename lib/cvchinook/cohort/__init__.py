"""The reconstruction pipeline: tags and scales in, abundance and rates out.

    fish     = expand(stock, tags)
    hatchery = hatchery_cohorts(fish, released)
    spawners = natural_spawners(run, fish)
    natural  = borrow(hatchery, spawners)
    result   = quantities(hatchery, natural)

`resample` repeats the steps for bootstrap draws, and `reconstruct_cohorts` does it all in one call.

Arrays are shaped (draw, brood, month) or (draw, brood, age), and a point estimate is one undrawn
replicate. Month 0 is the birthday month on which a brood reaches ocean age 2. Within a month come
fishing, then natural deaths and, in the month before a birthday, maturation.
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
