"""What is known of a stock before one season: its forecast, its status and its risks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cvchinook.management import status
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.forecast import (
    FEWEST_YEARS,
    Forecast,
    next_year,
    one_year_ahead,
    with_past_error,
)
from cvchinook.management.objective import OutcomeError

#: Whose forecast is used.
OURS, ANNOUNCED, SUPPLIED = "ours", "announced", "supplied"
#: What a year must have before the next can be forecast.
COUNTS = ["escapement", "ocean_harvest", "river_harvest", "jacks"]
#: The record of plans starts where Satterthwaite (2023) starts it.
FIRST_PLAN = 2014
_FEWEST_PLANS = _FEWEST_ERRORS = 3


@dataclass(frozen=True, eq=False)
class Outlook:
    """One season's outlook. Of its own year, only the announced forecast and plan are used.

    Attributes
    ----------
    seasons
        By year, in fish: the `COUNTS`, ``index``, announced ``forecast`` and
        ``planned_escapement``; and the ``exploitation_rate``. What is not known is NaN.
    reference_points
        By the first season in which each row applies: ``f_msy``, ``f_abc``, ``s_msy`` and ``msst``.
    supplied
        A forecast to use in place of any other, in fish, or 0.
    """

    seasons: pd.DataFrame
    reference_points: pd.DataFrame
    year: int
    supplied: float = 0

    def points_in(self, season: int) -> pd.Series:
        """Return the reference points of a season."""
        return self.reference_points.loc[:season].iloc[-1]

    def rule_in(self, season: int) -> ControlRule:
        """Return the control rule of a season."""
        points = self.points_in(season)
        return ControlRule(points["s_msy"], points["msst"], points["f_abc"])

    @property
    def rule(self) -> ControlRule:
        """This season's control rule."""
        return self.rule_in(self.year)

    @property
    def earlier(self) -> pd.DataFrame:
        """The years before this one."""
        return self.seasons.loc[: self.year - 1]

    @property
    def complete(self) -> pd.DataFrame:
        """The earlier years, up to the first that lacks a count."""
        return self.earlier[self.earlier[COUNTS].notna().all(axis=1).cummin()]

    @property
    def missing(self) -> list[tuple[int, str]]:
        """The year and name of each count that is not known."""
        unknown = self.earlier[COUNTS].isna().stack()
        return list(unknown.index[unknown])

    @cached_property
    def record(self) -> pd.DataFrame:
        """Our forecast of each season that has one, up to this, as `one_year_ahead` gives it."""
        years = self.complete.index
        wanted = range(years[0] + FEWEST_YEARS, years[-1] + 2)
        table = one_year_ahead(self.complete, wanted)
        observed = self.earlier["index"].reindex(table.index)
        return table.assign(observed=observed, error=np.log(observed / table["median"]))

    @cached_property
    def ours(self) -> Forecast | None:
        """Our own forecast, unless a count is missing."""
        return None if self.missing else next_year(self.complete)

    def announced(self, name: str) -> float | None:
        """Return this season's announced ``forecast`` or ``planned_escapement``, if it is known."""
        value = self.seasons[name].get(self.year, np.nan)
        return None if np.isnan(value) else float(value)

    @property
    def basis(self) -> str | None:
        """Whose forecast is used, if there is any."""
        choices = {SUPPLIED: self.supplied, OURS: self.ours, ANNOUNCED: self.announced("forecast")}
        return next((name for name, value in choices.items() if value), None)

    @cached_property
    def forecast(self) -> Forecast | None:
        """The forecast that is used. One that is not ours takes our method's past error."""
        median = self.supplied or self.announced("forecast")
        if self.basis == OURS or not median:
            return self.ours
        if len(errors := self.record["error"].dropna()) >= _FEWEST_ERRORS:
            return with_past_error(median, errors)
        last = next_year(self.complete)
        return replace(last, median=median, mean=median * last.mean / last.median)

    @property
    def allowed(self) -> float:
        """The largest exploitation rate that the rule allows, or NaN without a forecast."""
        return float(self.rule.rate(self.forecast.median)) if self.forecast else np.nan

    def escapement_at(self, rate: float) -> float:
        """Return the median escapement at a rate. At F_MSY it is S_OFL, and at F_ABC, S_ABC."""
        return self.forecast.median * (1 - rate) if self.forecast else np.nan

    @property
    def expected(self) -> float:
        """The escapement of the adopted plan, or else that at the allowable rate."""
        return self.announced("planned_escapement") or self.escapement_at(self.allowed)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Each three years' geometric mean escapement, and the status that followed."""
        return status.history(self.earlier["escapement"], self.rule_in)

    @property
    def thresholds(self) -> dict[str, float]:
        """The escapements below which this season misses its objective, and so on."""
        rule = self.rule
        overfished = status.escapement_needed(self.earlier["escapement"], rule.minimum_stock)
        return {
            "objective": rule.objective,
            "minimum_stock": rule.minimum_stock,
            "overfished": overfished,
        }

    @property
    def overfishing(self) -> pd.Series:
        """Whether the rate was above that season's F_MSY, in each year that has one."""
        rates = self.earlier["exploitation_rate"].dropna()
        return rates > [self.points_in(year)["f_msy"] for year in rates.index]

    @property
    def plans(self) -> pd.Series:
        """The planned escapement over the real one, in the seasons of the record."""
        seasons = self.earlier.loc[FIRST_PLAN:]
        return (seasons["planned_escapement"] / seasons["escapement"]).dropna()

    @property
    def outcome_error(self) -> OutcomeError | None:
        """How far escapement has departed from those plans, if there are three."""
        return OutcomeError.fit(self.plans) if len(self.plans) >= _FEWEST_PLANS else None

    def chances(self, rate: float) -> pd.DataFrame:
        """Return the chance of falling below each of the `thresholds`, at a planned rate.

        The column ``model`` counts forecast error alone. The ``record`` counts all that has made
        past plans miss, and is NaN if there are too few.
        """
        table = pd.DataFrame(np.nan, list(self.thresholds), ["model", "record"])
        if self.forecast is None:
            return table
        for name, level in self.thresholds.items():
            table.loc[name, "model"] = status.chance_below(level, self.forecast, rate)
            if error := self.outcome_error:
                table.loc[name, "record"] = error.chance_below(level, self.escapement_at(rate))
        return table
