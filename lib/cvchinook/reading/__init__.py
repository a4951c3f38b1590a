"""Files become checked, tidy tables. Every input of every notebook passes through here."""

from cvchinook.reading.table import Column, read_table, refuse, refuse_repeats

__all__ = ["Column", "read_table", "refuse", "refuse_repeats"]
