"""Central Valley Chinook salmon science: cohort reconstruction and the studies built on it.

The names in ``__all__`` are the stable interface. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "CORRECTED": "cohort",
    "PUBLISHED": "cohort",
    "Conventions": "cohort",
    "InputError": "errors",
    "Stock": "cohort",
    "Uncertainty": "cohort",
}
__all__ = ["CORRECTED", "PUBLISHED", "Conventions", "InputError", "Stock", "Uncertainty"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
