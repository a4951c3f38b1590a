"""The hatchery life-history model (Davison and Satterthwaite 2017), beside fall-run estimates.

The model needs no data. The estimates read the fall run's files.
"""

from cvchinook.examples.life_history import true_fates
from cvchinook.forwarding import forward
from cvchinook.studies.fall_run import DATASETS, load, write_example
from cvchinook.studies.life_history.design import FECUNDITIES, RANGES, VULNERABILITIES
from cvchinook.studies.life_history.fates import estimate_fates

__all__ = [
    "DATASETS",
    "FECUNDITIES",
    "RANGES",
    "VULNERABILITIES",
    "estimate_fates",
    "load",
    "true_fates",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.life_history"})
