"""Set our numbers beside the published ones. Tests, chapters and the scorecard share this."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from cvchinook.paths import DATA

REPRODUCED = "reproduced"
UNDER_CONVENTION = "reproduced under a convention"
MISSED = "missed"
ERRATUM = "erratum"
SUPERSEDED = "superseded"
NO_TEST = "no test"
UNEXPLAINED = "Outside the tolerance with these parameters."

#: What each verdict means.
VERDICTS = {
    REPRODUCED: "The method that the text describes gives the number.",
    UNDER_CONVENTION: "It takes something beyond the text: a choice that is not stated, a "
    "departure in the authors' own results, or a constant taken from them.",
    MISSED: "We get another number.",
    ERRATUM: "The publication seems to be in error, by its own tables, equations or files.",
    SUPERSEDED: "The authors have since published another number.",
    NO_TEST: "Ours passes, but the tolerance is over half of the number itself.",
}

RECOMPUTED = "number"
#: The kinds of row. Only the first is a printed result that we work out again from the start.
KINDS = {
    RECOMPUTED: "Printed numbers, recomputed from records or a model",
    "arithmetic": "Arithmetic on a publication's own printed tables",
    "statement": "Statements: yes or no, a direction, a rank or a bound",
    "file": "The authors' result files, which are not printed",
    "outside": "Another agency's estimates, made by its own method",
    "input": "Inputs that are echoed, and the target of a calibration",
    "hearsay": "Numbers quoted in the press, whose source we have not seen",
    "unsorted": "Rows of a report that an earlier release built",
}


class WithoutFiles(dict[str, float]):
    """Our values, less those that need the authors' result files, which were not fetched."""


def measured(
    ours: Iterable[tuple[str, float]], of_files: Iterable[tuple[str, float]], has_files: bool
) -> dict[str, float]:
    """Return our values by key. ``of_files`` is a generator that reads the authors' files."""
    return dict([*ours, *of_files]) if has_files else WithoutFiles(ours)


def compare(report: str, ours: Mapping[str, float]) -> pd.DataFrame:
    """Judge our values against ``data/published/REPORT-agreement.csv``.

    That table has one published number a row: ``key``, ``kind`` (one of `KINDS`), ``source``
    (where it is printed), ``label``, ``published`` (as printed), ``tolerance`` (absolute, or
    relative if it ends in ``%``), ``convention`` (what must be assumed, beyond the text, to get
    it) and ``miss`` (why ours differs, if it does). ``cause`` is `ERRATUM` or `SUPERSEDED` where
    the fault is the publication's, and ``meant`` is then the value that ours must match, if the
    authors give one elsewhere.

    Parameters
    ----------
    ours
        Our value for every key of the table, and for no other, unless it is `WithoutFiles`.

    Returns
    -------
    pandas.DataFrame
        The table, by key, with ``ours``, ``within``, ``verdict`` and ``reason`` added.
    """
    path = DATA / "published" / f"{report}-agreement.csv"
    table = pd.read_csv(path, index_col="key", dtype=str, keep_default_na=False)
    if isinstance(ours, WithoutFiles):
        table = table[table.index.isin(ours)].copy()
    if unmatched := set(table.index) ^ set(ours):
        raise KeyError(f"{path.name} and the measured values differ in {sorted(unmatched)}")
    table["published"] = table["published"].astype(float)
    table["ours"] = pd.Series({key: float(value) for key, value in ours.items()})
    meant = pd.to_numeric(table["meant"])

    def near(value: pd.Series) -> pd.Series:
        return (table["ours"] - value).abs() <= _allowed(table["tolerance"], value)

    within = table["within"] = near(table["published"])
    as_explained = within.where(table["miss"] == "", meant.isna() | near(meant))
    loose = _allowed(table["tolerance"], table["published"]) > table["published"].abs() / 2
    loose &= table["kind"].isin([RECOMPUTED, "arithmetic"])
    table["verdict"] = np.select(
        [(table["cause"] != "") & as_explained, ~within, loose, table["convention"] != ""],
        [table["cause"], MISSED, NO_TEST, UNDER_CONVENTION],
        REPRODUCED,
    )
    table["reason"] = table["convention"].where(within, table["miss"].replace("", UNEXPLAINED))
    return table


def _allowed(tolerance: pd.Series, value: pd.Series) -> pd.Series:
    size = tolerance.str.rstrip("%").astype(float)
    return size.mask(tolerance.str.endswith("%"), size / 100 * value.abs())


def summary(table: pd.DataFrame) -> str:
    """Count the verdicts in a sentence or two, with the recomputed numbers apart from the rest."""
    words = {
        REPRODUCED: "reproduced",
        UNDER_CONVENTION: "reproduced only under a stated convention",
        MISSED: "missed",
        ERRATUM: "put down to errata",
        SUPERSEDED: "since revised by the authors",
        NO_TEST: "too loosely bounded to be a test",
    }

    def counted(rows: pd.DataFrame) -> str:
        counts = rows["verdict"].value_counts()
        return ", ".join(f"{counts[each]} {words[each]}" for each in VERDICTS if each in counts)

    is_number = table["kind"] == RECOMPUTED
    numbers, others = table[is_number], table[~is_number]
    sentences = []
    if len(numbers):
        sentences.append(f"We recompute {len(numbers)} printed numbers: {counted(numbers)}.")
    if len(others):
        missed = int((others["verdict"] == MISSED).sum())
        sentences.append(
            f"Of {len(others)} weaker checks, such as statements and arithmetic on printed tables, "
            f"we miss {missed or 'none'}."
        )
    return " ".join(sentences)
