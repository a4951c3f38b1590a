"""The ``estimates.csv`` table: one number a row, with its interval and any flag."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import pandas as pd

from cvchinook.errors import InputError

KEYS = ["quantity", "group", "brood_year", "run_year", "age"]
VALUES = ["estimate", "mean", "median", "lower", "upper"]
COLUMNS = [*KEYS, *VALUES, "flag"]
#: The columns that are quantiles of the draws.
QUANTILES = {"median": 0.5, "lower": 0.025, "upper": 0.975}
MOST_DRAWS = 100_000
_NAMES = {
    "srr": "Spawner reduction",
    "srr_current_year": "Spawner reduction, current year",
    "productivity": "Recruits per spawner",
    "pC": "pC",
    "pS": "pS",
    "smolt_to_adult_return": "Smolt-to-adult return",
    "out_of_basin_share": "Share outside the home basin",
    "natural_area_share": "Share in natural areas",
    "natural_area_escapement": "Natural-area escapement",
    "CPS": "Catch per stray",
}


def check_draws(draws: Any, seed: Any) -> None:
    """Refuse a number of draws or a seed that cannot give an interval."""
    if not (isinstance(draws, Integral) and 0 <= int(draws) <= MOST_DRAWS):
        raise InputError(f"draws must be a whole number from 0 to {MOST_DRAWS:,}; got {draws!r}.")
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed must be a whole number, zero or more; got {seed!r}.")


def quantity_name(quantity: str) -> str:
    """Return a quantity's name for a heading."""
    return _NAMES.get(quantity, quantity.replace("_", " ").capitalize())


def flagged(estimates: pd.DataFrame) -> pd.Series:
    """Mark the rows that carry a caution. That the data are simulated is not one."""
    return ~estimates["flag"].isin(["", "simulated"])


def as_estimates(parts: Iterable[pd.DataFrame | dict[str, Any]]) -> pd.DataFrame:
    """Stack tables or single rows into the fixed columns, leaving empty what does not apply."""
    tables = [pd.DataFrame([part]) if isinstance(part, dict) else part for part in parts]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    if extra := set(table.columns) - set(COLUMNS):
        raise KeyError(f"estimates have no column {sorted(extra)}")
    types = dict.fromkeys(KEYS[2:], "Int64") | dict.fromkeys(VALUES, "float64")
    table = table.reindex(columns=COLUMNS).astype(types)
    table["flag"] = table["flag"].astype(object).fillna("").astype(str)
    if (repeated := table.duplicated(KEYS)).any():
        raise ValueError(f"an estimate is given twice: {table[repeated].iloc[0][KEYS].tolist()}")
    return table


def add_flag(table: pd.DataFrame, flag: str, where: Any = True) -> pd.DataFrame:
    """Return the table with ``flag`` added to the chosen rows. Flags are joined by ``; ``."""
    flags = table["flag"]
    chosen = pd.Series(where, index=table.index).fillna(False).astype(bool)
    return table.assign(flag=flags.mask(chosen, (flags + "; " + flag).str.removeprefix("; ")))
