"""Read the agency's capture histories, chops and covariates, and audit every row."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.mark_recapture.survey import CHOPPED, Array, Survey
from cvchinook.reading import Column, refuse
from cvchinook.reading.header import header_key
from cvchinook.reading.table import read_header, read_records
from cvchinook.rmis.audit import Audit

FEWEST_SURVEYS = 3

_SURVEY_WORDS = ("x", "survey", "week", "period")
_SURVEY = re.compile(rf"(?:{'|'.join(_SURVEY_WORDS)})?([0-9]{{1,3}})")
_TAG = Column("DiscTag", aliases=("tag", "tag id", "tag number", "id"), blank=True, code=True)
_SEXES = {"F": 1.0, "Female": 1.0, "M": 0.0, "Male": 0.0, "U": np.nan, "Unknown": np.nan}
_COVARIATES = [
    _TAG,
    Column("sex", optional=True, choices=tuple(_SEXES)),
    Column("length", "number", ("fork length", "FL"), optional=True, minimum=0),
]
_MOST_FOLD = 5  # from the median length


def read_survey(
    histories: Path,
    chops: Path,
    covariates: Path | None = None,
    gaps: Path | Sequence[float] | None = None,
) -> Survey:
    """Read one survey. ``docs/inputs/escapement.md`` describes the files and their rules."""
    table, codes = _by_survey(histories, [_TAG], CHOPPED)
    seen, chopped = codes > 0, codes == CHOPPED
    audit = Audit("capture histories", len(codes))
    audit.leave_out(~seen.any(axis=1), "never seen")
    if not audit.kept.any():
        raise InputError(f"{histories}: no carcass was seen in any survey.")
    after_chop = seen & (chopped.cumsum(axis=1) > chopped)
    audit.remark(after_chop.any(axis=1), "seen again after being chopped")
    audit.remark((seen.sum(axis=1) == 1) & chopped.any(axis=1), "chopped at first sight")
    tags = table[_TAG.name].str.upper().str.lstrip("0")
    audit.remark(table[_TAG.name].isna(), "no tag number")
    audit.remark(tags.notna() & tags.duplicated(keep=False), "shares its tag number with another")

    known, audits = pd.DataFrame(np.nan, table.index, ["sex", "length"]), []
    if covariates is not None:
        known, of_covariates = _covariates(covariates, tags)
        audits.append(of_covariates)
        for name in known.columns[known.notna().any()]:
            audit.remark(known[name].isna(), f"no {name}: taken as average", repair=True)
    audit_table = pd.concat([audit.totals(use="tagged carcass"), *audits], ignore_index=True)
    return Survey(
        histories=codes[audit.kept],
        chops=_chops(chops, codes.shape[1]),
        gaps=_gaps(gaps, codes.shape[1]),
        covariates=known[audit.kept].reset_index(drop=True),
        audit=audit_table.drop(columns=["tags", "fish"]),
    )


def _by_survey(path: Path, others: list[Column], most: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Read a table with a column for each survey, headed by its number."""

    def survey(number: int) -> Column:
        aliases = tuple(f"{word}{number}" for word in _SURVEY_WORDS)
        return Column(str(number), "integer", aliases, minimum=0, maximum=most)

    keys = map(header_key, read_header(path, [*others, survey(1)]))
    numbers = [int(match[1]) for match in map(_SURVEY.fullmatch, keys) if match]
    surveys = [survey(number) for number in range(1, max(*numbers, FEWEST_SURVEYS) + 1)]
    table = read_records(path, [*others, *surveys])
    return table, table[[each.name for each in surveys]].to_numpy(int)


def _chops(path: Path, surveys: int) -> Array:
    table, counts = _by_survey(path, [], 10_000_000)
    refuse(table, pd.Series(np.arange(len(table)) > 0), "1", "the chops must be one row")
    if counts.shape[1] != surveys:
        raise InputError(
            f"{path}: there are {counts.shape[1]} surveys here, but {surveys} in the histories."
        )
    return counts[0].astype(float)


def _covariates(path: Path, tags: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each history's sex and length, joined by tag, and the audit of the file."""
    table = read_records(path, _COVARIATES)
    if table[["sex", "length"]].isna().all(axis=None):
        raise InputError(f"{path}: there is no column sex or length, or both are blank.")
    length = table["length"].where(table["length"] > 0)
    far = (length > _MOST_FOLD * length.median()) | (length < length.median() / _MOST_FOLD)
    refuse(table, far, "length", f"is in another unit than the median, {length.median():g}")
    rows = pd.DataFrame({"sex": table["sex"].map(_SEXES).astype(float), "length": length})
    rows["tag"] = table[_TAG.name].str.upper().str.lstrip("0")
    audit = Audit("covariates", len(rows))
    audit.leave_out(rows["tag"].isna() | ~rows["tag"].isin(tags), "its tag has no history")
    audit.leave_out(rows.duplicated(), "repeats an earlier row")
    differing = rows["tag"].where(audit.kept).duplicated(keep=False)
    audit.leave_out(differing, "another row gives this tag other values")
    joined = rows[audit.kept].set_index("tag").reindex(tags).set_axis(tags.index)
    return joined, audit.totals(use="joined by tag")


def _gaps(given: Path | Sequence[float] | None, surveys: int) -> Array:
    if given is None:
        return np.ones(surveys - 1)
    place = "The gaps"
    if isinstance(given, Path):
        table = read_records(given, [Column("gap", "number", ("interval", "intervals", "days"))])
        refuse(table, table["gap"] <= 0, "gap", "must be above 0")
        place, given = str(given), table["gap"].tolist()
    gaps = np.asarray(given, float)
    if gaps.shape != (surveys - 1,) or not (np.isfinite(gaps) & (gaps > 0)).all():
        raise InputError(f"{place}: {surveys} surveys need {surveys - 1} gaps, each above 0.")
    return gaps
