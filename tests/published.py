"""Turn each row of a report's agreement table into a test."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from cvchinook.cohort import CORRECTED
from cvchinook.paths import DATA
from cvchinook.published.agreement import KINDS, MISSED, REPRODUCED

#: Our own value in each row that differs from the published one, with the default seed.
_OURS = pd.read_csv(Path(__file__).parent / "frozen" / "missed.csv", index_col="key")["ours"]
#: The corrections without our half tags and projection, which no publication describes.
AS_DESCRIBED = replace(CORRECTED, draw_half_tags=False, project_broods=False)


def keys(report):
    return list(pd.read_csv(DATA / "published" / f"{report}-agreement.csv", dtype=str)["key"])


def assert_as_reported(row):
    """A row is within its tolerance, or says why not and has our recorded value."""
    numbers = f"published {row['published']}, ours {row['ours']}, tolerance {row['tolerance']}"
    assert pd.notna(row["ours"]), numbers
    assert row["kind"] in KINDS
    assert row["within"] == (not row["miss"]), numbers
    if row["cause"]:
        assert row["verdict"] == row["cause"] and row["reason"], numbers
    else:
        assert (row["verdict"] == MISSED) == bool(row["miss"]), numbers
    if row["miss"]:
        assert row["ours"] == pytest.approx(_OURS[row.name], rel=1e-4), numbers


def assert_plain_verdicts_need_no_convention(as_published, corrected):
    """What is called plainly reproduced must hold under the corrected conventions too."""
    plain = corrected[as_published["verdict"] == REPRODUCED]
    assert len(plain) > 20
    assert list(plain.index[~plain["within"]]) == []
