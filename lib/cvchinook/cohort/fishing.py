"""From landed fish to all the deaths that fishing causes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from cvchinook.cohort.stock import Array, Stock

RULE_KEYS = ("brood_year", "year", "age", "month", "area", "fishery")
FISHING_COLUMNS = ["size_limit", "length_mean", "length_sd", "release_mortality"]


def legal_share(size_limit: Any, length_mean: Any, length_sd: Any) -> Array:
    """Return the share of fish above the size limit, for normal lengths in the limit's unit.

    It is 1 where the limit is zero or missing, or the lengths are missing.
    """
    share = ndtr((length_mean - size_limit) / length_sd)
    return np.where(np.isnan(share) | (size_limit == 0), 1.0, share)


def deaths_per_contact(legal: Any, release_mortality: Any, drop_off_mortality: Any) -> Array:
    """Return h + (1 − h) r + d: landed, released and dropped (dissertation equations 4 to 6)."""
    return legal + (1 - legal) * release_mortality + drop_off_mortality


def look_up(rows: pd.DataFrame, rules: pd.DataFrame | None, values: Sequence[str]) -> pd.DataFrame:
    """Return, for each row, the ``values`` of the most specific rule that matches, else NaN.

    Between rules with equally many keys, the one with the earlier of `RULE_KEYS` wins.
    """
    found = np.full((len(rows), len(values)), np.nan)
    if rules is not None:
        keys = [key for key in RULE_KEYS if key in rules]
        stated = rules[keys].notna().to_numpy(bool)
        for pattern in sorted({tuple(row) for row in stated}, key=lambda row: (sum(row), row)):
            used = [key for key, is_stated in zip(keys, pattern, strict=True) if is_stated]
            if any(key not in rows or rows[key].isna().all() for key in used):
                continue
            these = rules.loc[(stated == pattern).all(axis=1), [*used, *values]]
            how = {"on": used, "how": "left", "validate": "m:1"} if used else {"how": "cross"}
            match = rows[used].merge(these, **how)[list(values)].to_numpy(float)
            found = np.where(np.isnan(match), found, match)
    return pd.DataFrame(found, index=rows.index, columns=list(values))


def with_fishing_rules(stock: Stock, catches: pd.DataFrame) -> pd.DataFrame:
    """Add ocean ``age`` and `FISHING_COLUMNS` to rows with a brood year, year and month.

    A value that a row already holds is kept. Release mortality is 0 where no rule gives it.
    """
    catches = catches.assign(
        age=stock.ocean_age(catches["brood_year"], catches["year"], catches["month"])
    )
    for rules, values in (
        (stock.size_limits, ["size_limit"]),
        (stock.length_at_age, ["length_mean", "length_sd"]),
        (stock.release_mortality, ["release_mortality"]),
    ):
        for name, column in look_up(catches, rules, values).items():
            given = catches[name].to_numpy(float) if name in catches else np.nan
            catches[name] = np.where(np.isnan(given), column.to_numpy(), given)
    return catches.fillna({"release_mortality": 0.0})
