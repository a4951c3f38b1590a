"""From landed fish to all the deaths that fishing causes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cvchinook.cohort.stock import Array, Stock

RULE_KEYS = ("brood_year", "year", "age", "month", "area", "fishery")
FISHING_COLUMNS = ["size_limit", "length_mean", "length_sd", "release_mortality"]


def legal_share(size_limit: Any, length_mean: Any, length_sd: Any) -> Array:
    """Return the share of fish above the size limit, for normal lengths in the limit's unit.

    It is 1 where the limit is zero or missing, or the lengths are missing.
    """
    if np.isnan(size_limit).all():
        return np.ones(np.broadcast(size_limit, length_mean).shape)
    from scipy.special import ndtr  # slow to import, and many stocks have no limits

    share = ndtr((length_mean - size_limit) / length_sd)
    return np.where(np.isnan(share) | (size_limit == 0), 1.0, share)


def with_legal_floor(stock: Stock, legal: Array) -> Array:
    """Raise legal shares to the stock's minimum, and above zero so that they can divide."""
    return np.maximum(legal, max(stock.minimum_legal_share, np.finfo(float).eps))


def deaths_per_contact(legal: Any, release_mortality: Any, drop_off_mortality: Any) -> Array:
    """Return h + (1 − h) r + d: landed, released and dropped (dissertation equations 4 to 6)."""
    return legal + (1 - legal) * release_mortality + drop_off_mortality


def look_up(rows: pd.DataFrame, rules: pd.DataFrame | None, values: Sequence[str]) -> pd.DataFrame:
    """Return, for each row, the ``values`` of the most specific rule that matches, else NaN.

    Between rules with equally many keys, the one with the earlier of `RULE_KEYS` wins.
    """
    if rules is None or rows.empty:
        return pd.DataFrame(np.nan, rows.index, list(values))
    keys = [key for key in RULE_KEYS if key in rules]
    found = np.full((len(rows), len(values)), np.nan)
    stated = rules[keys].notna().to_numpy(bool)
    patterns = {tuple(row) for row in stated.tolist()}
    for pattern in sorted(patterns, key=lambda pattern: (sum(pattern), pattern)):
        used = [key for key, is_stated in zip(keys, pattern, strict=True) if is_stated]
        if any(key not in rows or rows[key].isna().all() for key in used):
            continue
        these = rules.loc[(stated == pattern).all(axis=1), [*used, *values]]
        if used:
            these = rows[used].merge(these, on=used, how="left", validate="m:1")
        elif len(these) > 1:
            raise ValueError(f"{len(these)} rules for {values[0]} each match every fish")
        match = these[list(values)].to_numpy(float)
        found = np.where(np.isnan(match), found, match)
    return pd.DataFrame(found, rows.index, list(values))


def _distinct(rows: pd.DataFrame) -> tuple[pd.DataFrame, NDArray[np.int_]]:
    """Return the distinct rows, and the place of each row among them."""
    place = rows.groupby(list(rows), dropna=False, sort=False).ngroup().to_numpy()
    _, first = np.unique(place, return_index=True)
    return rows.iloc[first], place


def with_fishing_rules(
    stock: Stock, catches: pd.DataFrame, brood_lengths: bool = True
) -> pd.DataFrame:
    """Add ocean ``age`` and `FISHING_COLUMNS` to rows with a brood year, year and month.

    A value that a row already holds is kept. Release mortality is 0 where no rule gives it.
    Without ``brood_lengths``, the stock's lengths for single broods are passed over.
    """
    catches = catches.assign(
        age=stock.ocean_age(catches["brood_year"], catches["year"], catches["month"])
    )
    tables = [
        (stock.size_limits, ["size_limit"]),
        (stock.brood_lengths if brood_lengths else None, ["length_mean", "length_sd"]),
        (stock.length_at_age, ["length_mean", "length_sd"]),
        (stock.release_mortality, ["release_mortality"]),
    ]
    missing = pd.Series(np.nan, catches.index)
    known = {name: catches.get(name, missing).astype(float).to_numpy() for name in FISHING_COLUMNS}
    if any(rules is not None for rules, _ in tables):
        cases, case_of_row = _distinct(catches[[key for key in RULE_KEYS if key in catches]])
        for rules, values in tables:
            if rules is None or not any(np.isnan(known[name]).any() for name in values):
                continue
            for name, column in look_up(cases, rules, values).items():
                given = known[name]
                known[name] = np.where(np.isnan(given), column.to_numpy()[case_of_row], given)
    known["release_mortality"] = np.nan_to_num(known["release_mortality"])
    return catches.assign(**known)
