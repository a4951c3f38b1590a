"""Add incidental mortality to the landings, to obtain all of the deaths that fishing causes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cvchinook.cohort.stock import Array, Stock

RULE_KEYS = ("brood_year", "year", "age", "month", "area", "fishery")
FISHING_COLUMNS = ["size_limit", "length_mean", "length_sd", "release_mortality"]


def legal_share(size_limit: Any, length_mean: Any, length_sd: Any) -> Array:
    """Return the legal proportion h, which is the proportion of fish above the size limit.

    Lengths are assumed to be normally distributed, and all three arguments must be in the same
    unit. The result is 1 where the limit is zero or missing, or where the lengths are missing.
    """
    if np.isnan(size_limit).all():
        return np.ones(np.broadcast(size_limit, length_mean).shape)
    from scipy.special import ndtr  # slow to import, and many stocks have no limits

    share = ndtr((length_mean - size_limit) / length_sd)
    return np.where(np.isnan(share) | (size_limit == 0), 1.0, share)


def with_legal_floor(stock: Stock, legal: Array) -> Array:
    """Raise legal proportions to the stock's minimum, and above zero so that F/h is finite."""
    return np.maximum(legal, max(stock.minimum_legal_share, np.finfo(float).eps))


def deaths_per_contact(legal: Any, release_mortality: Any, drop_off_mortality: Any) -> Array:
    """Return the deaths for each fish contacted, h + (1 − h) r + d.

    The legal proportion h is landed, a proportion r of the remaining fish die after release, and d
    fish die by drop-off for each contact (dissertation equations 4 to 6).
    """
    return legal + (1 - legal) * release_mortality + drop_off_mortality


def look_up(rows: pd.DataFrame, rules: pd.DataFrame | None, values: Sequence[str]) -> pd.DataFrame:
    """Return, for each row, the ``values`` of the most specific rule that matches, or NaN.

    The most specific rule is the one that states the most keys. If two rules state equally many,
    the one whose key comes earlier in `RULE_KEYS` is used.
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
    """Return the distinct rows, and the index of each original row among them."""
    place = rows.groupby(list(rows), dropna=False, sort=False).ngroup().to_numpy()
    _, first = np.unique(place, return_index=True)
    return rows.iloc[first], place


def with_fishing_rules(
    stock: Stock, catches: pd.DataFrame, brood_lengths: bool = True
) -> pd.DataFrame:
    """Add the ocean ``age`` and the `FISHING_COLUMNS` that apply to each row of a catch table.

    The rows need a ``brood_year``, ``year`` and ``month``. A value that a row already holds is
    kept. Lengths and size limits are in inches, and release mortality is 0 where no rule gives it.
    If ``brood_lengths`` is False, the stock's lengths for individual broods are ignored.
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
