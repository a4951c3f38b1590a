"""Which recoveries count, where and when each fish died, and for how many fish it stands."""

import numpy as np
import pandas as pd

from cvchinook.cohort.stock import ESCAPEMENT, GROUNDS, MONTHS, OCEAN, RIVER_CATCH, YOUNGEST_AGE
from cvchinook.rmis import fisheries, layouts, tag_codes
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.copies import leave_out_copies
from cvchinook.rmis.layouts import CODE, by_value, plain_name
from cvchinook.rmis.releases import Releases
from cvchinook.rmis.rules import Rules

REPLACED = "replaced by spawning_ground_tags"
VOLUNTEERED = "already counted (sample type 5)"
TERMINAL = "caught in a terminal fishery: counted as mature"
BELIEVABLE_AGE = 10

_DECODED = 1
_STATUS = {
    2: "no tag",
    3: "tag lost",
    4: "tag unreadable",
    7: "tag unresolved",
    8: "head not processed",
    9: "blank or agency-only wire",
}
_ALREADY_SAMPLED = 5
_PERIODS_THAT_ARE_MONTHS = (4, 5)
_MARK_SELECTIVE = ("S", "s", "Y", "y")  # older exports write Y
_UNDERSTATED = 3
_INCREDIBLE = 0.001
_MONTHS_AFTER_A_RUN = 8  # by then, fish in the river belong to the next run


def judge_recoveries(
    recoveries: pd.DataFrame, releases: Releases, rules: Rules
) -> tuple[pd.DataFrame, Audit]:
    """Apply the rules to each recovery, in the order in which the audit gives them.

    Returns
    -------
    rows
        Every recovery, with the columns that each rule below adds.
    audit
        Which of them count, and why the others do not.
    """
    rows = layouts.conform(recoveries, layouts.RECOVERIES).reset_index(drop=True)
    audit = Audit("recoveries", len(rows))
    _join_releases(rows, audit, releases, rules)
    leave_out_copies(rows, audit)
    _give_fate(rows, audit, rules)
    _give_expansion(rows, audit, rules)
    _give_date_and_age(rows, audit, releases.birthday.month, rules)
    audit.leave_out(rows["age"] < YOUNGEST_AGE, f"younger than age {YOUNGEST_AGE}")
    audit.leave_out(rows["age"] > BELIEVABLE_AGE, f"older than {BELIEVABLE_AGE}: a wrong code")
    return rows, audit


def _join_releases(rows: pd.DataFrame, audit: Audit, releases: Releases, rules: Rules) -> None:
    """Keep the stock's decoded tags. Add ``decoded``, ``release`` and what the release tells."""
    status = rows["tag_status"].fillna(_DECODED)
    for code in sorted(set(status.unique()) - {_DECODED}):
        audit.leave_out(status == code, f"{_STATUS.get(code, 'not decoded')} (status {code:.0f})")
    audit.leave_out(rows["tag_code"].isna(), "no tag code")
    rows["decoded"] = audit.kept
    match = tag_codes.match_codes(rows["tag_code"].where(rows["decoded"]), releases.rows[CODE])
    release = rows["release"] = match["release"]
    audit.leave_out(release == tag_codes.AMBIGUOUS, "damaged tag code fits several releases")
    audit.leave_out(release == tag_codes.UNMATCHED, "tag code matches no release")
    if match["damaged"].any():
        intact = match["damaged"] & rows["tag_code"].str.fullmatch(tag_codes.INTACT)
        spoilt = np.isin(np.arange(len(releases.rows)), release[intact])
        spoilt &= ~releases.rows[CODE].str.fullmatch(tag_codes.INTACT).to_numpy()
        releases.audit.remark(spoilt, tag_codes.RESTORED, repair=True)
        of_spoilt = intact & spoilt[release.clip(lower=0)]
        audit.remark(match["damaged"] & ~of_spoilt, tag_codes.RESTORED, repair=True)
        restored = releases.rows[CODE].to_numpy()[release.clip(lower=0)]
        rows["tag_code"] = rows["tag_code"].mask(match["damaged"] & (release >= 0), restored)
    audit.leave_out(~releases.audit.kept[release.clip(lower=0)], "its release is left out")
    own = releases.rows[["brood_year", "tagged_share", "hatchery", "clipped", "tagged"]]
    own = own.reset_index(drop=True).reindex(release).set_axis(rows.index)
    for name in ("brood_year", "tagged_share", "hatchery"):
        rows[name] = own[name]
    if rules.tagged_share == "clipped":
        _judge_unclipped(rows, audit, 1 - own["clipped"] / own["tagged"])


def _judge_unclipped(rows: pd.DataFrame, audit: Audit, unclipped_share: pd.Series) -> None:
    """Leave out the unclipped fish of partly clipped releases, unless the marks are not credible.

    The tagged share counts clipped fish, so their unclipped siblings are already spoken for. But
    some agencies write 0000 where they recorded no mark, which gives far too many.
    """
    partly = audit.kept & (unclipped_share > 0) & (unclipped_share < 1)
    unclipped = partly & (rows["recorded_mark"] < 1000)
    if not unclipped.any():
        return
    fish = pd.DataFrame({"found": unclipped, "expected": unclipped_share})[partly]
    keys = [rows.loc[partly, name] for name in ("reporting_agency", "run_year", "fishery")]
    sums = fish.groupby(keys, dropna=False).transform("sum").astype(float)
    doubted = unclipped & (sums["found"] > 1).reindex(rows.index, fill_value=False)
    if doubted.any():
        from scipy.special import gammainc  # slow to import

        # The Poisson chance of finding so many, even if the releases understate their share.
        chance = gammainc(sums["found"], _UNDERSTATED * sums["expected"])
        doubted &= (chance < _INCREDIBLE).reindex(rows.index, fill_value=False)
    audit.leave_out(unclipped & ~doubted, "unclipped fish of a partly clipped release")
    audit.remark(doubted, "recorded as unclipped far too often: taken as clipped", repair=True)


def _give_fate(rows: pd.DataFrame, audit: Audit, rules: Rules) -> None:
    """Add the fishery's ``group``, ``fate``, ``place``, ``unplaced`` and ``mark_selective``."""
    code = rows["fishery"]
    group = rows["group"] = by_value(code, fisheries.grouping(rules.fisheries).get).astype(str)
    for name, reason in fisheries.IGNORED.items():
        audit.leave_out(group == name, reason)
    if rules.counted_fisheries:
        uncounted = code.notna() & ~code.isin(rules.counted_fisheries)
        audit.leave_out(uncounted, "not one of the counted fisheries")
    wanted = audit.kept
    audit.leave_out(code.isna(), "no fishery code")
    for each in sorted(code[audit.kept & group.isna()].unique()):
        audit.leave_out(code == each, f"fishery {each:.0f} is in no group")
    returned = by_value(group, fisheries.RETURNS.get).astype(str)
    rows["fate"] = returned.fillna(fisheries.fate_of_catch(rows))
    audit.leave_out(rows["fate"].isna(), "no location code to tell sea from river")
    rows["unplaced"] = wanted & ~audit.kept
    rows["place"] = by_value(rows["recovery_location_name"], plain_name).astype(str)
    rows["mark_selective"] = rows["adclip_selective_fishery"].isin(_MARK_SELECTIVE)
    if rules.spawning_ground_tags is not None:
        audit.leave_out(rows["fate"] == GROUNDS, REPLACED)


def _give_expansion(rows: pd.DataFrame, audit: Audit, rules: Rules) -> None:
    """Add the ``expansion``, and whether it is ``imputed`` later or the tag is ``unexpanded``."""
    number, adjusted = rows["estimated_number"], np.zeros(len(rows), bool)
    for stated in rules.adjustment("set expansion").itertuples():
        these = (rows["run_year"] == stated.year) & (rows["place"] == stated.place)
        these &= rows["fate"] == GROUNDS
        number, adjusted = number.mask(these, stated.value), adjusted | these
    audit.remark(adjusted, "expansion set by an adjustment", repair=True)
    audit.leave_out(rows["sample_type"] == _ALREADY_SAMPLED, VOLUNTEERED)
    imputed = (rows["fate"] == OCEAN) & ~(number > 0) & (rules.blank_expansions == "similar")
    audit.leave_out((number == 0) & ~imputed, "expansion is zero")
    blank = number.isna() & ~imputed
    rows["imputed"], rows["unexpanded"] = imputed, audit.kept & blank
    if rules.blank_expansions == "leave out":
        audit.leave_out(blank, "no expansion")
    audit.remark(imputed, "no expansion: taken from similar tags", repair=True)
    audit.remark(blank, "no expansion: counted as 1", repair=True)
    audit.remark((number < 1) & ~imputed, "expansion below 1, used as it stands")
    rows["expansion"] = number.fillna(1.0)


def _give_date_and_age(rows: pd.DataFrame, audit: Audit, birthday_month: int, rules: Rules) -> None:
    """Add ``year``, ``month`` and ``age``, and give river fish their true run year."""
    year, month = layouts.year_and_month(rows["recovery_date"])
    year, at_sea = year.fillna(rows["run_year"]), rows["fate"] == OCEAN
    audit.leave_out((year - rows["run_year"]).abs() > 1, "date and run year are years apart")

    period = rows["period"].where(rows["period_type"].isin(_PERIODS_THAT_ARE_MONTHS))
    from_period = at_sea & month.isna() & period.between(1, MONTHS)
    audit.remark(from_period, "month taken from the sampling period", repair=True)
    month = month.mask(from_period, period)
    undated = at_sea & month.isna()
    if undated.any():
        dated = audit.kept & at_sea & ~undated
        month[undated] = _busiest_month(month[dated], rows["group"][dated], rows["group"][undated])
    rows["unplaced"] |= audit.kept & at_sea & month.isna()
    audit.leave_out(at_sea & month.isna(), "no month, and no dated catch to suggest one")
    audit.remark(undated, "no month: put in the fishery's busiest", repair=True)
    if rules.terminal_fisheries is not None:
        terminal = at_sea & fisheries.is_terminal(rows, month, rules.terminal_fisheries)
        audit.remark(terminal, TERMINAL)
        rows["fate"], at_sea = rows["fate"].mask(terminal, RIVER_CATCH), at_sea & ~terminal

    # River fisheries report by calendar year even for a run that spans New Year, and so do some
    # hatcheries and surveys.
    caught = rows["fate"] == RIVER_CATCH
    escaped = rows["fate"].isin(ESCAPEMENT) & rules.escapement_by_date
    by_calendar = (caught | escaped) & (year == rows["run_year"])
    early = by_calendar & (month >= birthday_month + _MONTHS_AFTER_A_RUN) & (birthday_month <= 3)
    late = by_calendar & (month <= 2) & (birthday_month >= 9)
    audit.remark(
        (early | late) & caught, "river catch moved to its run across New Year", repair=True
    )
    audit.remark((early | late) & escaped, "spawner moved to its run across New Year", repair=True)
    rows["run_year"] += early.astype(int) - late.astype(int)

    rows["year"], rows["month"] = year, month
    ocean_age = year - rows["brood_year"] + (month >= birthday_month)
    rows["age"] = ocean_age.where(at_sea, rows["run_year"] - rows["brood_year"])


def _busiest_month(months: pd.Series, groups: pd.Series, wanted: pd.Series) -> pd.Series:
    """Return the month with most tags in each wanted fishery group, or else in all of them."""
    by_group = months.groupby(groups).agg(lambda each: each.mode()[0])
    return wanted.map(by_group).astype(float).fillna(next(iter(months.mode()), np.nan))
