"""Sentences on what looks wrong in a stock's RMIS records."""

from collections.abc import Sequence
from typing import Self

import pandas as pd

from cvchinook.rmis.audit import LEFT_OUT
from cvchinook.rmis.copies import REPEATED_KEY, SUPERSEDED, oldest_first
from cvchinook.rmis.fisheries import is_terminal
from cvchinook.rmis.layouts import UNTAGGED
from cvchinook.rmis.rules import Rules
from cvchinook.rmis.tag_codes import RESTORED

_MOST_NAMED = 5
#: What follows when the recoveries lack a column.
_WITHOUT = {
    "tag_status": "every tag is assumed to have been read correctly",
    "sample_type": "fish that were counted twice cannot be identified",
    "recovery_id": "duplicate rows cannot be identified",
}


class Advised(str):
    """A note that ends with what to do about it. A report for others shows only its ``finding``."""

    finding: str

    def __new__(cls, finding: str, advice: str = "") -> Self:
        note = super().__new__(cls, f"{finding} {advice}".strip())
        note.finding = finding
        return note


def on_records(
    releases: pd.DataFrame, recoveries: pd.DataFrame, audit: pd.DataFrame, unmatched: pd.DataFrame
) -> list[str]:
    """Return the notes on the two tables, as the rules left them."""
    notes = []
    if unplaced := recoveries["unplaced"].sum():
        notes.append(
            f"{unplaced:,} recoveries of the stock lack a usable fishery, place or month, so their "
            "fish are missing from the estimates."
        )
    if len(unmatched):
        codes = first_few(unmatched["tag_code"].tolist())
        notes.append(f"These recovered tag codes do not identify a single release: {codes}.")
    kept = audit[audit["outcome"] != LEFT_OUT]
    if repeated := kept.loc[kept["reason"].str.contains(REPEATED_KEY), "rows"].sum():
        notes.append(
            f"{repeated:,} recoveries share an agency, run year and identifier with a different "
            "record. They are not exact copies, so all of them were kept."
        )
    restored = kept[(kept["table"] == "releases") & kept["reason"].str.contains(RESTORED)]
    if len(restored):
        notes.append(
            f"Tag codes are damaged in {releases.attrs.get('file', 'the releases')}, probably "
            "because a spreadsheet read them as numbers. Number of codes restored: "
            f"{restored['rows'].sum():,}."
        )
    if revised := audit.loc[audit["reason"] == SUPERSEDED, "rows"].sum():
        finding = (
            f"{revised:,} recoveries differ between exports, and the newer record is used. From "
            f"oldest to newest, the exports are taken to be {', '.join(oldest_first(recoveries))}."
        )
        advice = 'If that order is wrong, put "old" or "new" in the names of the files.'
        notes.append(Advised(finding, advice))
    lacking = [name for name in _WITHOUT if recoveries[name].isna().all()]
    if lacking:
        sentences = (f"The recoveries have no {name}, so {_WITHOUT[name]}." for name in lacking)
        notes.append(" ".join(sentences))
    if all(releases[f"{mark}_count"].isna().all() for mark in UNTAGGED):
        notes.append(
            "The releases give no numbers of untagged fish, so the estimates count tagged fish "
            "alone."
        )
    return notes


def on_adjustments(rules: Rules, releases: pd.DataFrame, recoveries: pd.DataFrame) -> list[str]:
    """Name the adjustments whose place and year no record has, as after a misspelling."""
    concerned = {
        "pool brood": (releases["hatchery"], releases["brood_year"]),
        "set expansion": (recoveries["place"], recoveries["run_year"]),
        "scale to count": (recoveries["place"], recoveries["run_year"]),
    }
    idle = []
    for rule, (place, year) in concerned.items():
        for stated in rules.adjustment(rule).itertuples():
            if not ((place == stated.place) & (year == stated.year)).any():
                idle.append(f"{rule} ({stated.place}, {stated.year:.0f})")
    if not idle:
        return []
    return [f"These adjustments match no record, so they change nothing: {first_few(idle)}."]


def on_terminal_fisheries(rules: Rules, recoveries: pd.DataFrame) -> list[str]:
    """Name the terminal fisheries in which none of the recoveries was made."""
    if rules.terminal_fisheries is None:
        return []
    table = rules.terminal_fisheries.reindex(columns=["location_code", "place"]).drop_duplicates()
    idle = [
        " ".join(stated.dropna())
        for place, (_, stated) in enumerate(table.iterrows())
        if not is_terminal(recoveries, recoveries["month"], table.iloc[[place]]).any()
    ]
    if not idle:
        return []
    return [f"These terminal fisheries match no record, so they change nothing: {first_few(idle)}."]


def first_few(names: Sequence[str]) -> str:
    """List five names at most, and say how many more there are."""
    listed, more = ", ".join(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return f"{listed} and {more:,} more" if more > 0 else listed
