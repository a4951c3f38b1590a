"""The largest inputs that are read. The coast's 5.2 million recoveries take about 1.3 GB."""

from pathlib import Path

from cvchinook.errors import InputError

MAX_BYTES = 5_000_000_000
MAX_ROWS = 20_000_000
MAX_LINE_CHARACTERS = 1_000_000
#: A workbook is far slower to read than text. Excel itself stops at this many rows.
MAX_WORKBOOK_BYTES = 2_000_000_000
MAX_WORKBOOK_ROWS = 1_048_576


def check_size(path: Path, amount: int, limit: int, unit: str) -> None:
    """Refuse a file that holds more than ``limit`` of something."""
    if amount > limit:
        raise InputError(
            f"{path}: more than the limit of {limit:,} {unit}. Export fewer rows or columns."
        )
