"""The record that every output folder keeps of the run that made it."""

import json
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from cvchinook import __version__

FORMAT_VERSION = 1
_PACKAGES = ("numpy", "scipy", "pandas", "xarray", "statsmodels", "matplotlib")


def run_record(
    parameters: Mapping[str, Any], seed: int | None, data: Mapping[str, Any], **own: Any
) -> dict[str, Any]:
    """Return a run's record. ``own`` is what only one kind of output has, such as a title."""
    versions = {"cvchinook": __version__, "python": platform.python_version()}
    return {
        "format_version": FORMAT_VERSION,
        **own,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "parameters": parameters,
        "seed": seed,
        "data": data,
        "versions": versions | {package: version(package) for package in _PACKAGES},
    }


def record_text(record: Mapping[str, Any]) -> str:
    """Return a record as JSON. NumPy's integers are written as plain ones."""
    return json.dumps(record, indent=2, ensure_ascii=False, default=int) + "\n"
