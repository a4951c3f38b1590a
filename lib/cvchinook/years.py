"""Runs of years, read from text and written as text."""

import re
from typing import Any

from cvchinook.errors import InputError


def year_range(years: Any, what: str = "broods") -> range:
    """Return the years that ``"2005-2015"``, ``2005``, ``(2005, 2015)`` or a range stands for."""
    if isinstance(years, str):
        ends = re.split(r"\s*(?:[-–:]|\.\.)\s*", years.strip())
    elif isinstance(years, range):
        ends = [str(years.start), str(years.stop - 1)] if years.step == 1 else []
    else:
        ends = [str(end) for end in (years if isinstance(years, list | tuple) else [years])]
    are_years = len(ends) in (1, 2) and all(re.fullmatch(r"(19|2[01])[0-9]{2}", e) for e in ends)
    if not are_years or ends[0] > ends[-1]:
        raise InputError(f"Write the {what} as FIRST-LAST, such as 2005-2015; got {years!r}.")
    return range(int(ends[0]), int(ends[-1]) + 1)


def years_text(years: Any) -> str:
    """Return years as "2001, 2004–2006"."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return ", ".join("–".join(map(str, run)) for run in runs)
