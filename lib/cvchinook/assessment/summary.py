"""A reconstruction in words and a few small tables, for the terminal and the report."""

from __future__ import annotations

import calendar
import textwrap
from typing import TYPE_CHECKING

import pandas as pd

from cvchinook.assessment.coverage import GRAVE, MEANINGS
from cvchinook.assessment.recoveries import REPEATED_KEY
from cvchinook.assessment.settings import years_text
from cvchinook.cohort.recoveries import OCEAN
from cvchinook.rmis.audit import LEFT_OUT, READ

if TYPE_CHECKING:
    from cvchinook.assessment.coverage import Coverage
    from cvchinook.assessment.reconstruction import Reconstruction
    from cvchinook.assessment.recoveries import Screened
    from cvchinook.assessment.releases import Releases
    from cvchinook.cohort import Stock

NO_RULE = "no size limit or length applies: all legal"
ALL_LEGAL = (
    "No size limits were given, so every contacted fish counts as legal, and ocean impact is "
    "landings plus drop-off."
)
LABELS = {
    "early_survival": "Early survival",
    "maturation_rate": "Maturation",
    "ocean_impact_rate": "Ocean impact",
    "srr": "Spawner reduction",
}

_WIDTH = 96
_MOST_NAMED = 5


def notes(
    stock: Stock, releases: Releases, recoveries: Screened, covered: Coverage, audit: pd.DataFrame
) -> list[str]:
    """Return sentences on what was assumed, and on what looks wrong in the records."""
    rows, hatcheries = recoveries.rows, releases.hatcheries
    kept = audit[audit["outcome"] != LEFT_OUT]
    repeated, no_rule = (
        kept.loc[kept["reason"].str.contains(reason, regex=False), "rows"].sum()
        for reason in (REPEATED_KEY, NO_RULE)
    )
    unmatched = rows.loc[rows["decoded"] & (rows["release"] < 0), "tag_code"].value_counts()
    lacking = [
        f"{column} ({meaning})"
        for column, meaning in {
            "tag_status": "every tag code counts as decoded",
            "sample_type": "fish counted twice cannot be found",
            "recovery_id": "copied rows cannot be found",
        }.items()
        if rows[column].isna().all()
    ]
    untagged = releases.rows[["non_cwt_1st_mark_count", "non_cwt_2nd_mark_count"]]
    at_sea, unplaced = recoveries.used["fate"] == OCEAN, rows["unplaced"].sum()
    gaps = [f"{site} in {years_text(years)}" for site, years in covered.absent_sites.items()]
    sentences = {
        ALL_LEGAL: stock.size_limits is None,
        f"No size limit or length applies to {no_rule:,} ocean tags, so every fish contacted "
        "with them counts as legal.": no_rule,
        "No ocean catch is counted, so every ocean impact rate is zero.": not at_sea.any(),
        f"{unplaced:,} recoveries of the stock lack a usable fishery, place or month, so their "
        "fish are missing from the estimates.": unplaced,
        f"These hatcheries are pooled: {_some(hatcheries)}.": len(hatcheries) > 1,
        f"There are no river recoveries in {years_text(covered.empty)}.": covered.empty,
        f"Main return sites report almost none of the stock: {'; '.join(gaps)}.": gaps,
        f"Tag codes that identify no single release: {_some(list(unmatched.index))}.": len(
            unmatched
        ),
        f"{repeated:,} recoveries share an agency, run year and identifier with a different "
        "record. All were kept. If exports overlap and a record was revised, it counts "
        "twice.": repeated,
        f"The recoveries have no {', no '.join(lacking)}.": lacking,
        "The releases give no untagged fish, so counts are of tagged fish alone.": (
            untagged.isna().all(axis=None)
        ),
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def is_sound(estimates: pd.DataFrame) -> pd.Series:
    """Tell which estimates have no flag that points to missing fish."""
    return estimates["flag"].map(lambda flags: GRAVE.isdisjoint(flags.split("; "))).astype(bool)


def typical_rates(found: Reconstruction) -> pd.DataFrame:
    """Return each rate's median and range over the broods or years that `is_sound` passes.

    The oldest age has too few fish to be typical, and natural-origin impact is borrowed.
    """
    estimates = found.estimates[found.estimates["age"].fillna(0) < found.stock.oldest_age]
    rates = estimates[estimates["quantity"].isin(list(LABELS)) & is_sound(estimates)]
    rates = rates[~rates["flag"].str.contains("all assumed to mature")]
    rates = rates[(rates["group"] == "hatchery") | (rates["quantity"] != "ocean_impact_rate")]
    table = rates.groupby(["group", "quantity", "age"], dropna=False, as_index=False)["estimate"]
    table = table.agg(median="median", lowest="min", highest="max", years="size")
    ages = ["" if pd.isna(age) else f", age {age}" for age in table["age"]]
    return table.assign(label=[LABELS[q] + a for q, a in zip(table["quantity"], ages, strict=True)])


def flag_counts(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return each ``flag`` that occurs, with its number of ``estimates`` and its ``meaning``."""
    flags = estimates["flag"].str.split("; ").explode()
    counts = flags[flags != ""].value_counts().reset_index(name="estimates")
    return counts.assign(meaning=counts["flag"].map(MEANINGS).fillna(""))


def text(found: Reconstruction) -> str:
    """Return the summary that the command prints."""
    stock = found.stock
    heading = [
        "SIMULATED DATA: " * found.simulated + stock.name,
        f"Broods {years_text(stock.broods)}, ages {years_text(stock.ages)}, birthday on 1 "
        f"{calendar.month_name[stock.birthday_month]}, "
        f"{found.record['parameters']['draws']:,} draws",
    ]
    flags = [
        _wrapped(f"{each.flag} ({each.estimates:,}). {each.meaning}")
        for each in flag_counts(found.estimates).itertuples()
    ]
    sections = [
        heading,
        _rates(found),
        *(_records(name, rows) for name, rows in found.audit.groupby("table", sort=False)),
        [f"Flags on the {len(found.estimates):,} estimates", *flags] if flags else [],
        ["Notes", *map(_wrapped, found.notes)] if found.notes else [],
    ]
    whole = "\n\n".join("\n".join(lines) for lines in sections if lines)
    printable = "".join(each if each.isprintable() or each == "\n" else " " for each in whole)
    return printable.replace("–", "-")  # some terminals have no dash


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, _WIDTH, initial_indent="  - ", subsequent_indent="    ")


def _rates(found: Reconstruction) -> list[str]:
    table = typical_rates(found)
    if table.empty:
        return ["Every rate has a flag that points to missing fish, so none is summarised here."]
    lines = []
    for group, rates in table.groupby("group"):
        title = f"{str(group).capitalize()} fish, where no flag points to missing fish"
        lines.append(f"{title:<56}{'Median':>9}{'Lowest':>9}{'Highest':>9}{'Years':>7}")
        for rate in rates.itertuples():
            spec = ">9.2%" if rate.quantity == "early_survival" else ">9.1%"
            values = "".join(format(x, spec) for x in (rate.median, rate.lowest, rate.highest))
            lines.append(f"  {rate.label:<54}{values}{rate.years:>7}")
    return lines


def _records(name: object, audit: pd.DataFrame) -> list[str]:
    title = f"Audit of {str(name).replace('_', ' ')}"
    lines = [f"{title:<58}{'Rows':>10}{'Tags':>14}{'Fish':>14}"]
    for row in audit.itertuples():
        first, *rest = textwrap.wrap("" if row.outcome == READ else row.reason, 46) or [""]
        tags, fish = ("" if pd.isna(x) else f"{x:,.0f}" for x in (row.tags, row.fish))
        lines.append(f"  {row.outcome:<10}{first:<46}{row.rows:>10,}{tags:>14}{fish:>14}".rstrip())
        lines += [f"{'':<14}{line}" for line in rest]
    return lines
