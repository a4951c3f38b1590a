"""The cohort engine: tags and scales in, abundance and rates out.

Arrays are shaped (draw, brood, month) or (draw, brood, age). Month 0 is the birthday month on
which a brood reaches ocean age 2. Within a month come fishing, then natural deaths and, in the
month before a birthday, maturation.
"""

from cvchinook.cohort.ageing import ScaleSamples, correct_ages
from cvchinook.cohort.bootstrap import bootstrap
from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.conventions import CORRECTED, PUBLISHED, Conventions
from cvchinook.cohort.reconstruction import NaturalRun, reconstruct_cohorts
from cvchinook.cohort.recoveries import Expanded, Recoveries
from cvchinook.cohort.result import Flag, Result
from cvchinook.cohort.sampling import Sampler, Uncertainty
from cvchinook.cohort.stock import Stock
from cvchinook.cohort.summary import Observed, cohort_quantities

__all__ = [
    "CORRECTED",
    "PUBLISHED",
    "Cohorts",
    "Conventions",
    "Expanded",
    "Flag",
    "NaturalRun",
    "Observed",
    "Recoveries",
    "Result",
    "Sampler",
    "ScaleSamples",
    "Stock",
    "Uncertainty",
    "bootstrap",
    "cohort_quantities",
    "correct_ages",
    "ratio",
    "reconstruct_cohorts",
]
