"""Find the fish that are recorded twice, within an export or in exports that overlap."""

import re
from itertools import combinations
from pathlib import Path

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.layouts import DESCRIPTIVE, by_value, plain_name

COPY = "copy of an earlier row"
SUPERSEDED = "superseded by a revised record in a newer export"
UNIDENTIFIED_COPY = "in a newer export too, under a ruined or missing identifier"
REPEATED_KEY = "shares its identifier with a different record"
LOOKS_ALIKE = "has no identifier, and looks like a row of another export"

_KEY = ["reporting_agency", "run_year", "recovery_id"]
#: Many true fish share these, so they identify none.
_EVENT = ["release", "run_year", "recovery_date", "fishery"]
_DETAILS = [
    *("release", "recovery_date", "fishery", "estimated_number", "recovery_location_code"),
    *("sampling_site", "sample_type", "recorded_mark"),
]
#: A spreadsheet turns some identifiers into dates, and long ones into powers of ten.
_RUINED = r"^\d+-[A-Z]{3}(?:-\d+)?$|^[A-Z]{3}-\d+$|^\d+/\d+/\d+|^\d{4}-\d\d-\d\d|E\+\d+$"
#: Exports with no identifiers are taken to overlap if this share of one's rows look alike.
_MOSTLY_ALIKE = 0.8


def leave_out_copies(rows: pd.DataFrame, audit: Audit) -> None:
    """Count each fish once. Across exports, the newer record stands."""
    if "file" in rows and rows["file"].nunique() > 1:
        records = _comparable(rows, audit)
        for older, newer in combinations(oldest_first(rows), 2):
            kept = records[audit.kept[records.index]]
            _compare_exports(kept[kept["file"] == older], kept[kept["file"] == newer], audit)
    _leave_out_identical_rows(rows, audit)


def oldest_first(rows: pd.DataFrame) -> list[str]:
    """Order the exports: by ``old`` or ``new`` in their names, then by their last run year.

    Failing that, the one given later is the newer. A file's own date changes when it is re-saved.
    """
    last_year = rows.groupby("file", sort=False)["run_year"].max()

    def age(file: str) -> tuple[int, float]:
        words = set(re.findall("[a-z]+", Path(file).stem.lower()))
        return len(words & {"new", "newer"}) - len(words & {"old", "older"}), last_year[file]

    return sorted(last_year.index, key=age)


def _comparable(rows: pd.DataFrame, audit: Audit) -> pd.DataFrame:
    """Return the stock's records, without the differences that a spreadsheet makes."""
    records = rows.loc[audit.kept, ["file", *_KEY, *_DETAILS]]
    for name in ("reporting_agency", "recovery_id", "recovery_location_code", "sampling_site"):
        records[name] = by_value(records[name], _bare).astype(str)
    return records


def _bare(code: str) -> str:
    return plain_name(code).removesuffix(".0").lstrip("0")


def _compare_exports(older: pd.DataFrame, newer: pd.DataFrame, audit: Audit) -> None:
    in_both = [name for name in older if older[name].notna().any() and newer[name].notna().any()]
    details = [name for name in _DETAILS if name in in_both]
    overlap = False
    if "recovery_id" in in_both:
        key = [name for name in _KEY if name in in_both]
        # One more field must agree, since some people number the rows of each file from 1.
        for also in (details, ["release", "fishery"], ["release", "recovery_date"]):
            left, right = _pairs(older.dropna(subset="recovery_id"), newer, [*key, *also])
            audit.leave_out(_mask(audit, left), COPY if also is details else SUPERSEDED)
            older, newer, overlap = older.drop(left), newer.drop(right), overlap or len(left) > 0
    if overlap:
        _pair_unidentified(older, newer, audit)
    elif older["recovery_id"].isna().any() or newer["recovery_id"].isna().any():
        _check_unidentified(older, newer, audit)


def _pairs(
    older: pd.DataFrame, newer: pd.DataFrame, fields: list[str]
) -> tuple[pd.Index, pd.Index]:
    """Return the rows of each that agree in some fields, matched one to one."""

    def numbered(table: pd.DataFrame) -> pd.DataFrame:
        repeat = table.groupby(fields, dropna=False).cumcount()
        return table[fields].assign(repeat=repeat, row=table.index)

    pairs = numbered(older).merge(numbered(newer), on=[*fields, "repeat"])
    return pd.Index(pairs["row_x"]), pd.Index(pairs["row_y"])


def _pair_unidentified(older: pd.DataFrame, newer: pd.DataFrame, audit: Audit) -> None:
    """Match the rows whose identifier is missing or ruined to those that look like them."""

    def unidentified(records: pd.DataFrame) -> pd.DataFrame:
        return records[records["recovery_id"].str.contains(_RUINED, na=True)]

    left, right = _pairs(unidentified(older), newer, _EVENT)
    more, _ = _pairs(older.drop(left), unidentified(newer.drop(right)), _EVENT)
    audit.leave_out(_mask(audit, left.union(more)), UNIDENTIFIED_COPY)


def _check_unidentified(older: pd.DataFrame, newer: pd.DataFrame, audit: Audit) -> None:
    """Refuse exports that seem to overlap in some year, if no identifier can show it."""
    left, _ = _pairs(older, newer, _EVENT)
    alike = older.loc[left, "run_year"].value_counts()
    fewer = older["run_year"].value_counts().combine(newer["run_year"].value_counts(), min, 0)
    if len(left) and len(left) >= _MOSTLY_ALIKE * fewer[alike.index].sum():
        raise InputError(
            f"{older['file'].iloc[0]} and {newer['file'].iloc[0]} both seem to hold "
            f"{len(left):,} recoveries, and without a recovery_id in each they would count twice. "
            "Export that column too, or give files that do not overlap."
        )
    audit.remark(_mask(audit, left), LOOKS_ALIKE)


def _mask(audit: Audit, rows: pd.Index) -> pd.Series:
    return pd.Series(pd.RangeIndex(len(audit.kept)).isin(rows))


def _leave_out_identical_rows(rows: pd.DataFrame, audit: Audit) -> None:
    """Drop only identical rows that carry an identifier: most true records look alike."""
    keys = rows.loc[audit.kept & rows["recovery_id"].notna(), _KEY]
    sharing = rows.loc[keys.index[keys.duplicated(keep=False)]]
    if sharing.empty:
        return
    sharing["recovery_location_code"] = by_value(sharing["recovery_location_code"], plain_name)
    copies = sharing.duplicated([*_KEY, *_DETAILS, *DESCRIPTIVE])
    audit.leave_out(_mask(audit, sharing.index[copies]), COPY)
    rest = sharing[~copies]
    audit.remark(_mask(audit, rest.index[rest.duplicated(_KEY, keep=False)]), REPEATED_KEY)
