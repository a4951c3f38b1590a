"""The choices that decide which RMIS rows count, and for how many fish."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from cvchinook.errors import InputError, unknown_name
from cvchinook.rmis.selection import Choices, parse_where
from cvchinook.years import year_range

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
#: For each kind of adjustment, the columns that it needs.
ADJUSTMENTS = {
    "pool brood": ("place", "year"),
    "set expansion": ("place", "year", "value"),
    "scale to count": ("place", "year", "value"),
    "natural share": ("place", "year", "value"),
    "hatchery broodstock": ("year", "value"),
    "last sized brood": ("year",),
    "river catch expansion": ("value",),
}
UNCODED_SURVEY = "the stock file's spawning_ground_tags do not say which release each came from"

_ADJUSTMENT_TYPES = {"place": str, "year": float, "value": float, "count": float}
_NO_ADJUSTMENTS = pd.DataFrame(columns=list(_ADJUSTMENT_TYPES)).astype(_ADJUSTMENT_TYPES)
_CHOICES = {
    "tagged_share": ("clipped", "first mark"),
    "blank_expansions": ("one", "leave out", "similar"),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Rules:
    """What `screen` is told. Every part is optional; ``docs/inputs/stock.md`` explains each.

    Attributes
    ----------
    hatcheries, run, broods
        Which releases make the stock. By default all do, if they are of one run.
    where, tag_codes
        Keep only the releases with one of the values in each column, and with one of the codes.
    birthday_month
        By default, the run's usual one.
    oldest_age
        By default 5, or the oldest age that holds 1% of the recovered fish.
    last_run_year
        Recoveries of later runs are left out.
    tagged_share
        A release's tagged share counts its ``clipped`` tags, or those with its ``first mark``.
    blank_expansions
        A tag with no expansion stands for ``one`` tagged fish, or for none (``leave out``). With
        ``similar``, one at sea takes the mean of the most similar tags.
    escapement_by_date
        A spawner across New Year goes by its date, as river catch does, and not its ``run_year``.
    fisheries
        RMIS fishery codes by group, where they differ from the usual grouping.
    counted_fisheries
        If any codes are given, no other fishery counts.
    areas, terminal_fisheries, adjustments, spawning_ground_tags, hatchery_returns
        The stock-file tables of those names.
    """

    hatcheries: tuple[str, ...] = ()
    run: str | None = None
    broods: range | None = None
    where: Choices = field(default_factory=dict)
    tag_codes: tuple[str, ...] = ()
    birthday_month: int | None = None
    oldest_age: int | None = None
    last_run_year: int | None = None
    tagged_share: str = "clipped"
    blank_expansions: str = "one"
    escapement_by_date: bool = True
    fisheries: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    counted_fisheries: tuple[int, ...] = ()
    areas: pd.DataFrame | None = field(default=None, repr=False)
    terminal_fisheries: pd.DataFrame | None = field(default=None, repr=False)
    adjustments: pd.DataFrame | None = field(default=None, repr=False)
    spawning_ground_tags: pd.DataFrame | None = field(default=None, repr=False)
    hatchery_returns: pd.DataFrame | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.hatcheries, str):
            object.__setattr__(self, "hatcheries", (self.hatcheries,))
        if self.run is not None:
            object.__setattr__(self, "run", run_name(self.run))
        if self.broods is not None:
            object.__setattr__(self, "broods", year_range(self.broods))
        object.__setattr__(self, "where", parse_where(self.where))
        codes = [self.tag_codes] if isinstance(self.tag_codes, str) else self.tag_codes
        object.__setattr__(self, "tag_codes", tuple(map(str, codes)))
        if self.selects and self.spawning_ground_tags is not None:
            raise InputError(f"Releases cannot be chosen: {UNCODED_SURVEY}.")
        if self.birthday_month not in (None, *range(1, 13)):
            raise InputError(f"The birthday month must be 1 to 12; got {self.birthday_month!r}.")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise unknown_name(name, getattr(self, name), choices)

    @property
    def selects(self) -> bool:
        """Whether releases are chosen by column or by tag code."""
        return bool(self.where or self.tag_codes)

    def adjustment(self, rule: str) -> pd.DataFrame:
        """Return the ``place``, ``year``, ``value`` and ``count`` of one kind of adjustment."""
        if self.adjustments is None:
            return _NO_ADJUSTMENTS
        rows = self.adjustments[self.adjustments["rule"] == rule]
        return rows.reindex(columns=list(_ADJUSTMENT_TYPES)).astype(_ADJUSTMENT_TYPES)


def run_name(run: str | int) -> str:
    """Return the key in `RUNS` of a run's name, in any letter case, or of its RMIS code."""
    name = re.sub(r"[\s_-]+", "-", str(run).strip().lower()).removesuffix("-run")
    name = {str(code): each for each, code in RUNS.items()}.get(name, name)
    if name not in RUNS:
        raise unknown_name("run", str(run), RUNS)
    return name
