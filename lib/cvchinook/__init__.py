"""Central Valley Chinook salmon science: cohort reconstruction and the studies built on it.

The names in ``__all__`` are the stable interface. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cvchinook.assessment.from_files import reconstruct
    from cvchinook.assessment.reconstruction import Reconstruction
    from cvchinook.cohort import (
        CORRECTED,
        PUBLISHED,
        Conventions,
        Result,
        Stock,
        Uncertainty,
        reconstruct_cohorts,
    )
    from cvchinook.errors import InputError

__version__ = "0.1.0"

_HOMES = {
    "CORRECTED": "cohort",
    "PUBLISHED": "cohort",
    "Conventions": "cohort",
    "InputError": "errors",
    "Reconstruction": "assessment.reconstruction",
    "Result": "cohort",
    "Stock": "cohort",
    "Uncertainty": "cohort",
    "reconstruct": "assessment.from_files",
    "reconstruct_cohorts": "cohort",
}
__all__ = [
    "CORRECTED",
    "PUBLISHED",
    "Conventions",
    "InputError",
    "Reconstruction",
    "Result",
    "Stock",
    "Uncertainty",
    "reconstruct",
    "reconstruct_cohorts",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
