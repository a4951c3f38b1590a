"""The one writer of simulated tags and scales, which the three tagged-stock examples share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.cohort.simulate import misread
from cvchinook.cohort.stock import GROUNDS, HATCHERY, OCEAN, RIVER_CATCH, Array
from cvchinook.writing import write_text

#: The RMIS code of each ocean fishery, and of each fate in the river.
FISHERY_CODES = {"troll": 10, "sport": 40, RIVER_CATCH: 46, HATCHERY: 50, GROUNDS: 54}
_DAY = 15


def release_rows(
    tag_code: Any, brood_year: Any, released: Any, tagged: Any, **columns: Any
) -> pd.DataFrame:
    """Return RMIS releases, one a code, whose tagged fish are all clipped."""
    return pd.DataFrame(
        {
            "tag_code_or_release_id": tag_code,
            "brood_year": brood_year,
            **columns,
            "cwt_1st_mark": "5000",
            "cwt_1st_mark_count": tagged,
            "cwt_2nd_mark_count": 0,
            "non_cwt_1st_mark": "0000",
            "non_cwt_1st_mark_count": released - tagged,
            "non_cwt_2nd_mark_count": 0,
        }
    )


def recovery_rows(
    tags: pd.DataFrame, tag_code: pd.Series, river_month: int, **columns: Any
) -> pd.DataFrame:
    """Return RMIS recoveries, one for each of the tags that `sample_tags` found."""
    at_sea = tags["fate"] == OCEAN
    month = tags["month"].where(at_sea, river_month)
    return pd.DataFrame(
        {
            "tag_code": tag_code,
            "run_year": tags["run_year"].astype(int),
            "recovery_date": (10_000 * tags["run_year"] + 100 * month + _DAY).astype(int),
            "fishery": tags["fishery"].where(at_sea, tags["fate"]).map(FISHERY_CODES).astype(int),
            "estimated_number": tags["expansion"].round(6),
            **columns,
        }
    )


def with_fishery_codes(rules: pd.DataFrame) -> pd.DataFrame:
    """Return a table of fishing rules with RMIS codes in place of the fisheries' names."""
    return rules.assign(fishery=rules["fishery"].map(FISHERY_CODES))


def sample_scales(
    spawners: pd.DataFrame, share: float, misreading: Array, rng: np.random.Generator
) -> pd.DataFrame:
    """Take scales from a share of the ``fish``: one row each, with ``age`` and ``read_age``."""
    taken = rng.binomial(spawners["fish"].astype(int), share)
    scales = spawners.loc[spawners.index.repeat(taken)].reset_index(drop=True)
    age = scales["run_year"] - scales["brood_year"]
    return scales.assign(age=age, read_age=misread(age, misreading, rng))


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write each table as ``NAME.csv``."""
    for name, table in tables.items():
        write_text(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))
