"""Set our numbers beside the published ones. Tests, chapters and the scorecard share this."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from cvchinook.paths import DATA

REPRODUCED = "reproduced"
UNDER_CONVENTION = "reproduced under a convention"
MISSED = "missed"
UNEXPLAINED = "Outside the tolerance with these parameters."


class WithoutFiles(dict[str, float]):
    """Our values, less those that need the authors' result files, which were not fetched."""


def measured(
    ours: Iterable[tuple[str, float]], of_files: Iterable[tuple[str, float]], has_files: bool
) -> dict[str, float]:
    """Return our values by key. ``of_files`` is a generator that reads the authors' files."""
    return dict([*ours, *of_files]) if has_files else WithoutFiles(ours)


def compare(report: str, ours: Mapping[str, float]) -> pd.DataFrame:
    """Judge our values against ``data/published/REPORT-agreement.csv``.

    That table has one published number a row: ``key``, ``source`` (where it is printed),
    ``label``, ``published``, ``tolerance`` (absolute, or relative if it ends in ``%``),
    ``convention`` (what must be assumed, beyond the text, to get it) and ``miss`` (why it
    cannot be reproduced, if so).

    Parameters
    ----------
    ours
        Our value for every key of the table, and for no other, unless it is `WithoutFiles`.

    Returns
    -------
    pandas.DataFrame
        The table, by key, with ``ours``, ``verdict`` and ``reason`` added.
    """
    path = DATA / "published" / f"{report}-agreement.csv"
    table = pd.read_csv(path, index_col="key", dtype=str, keep_default_na=False)
    if isinstance(ours, WithoutFiles):
        table = table[table.index.isin(ours)].copy()
    if unmatched := set(table.index) ^ set(ours):
        raise KeyError(f"{path.name} and the measured values differ in {sorted(unmatched)}")
    table["published"] = table["published"].astype(float)
    table["ours"] = pd.Series({key: float(value) for key, value in ours.items()})
    allowed = table["tolerance"].str.rstrip("%").astype(float)
    relative = table["tolerance"].str.endswith("%")
    allowed = allowed.mask(relative, allowed / 100 * table["published"].abs())
    within = (table["ours"] - table["published"]).abs() <= allowed
    table["verdict"] = np.select(
        [~within, table["convention"] != ""], [MISSED, UNDER_CONVENTION], REPRODUCED
    )
    table["reason"] = table["convention"].where(within, table["miss"].replace("", UNEXPLAINED))
    return table
