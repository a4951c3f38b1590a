"""The RMIS rules: which recoveries count, where and when each fish died, and for how many."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.assessment.releases import CODE, Releases
from cvchinook.assessment.settings import Settings
from cvchinook.cohort.recoveries import OCEAN
from cvchinook.cohort.stock import MONTHS, YOUNGEST_AGE
from cvchinook.rmis import fisheries, tag_codes
from cvchinook.rmis import layouts as rmis
from cvchinook.rmis.audit import Ledger

RIVER_CATCH, GROUNDS = "river catch", "spawning ground"
REPEATED_KEY = "shares its identifier with a different record"
BELIEVABLE_AGE = 10

_DECODED = 1
_STATUS = {2: "no tag", 3: "tag lost", 4: "tag unreadable", 7: "tag unresolved"}
_STATUS |= {8: "head not processed", 9: "blank or agency-only wire"}
_ALREADY_SAMPLED = 5
_PERIODS_THAT_ARE_MONTHS = (4, 5)
_KEY = ["reporting_agency", "run_year", "recovery_id"]


@dataclass(frozen=True)
class Screened:
    """A recovery table after the rules.

    Attributes
    ----------
    rows
        Every recovery, with the columns that `cvchinook.cohort.Recoveries` takes, its
        ``release`` (a position in the release table) and its ``age``.
    ledger
        Which of them count, and why the others do not.
    """

    rows: pd.DataFrame
    ledger: Ledger

    @property
    def used(self) -> pd.DataFrame:
        """The recoveries that count."""
        return self.rows[self.ledger.kept]


def screen(recoveries: pd.DataFrame, releases: Releases, settings: Settings) -> Screened:
    """Apply the rules to each recovery, in the order in which the audit gives them."""
    rows = rmis.conform(recoveries, rmis.RECOVERIES).reset_index(drop=True)
    ledger = Ledger("recoveries", len(rows))
    _join(rows, ledger, releases)
    _drop_copies(rows, ledger)
    _place(rows, ledger, fisheries.grouping(settings.fisheries))
    if "spawning_ground_tags" in settings.tables:
        ledger.leave_out(rows["fate"] == GROUNDS, "replaced by spawning_ground_tags")
    _expand(rows, ledger, settings)
    _date(rows, ledger, releases.birthday_month)
    ledger.leave_out(rows["age"] < YOUNGEST_AGE, f"younger than age {YOUNGEST_AGE}")
    ledger.leave_out(rows["age"] > BELIEVABLE_AGE, f"older than {BELIEVABLE_AGE}: a wrong code")
    return Screened(rows, ledger)


def _join(rows: pd.DataFrame, ledger: Ledger, releases: Releases) -> None:
    """Keep decoded tags of the stock, and give each its release's brood and tagged share."""
    status = rows["tag_status"].fillna(_DECODED)
    for code in sorted(set(status.unique()) - {_DECODED}):
        ledger.leave_out(status == code, f"{_STATUS.get(code, 'not decoded')} (status {code:.0f})")
    ledger.leave_out(rows["tag_code"].isna(), "no tag code")
    rows["decoded"] = ledger.kept
    match = tag_codes.match_codes(rows["tag_code"].where(rows["decoded"]), releases.rows[CODE])
    release = rows["release"] = match["release"]
    ledger.leave_out(release == tag_codes.AMBIGUOUS, "damaged tag code fits several releases")
    ledger.leave_out(release == tag_codes.UNMATCHED, "tag code matches no release")
    ledger.remark(match["damaged"], "damaged tag code restored", repair=True)
    ledger.leave_out(~releases.ledger.kept[release.clip(lower=0)], "its release is left out")
    own = releases.rows.reset_index(drop=True).reindex(release).set_axis(rows.index)
    rows[["brood_year", "tagged_share"]] = own[["brood_year", "tagged_share"]]
    # The share counts clipped fish, so their unclipped siblings are already spoken for.
    partly_clipped = (own["clipped"] > 0) & (own["clipped"] < own["tagged"])
    unclipped = rows["recorded_mark"] // 1000 == 0
    ledger.leave_out(partly_clipped & unclipped, "unclipped fish of a partly clipped release")


def _drop_copies(rows: pd.DataFrame, ledger: Ledger) -> None:
    """Drop only identical rows that carry an identifier: most true records look alike."""
    known = rows.loc[ledger.kept & rows["recovery_id"].notna()]
    known = known[known.duplicated(_KEY, keep=False)]
    known["site"] = rmis.by_value(known["recovery_location_code"], rmis.plain_name)
    details = ["release", "recovery_date", "fishery", "estimated_number", "site", "sampling_site"]
    details += ["sample_type", "recorded_mark", *rmis.DESCRIPTIVE]
    copies = known.duplicated([*_KEY, *details])
    ledger.leave_out(rows.index.isin(known.index[copies]), "copy of an earlier row")
    rest = known[~copies]
    ledger.remark(rows.index.isin(rest.index[rest.duplicated(_KEY, keep=False)]), REPEATED_KEY)


def _place(rows: pd.DataFrame, ledger: Ledger, groups: Mapping[int, str]) -> None:
    """Give each tag its ``fate``."""
    group = rows["group"] = rows["fishery"].map(groups).astype(str)
    for name, reason in fisheries.IGNORED.items():
        ledger.leave_out(group == name, reason)
    wanted = ledger.kept
    ledger.leave_out(rows["fishery"].isna(), "no fishery code")
    for code in sorted(rows.loc[ledger.kept & group.isna(), "fishery"].unique()):
        ledger.leave_out(rows["fishery"] == code, f"fishery {code:.0f} is in no group")
    caught = fisheries.water(rows).map({"M": OCEAN, "F": RIVER_CATCH}).astype(str)
    rows["fate"] = group.map(fisheries.RETURNS).astype(str).fillna(caught)
    ledger.leave_out(rows["fate"].isna(), "no location code to tell sea from river")
    rows["unplaced"] = wanted & ~ledger.kept


def _expand(rows: pd.DataFrame, ledger: Ledger, settings: Settings) -> None:
    """Give each tag its ``expansion``: the tagged fish that it stands for."""
    number = rows["estimated_number"]
    ledger.leave_out(rows["sample_type"] == _ALREADY_SAMPLED, "already counted (sample type 5)")
    ledger.leave_out(number == 0, "expansion is zero")
    rows["unexpanded"] = ledger.kept & number.isna()
    if settings.blank_expansions == "leave out":
        ledger.leave_out(number.isna(), "no expansion")
    ledger.remark(number.isna(), "no expansion: counted as 1", repair=True)
    ledger.remark(number < 1, "expansion below 1, used as it stands")
    rows["expansion"] = number.fillna(1.0)


def _date(rows: pd.DataFrame, ledger: Ledger, birthday_month: int) -> None:
    """Give each tag its ``year``, ``month`` and ``age``, and river catch its true run year."""
    year, month = rmis.year_and_month(rows["recovery_date"])
    year, at_sea = year.fillna(rows["run_year"]), rows["fate"] == OCEAN
    ledger.leave_out((year - rows["run_year"]).abs() > 1, "date and run year are years apart")

    period = rows["period"].where(rows["period_type"].isin(_PERIODS_THAT_ARE_MONTHS))
    from_period = at_sea & month.isna() & period.between(1, MONTHS)
    ledger.remark(from_period, "month taken from the sampling period", repair=True)
    month = month.mask(from_period, period)
    undated = at_sea & month.isna()
    if undated.any():
        dated = rows.assign(month=month)[ledger.kept & at_sea & ~undated]
        month = month.mask(undated, _busiest_month(dated, rows["group"]))
    rows["unplaced"] |= ledger.kept & at_sea & month.isna()
    ledger.leave_out(at_sea & month.isna(), "no month, and no dated catch to suggest one")
    ledger.remark(undated, "no month: put in the fishery's busiest", repair=True)

    # River fisheries report by calendar year, even for a run that spans New Year.
    by_calendar = (rows["fate"] == RIVER_CATCH) & (year == rows["run_year"])
    early = by_calendar & (month >= 11) & (birthday_month <= 3)
    late = by_calendar & (month <= 2) & (birthday_month >= 9)
    ledger.remark(early | late, "river catch moved to its run across New Year", repair=True)
    rows["run_year"] += early.astype(int) - late.astype(int)

    rows["year"], rows["month"] = year, month
    ocean_age = year - rows["brood_year"] + (month >= birthday_month)
    rows["age"] = ocean_age.where(at_sea, rows["run_year"] - rows["brood_year"])


def _busiest_month(dated: pd.DataFrame, group: pd.Series) -> pd.Series:
    """Return the month with most tags in each row's fishery group, or else in all of them."""
    by_group = dated.groupby("group")["month"].agg(lambda months: months.mode()[0])
    return group.map(by_group).astype(float).fillna(next(iter(dated["month"].mode()), np.nan))
