"""Files become checked, tidy tables. Every input of every notebook passes through here."""

from cvchinook.reading.column import Column
from cvchinook.reading.table import (
    read_records,
    read_table,
    refuse,
    refuse_other_unit,
    refuse_repeats,
)

__all__ = ["Column", "read_records", "read_table", "refuse", "refuse_other_unit", "refuse_repeats"]
