"""The hatchery life-history model (Davison and Satterthwaite 2017), beside fall-run estimates.

The model needs no data. The estimates read the fall run's files.
"""

from cvchinook.studies.fall_run import DATASETS, load, write_example
from cvchinook.studies.life_history.design import FECUNDITIES, RANGES, VULNERABILITIES
from cvchinook.studies.life_history.fates import estimate_fates
from cvchinook.studies.life_history.publication import measure
from cvchinook.studies.life_history.truth import true_fates

__all__ = [
    "DATASETS",
    "FECUNDITIES",
    "RANGES",
    "VULNERABILITIES",
    "estimate_fates",
    "load",
    "measure",
    "true_fates",
    "write_example",
]
