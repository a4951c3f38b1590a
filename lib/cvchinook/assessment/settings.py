"""Everything about a stock that its RMIS records do not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from cvchinook.cohort import Uncertainty
from cvchinook.errors import InputError
from cvchinook.rmis import Rules
from cvchinook.rmis.rules import UNCODED_SURVEY
from cvchinook.rmis.selection import column_name


@dataclass(frozen=True)
class LengthSample:
    """The catch that lengths are fitted to: RMIS fishery codes, in some areas or else in all."""

    fisheries: tuple[int, ...]
    areas: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings(Rules):
    """A stock's screening rules, and all else. ``docs/inputs/stock.md`` explains each part.

    Attributes
    ----------
    by
        A release column, each of whose values is reconstructed as a group beside the pool.
    home_basin
        The starts of the location codes in which a spawner is at home.
    unsampled_years
        Run years whose returns are known to be missing from the recoveries.
    assumptions
        Keywords of `cvchinook.Stock`, such as ``natural_mortality``.
    carry_limits_forward
        After the last year of the size limits, each season's latest limit holds.
    landed_fish_are_legal
        A tagged fish that was landed under the limit shows that no limit applied to it.
    fitted_lengths
        The catch to fit length at age to, in place of a table.
    strata, oldest_scale_age
        How natural-origin fish are divided for aging, and the oldest reading that is used.
    tables
        The checked tables of fishing rules and of natural-origin fish, by their stock-file names.
    uncertainty
        The sources of error to draw. By default, sampling error alone.
    """

    name: str | None = None
    by: str | None = None
    home_basin: tuple[str, ...] = ()
    unsampled_years: tuple[int, ...] = ()
    assumptions: Mapping[str, Any] = field(default_factory=dict)
    carry_limits_forward: bool = False
    landed_fish_are_legal: bool = False
    fitted_lengths: LengthSample | None = None
    strata: Literal["pooled", "sex", "site"] = "pooled"
    oldest_scale_age: int | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    uncertainty: Uncertainty | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "by", column_name(self.by or "") or None)
        if self.by and self.spawning_ground_tags is not None:
            raise InputError(f"Groups of releases cannot be compared: {UNCODED_SURVEY}.")

    @property
    def release_columns(self) -> list[str]:
        """The columns of a release export by which releases are chosen or grouped."""
        return [*self.where, *filter(None, [self.by])]

    @property
    def rests_on_whole_stock(self) -> bool:
        """Whether one tag's treatment depends on the other hatcheries' and broods' tags."""
        return (
            self.blank_expansions == "similar"
            or self.fitted_lengths is not None
            or self.hatchery_returns is not None
            or not self.adjustment("scale to count").empty
        )

    @property
    def needed_columns(self) -> list[str]:
        """The optional columns of a recovery export that these settings cannot do without."""
        needed = []
        if self.fitted_lengths is not None or self.landed_fish_are_legal:
            needed.append("length")
        adjusted = [self.adjustment(rule) for rule in ("set expansion", "scale to count")]
        if self.strata == "site" or self.hatchery_returns is not None or any(map(len, adjusted)):
            needed.append("recovery_location_name")
        return needed
