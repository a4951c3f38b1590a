"""A stock's size limits, release mortality and lengths, from its tables or fitted to its catch."""

import calendar
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.assessment.settings import Settings
from cvchinook.cohort import Stock
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.cohort.lengths import every_month, fit_lengths, total_inches
from cvchinook.cohort.stock import MONTHS, OCEAN
from cvchinook.reading import refuse
from cvchinook.rmis import Screened, fisheries
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.selection import in_words

NO_RULE = "no size limit or length applies: all legal"

#: In inches. Means do fall a little when the largest fish leave to spawn.
_MOST_SHRINKAGE = 5
_SEASON = ["year", "month", "fishery", "area"]
_CATCH = ["brood_year", *_SEASON, "length"]


@dataclass(frozen=True, eq=False)
class FittedLengths:
    """Length at each ocean age and month, as `fit_lengths` gives it: for all broods, and each."""

    pooled: pd.DataFrame
    by_brood: pd.DataFrame


def fitted_lengths(records: Screened, settings: Settings) -> FittedLengths | None:
    """Fit length at age to the catch that the settings name, if they name any."""
    if settings.fitted_lengths is None:
        return None
    catches = measured_catches(records, settings)
    pooled = fit_lengths(of_pooled_broods(catches, settings))
    return FittedLengths(pooled, fit_lengths(catches, ["brood_year"]))


def measured_catches(records: Screened, settings: Settings) -> pd.DataFrame:
    """Return the catch to which lengths are fitted, with its ``inches`` and ``size_limit``."""
    sample = settings.fitted_lengths
    assert sample is not None
    # A tag that was handed in counts no fish, but its length is as good as any.
    tags = pd.concat([records.tags[_CATCH], records.volunteered[_CATCH]], ignore_index=True)
    wanted = tags["fishery"].isin([str(code) for code in sample.fisheries])
    if sample.areas:
        wanted &= tags["area"].isin(sample.areas)
    return _with_rules(stock_of(records, settings), tags[wanted])


def of_pooled_broods(catches: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Leave out the broods after any that an adjustment names as the last to be pooled."""
    last_brood = settings.adjustment("last sized brood")["year"].max()
    return catches[~(catches["brood_year"] > last_brood)]


def stock_of(records: Screened, settings: Settings, lengths: FittedLengths | None = None) -> Stock:
    """Return the engine's description of a stock."""
    tables = dict(settings.tables)
    if "size_limits" in tables:
        tables.setdefault("release_mortality", fisheries.usual_release_mortality())
    groups = fisheries.grouping(settings.fisheries)
    rules: dict[str, Any] = {
        name: fisheries.by_code(tables[name], groups)
        for name in ("size_limits", "length_at_age", "release_mortality")
        if name in tables
    }
    if "length_at_age" in tables:
        _refuse_shrinking(tables["length_at_age"], records)
    if years := years_carried_forward(records, settings):
        rules["size_limits"] = _carried_forward(rules["size_limits"], years)
    if lengths is not None:
        sound = lengths.by_brood[lengths.by_brood["sound"]]
        rules["length_at_age"] = every_month(lengths.pooled, records.birthday_month)
        rules["brood_lengths"] = sound[["brood_year", "age", "month", "length_mean", "length_sd"]]
    name = settings.name or _usual_name(records)
    if settings.selects:
        name += f" ({in_words(settings.where, settings.tag_codes)})"
    return Stock(
        name=name,
        birthday_month=records.birthday_month,
        broods=records.broods,
        oldest_age=records.oldest_age,
        **rules,
        **settings.assumptions,
    )


def _refuse_shrinking(lengths: pd.DataFrame, records: Screened) -> None:
    """Refuse a table in which fish get much shorter, as they do if its ages are calendar ages.

    The two differ only from New Year to the birthday, so it passes if those months have no catch.
    """
    birthday_month, tags = records.birthday_month, records.tags
    months_at_sea = MONTHS * lengths["age"] + (lengths["month"] - birthday_month) % MONTHS
    table = lengths.assign(months_at_sea=months_at_sea).dropna(subset="months_at_sea")
    table = table.sort_values("months_at_sea", kind="stable")
    same_fish = table.groupby(["brood_year", "year", "fishery", "area"], dropna=False)
    growth = same_fish["length_mean"].diff()
    shrinks = growth < -_MOST_SHRINKAGE
    if not shrinks.any():
        return
    caught = (tags.loc[tags["fate"] == OCEAN, "month"] - birthday_month) % MONTHS
    if (caught >= (table.loc[shrinks, "months_at_sea"] % MONTHS).min()).any():
        cause = (
            f"fish would shrink {-growth[shrinks].iloc[0]:g} inches since the month listed before. "
            "Give ocean ages, not calendar ages: fish gain a year on 1 "
            f"{calendar.month_name[birthday_month]}"
        )
        refuse(table, shrinks, "length_mean", cause)


def _usual_name(records: Screened) -> str:
    hatcheries = records.hatcheries
    if len(hatcheries) > 1:
        source = f"{len(hatcheries)} hatcheries"
    else:
        source = hatcheries[0] if hatcheries else "Tagged fish"
    return f"{source}, {records.run} run" if records.run else source


def years_carried_forward(records: Screened, settings: Settings) -> range:
    """Return the years of the recoveries that take the size limits of an earlier year."""
    if not settings.carry_limits_forward:
        return range(0)
    seasons = settings.tables["size_limits"].dropna(subset=_SEASON)
    if seasons.empty:
        return range(0)
    last_catch = np.nan_to_num(records.tags["year"].max())
    return range(int(seasons["year"].max()) + 1, max(records.years.stop, int(last_catch) + 1))


def _carried_forward(limits: pd.DataFrame, years: range) -> pd.DataFrame:
    """Repeat the latest rule of each month, fishery and area in later years."""
    seasons = limits.dropna(subset=_SEASON).sort_values("year", kind="stable")
    latest = seasons.drop_duplicates(limits.columns.difference(["year", "size_limit"]), keep="last")
    return pd.concat([limits, *(latest.assign(year=float(year)) for year in years)])


def _with_rules(stock: Stock, catches: pd.DataFrame) -> pd.DataFrame:
    catches = with_fishing_rules(stock, catches.astype({"year": int, "month": int}))
    return catches.assign(inches=total_inches(catches["length"]))


def with_size_limits(
    stock: Stock, tags: pd.DataFrame, settings: Settings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tags with the ``size_limit`` that applied to each, and the audit of that."""
    catches = _with_rules(stock, tags.loc[tags["fate"] == OCEAN, _CATCH])
    limit = catches["size_limit"]
    audit = Audit("ocean_tags", len(catches))
    audit.remark(limit.isna() | catches["length_mean"].isna(), NO_RULE)
    if settings.landed_fish_are_legal:
        undersized = catches["inches"] < limit
        audit.remark(undersized, "landed under the size limit, so none applied", repair=True)
        limit = limit.mask(undersized, 0.0)
    return tags.assign(size_limit=limit), audit.totals(1, use="size limit and length known")
