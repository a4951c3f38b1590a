"""Everything about a stock that its RMIS records do not say."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cvchinook.cohort import Uncertainty
from cvchinook.errors import InputError, unknown_name

#: RMIS run codes.
RUNS = {
    "spring": 1,
    "summer": 2,
    "fall": 3,
    "winter": 4,
    "hybrid": 5,
    "landlocked": 6,
    "late-fall": 7,
    "upriver-bright": 8,
}
#: The birthday months that need not be stated.
BIRTHDAYS = {"fall": 9, "winter": 3}


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """A stock's description. Every part is optional; ``docs/inputs/stock.md`` explains each.

    Attributes
    ----------
    hatcheries, run, broods
        Which releases make the stock. By default all do, if they are of one run.
    birthday_month
        Needed for any run but those in `BIRTHDAYS`.
    oldest_age
        By default 5, or the oldest age that holds 1% of the recovered fish.
    unsampled_years
        Run years whose returns are known to be missing from the recoveries.
    blank_expansions
        ``one`` counts a tag with no expansion as one tagged fish, and ``leave out`` as none.
    fisheries
        RMIS fishery codes by group, where they differ from the usual grouping.
    assumptions
        Keywords of `cvchinook.cohort.Stock`, such as ``natural_mortality``.
    tables
        Checked tables by the names in `cvchinook.assessment.stock_tables.LAYOUTS`.
    uncertainty
        The sources of error to draw. By default, sampling error alone.
    """

    name: str | None = None
    hatcheries: tuple[str, ...] = ()
    run: str | None = None
    broods: range | None = None
    birthday_month: int | None = None
    oldest_age: int | None = None
    unsampled_years: tuple[int, ...] = ()
    blank_expansions: str = "one"
    fisheries: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    assumptions: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    uncertainty: Uncertainty | None = None

    def __post_init__(self) -> None:
        if self.run is not None:
            object.__setattr__(self, "run", run_name(self.run))
        if self.birthday_month not in (None, *range(1, 13)):
            raise InputError(f"The birthday month must be 1 to 12; got {self.birthday_month!r}.")
        if self.blank_expansions not in ("one", "leave out"):
            raise unknown_name("blank_expansions", self.blank_expansions, ("one", "leave out"))


def run_name(run: str | int) -> str:
    """Return the key in `RUNS` of a run's name, in any letter case, or of its RMIS code."""
    name = re.sub(r"[\s_-]+", "-", str(run).strip().lower()).removesuffix("-run")
    name = {str(code): each for each, code in RUNS.items()}.get(name, name)
    if name not in RUNS:
        raise unknown_name("run", str(run), RUNS)
    return name


def brood_range(broods: Any) -> range:
    """Return the years that ``"2005-2015"``, ``2005``, ``(2005, 2015)`` or a range stands for."""
    if isinstance(broods, str):
        ends = re.split(r"\s*(?:[-–:]|\.\.)\s*", broods.strip())
    elif isinstance(broods, range):
        ends = [str(broods.start), str(broods.stop - 1)] if broods.step == 1 else []
    else:
        ends = [str(end) for end in (broods if isinstance(broods, list | tuple) else [broods])]
    are_years = len(ends) in (1, 2) and all(re.fullmatch(r"(19|2[01])[0-9]{2}", e) for e in ends)
    if not are_years or ends[0] > ends[-1]:
        raise InputError(f"Write the broods as FIRST-LAST, such as 2005-2015; got {broods!r}.")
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
