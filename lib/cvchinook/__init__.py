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
    from cvchinook.mark_recapture import Escapement
    from cvchinook.rmis import Rules, screen
    from cvchinook.studies.escapement import estimate_escapement

__version__ = "0.1.0"

__all__ = [
    "CORRECTED",
    "PUBLISHED",
    "Conventions",
    "Escapement",
    "InputError",
    "NaturalRun",
    "Reconstruction",
    "Result",
    "Rules",
    "Stock",
    "Uncertainty",
    "borrow",
    "estimate_escapement",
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
    "Escapement": "mark_recapture",
    "estimate_escapement": "studies.escapement",
    "InputError": "errors",
    "Reconstruction": "assessment",
    "Rules": "rmis",
    "reconstruct": "assessment",
    "screen": "rmis",
}
__getattr__ = forward(__name__, dict.fromkeys(__all__, "cohort") | _OUTSIDE_COHORT)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
