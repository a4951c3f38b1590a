"""Turn each row of a report's agreement table into a test."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cvchinook.cohort import CORRECTED
from cvchinook.paths import DATA
from cvchinook.published.agreement import KINDS, MISSED, REPRODUCED

#: Our own value in each row that differs from the published one, with the default seed. A value
#: that rests on random draws also has a ``standard_error``, which ``monte_carlo_error.py`` records.
MISSED_FILE = Path(__file__).parent / "frozen" / "missed.csv"
#: Each standard error is a standard deviation over this many seeds.
SEEDS = 20
#: The probability that chance alone fails one row. Over some twenty rows it is about 1%.
_FALSE_ALARM = 0.0005
_RECORDED = pd.read_csv(MISSED_FILE, index_col="key")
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
        _assert_as_recorded(row, numbers)


def _assert_as_recorded(row, numbers):
    """Our value is the recorded one, to within its Monte Carlo error if it rests on random draws.

    Another version of NumPy may give other draws from the same seed. The value and its record are
    then two independent results, whose difference has √2 times the standard error of either. That
    error is itself estimated, so the multiplier is from Student's t.

    The value must also miss the published number on the recorded side. That is the only effective
    check of the forecasting row ``VarMat/mean``, in which a few extreme replicates move the mean
    by orders of magnitude from one seed to the next.
    """
    recorded, error = _RECORDED.loc[row.name, ["ours", "standard_error"]]
    if pd.isna(error):
        assert row["ours"] == pytest.approx(recorded, rel=1e-4), numbers
    else:
        allowed = stats.t.isf(_FALSE_ALARM / 2, SEEDS - 1) * np.sqrt(2) * error
        assert row["ours"] == pytest.approx(recorded, abs=allowed), numbers
        assert (row["ours"] > row["published"]) == (recorded > row["published"]), numbers


def assert_plain_verdicts_need_no_convention(as_published, corrected):
    """What is called plainly reproduced must hold under the corrected conventions too."""
    plain = corrected[as_published["verdict"] == REPRODUCED]
    assert len(plain) > 20
    assert list(plain.index[~plain["within"]]) == []
