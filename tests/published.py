"""Turn each row of a report's agreement table into a test."""

import pandas as pd

from cvchinook.agreement import MISSED
from cvchinook.paths import DATA


def keys(report):
    return list(pd.read_csv(DATA / "published" / f"{report}-agreement.csv", dtype=str)["key"])


def assert_as_reported(row):
    """A row is within its tolerance, unless it is reported as a miss; then it must be one."""
    numbers = f"published {row['published']}, ours {row['ours']}, tolerance {row['tolerance']}"
    assert pd.notna(row["ours"]), numbers
    assert (row["verdict"] == MISSED) == bool(row["miss"]), numbers
