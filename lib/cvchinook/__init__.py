"""Central Valley Chinook salmon science: cohort reconstruction and the studies built on it.

The names in ``__all__`` are the stable interface. They load on first use, so that the
command line starts quickly.
"""

from typing import TYPE_CHECKING

from cvchinook.forwarding import forward

if TYPE_CHECKING:
    from cvchinook.assessment import Reconstruction, reconstruct
    from cvchinook.cohort import (
        CORRECTED,
        PUBLISHED,
        Conventions,
        NaturalRun,
        Result,
        Stock,
        Uncertainty,
        borrow,
        expand,
        hatchery_cohorts,
        natural_spawners,
        quantities,
        reconstruct_cohorts,
        resample,
    )
    from cvchinook.errors import InputError
    from cvchinook.rmis import Rules, screen

__version__ = "0.1.0"

__all__ = [
    "CORRECTED",
    "PUBLISHED",
    "Conventions",
    "InputError",
    "NaturalRun",
    "Reconstruction",
    "Result",
    "Rules",
    "Stock",
    "Uncertainty",
    "borrow",
    "expand",
    "hatchery_cohorts",
    "natural_spawners",
    "quantities",
    "reconstruct",
    "reconstruct_cohorts",
    "resample",
    "screen",
]

_OUTSIDE_COHORT = {
    "InputError": "errors",
    "Reconstruction": "assessment",
    "Rules": "rmis",
    "reconstruct": "assessment",
    "screen": "rmis",
}
__getattr__ = forward(__name__, dict.fromkeys(__all__, "cohort") | _OUTSIDE_COHORT)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
