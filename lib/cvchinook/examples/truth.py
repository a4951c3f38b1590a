"""The true values that a simulated stock was made with."""

import pandas as pd

from cvchinook.cohort import Result, Stock
from cvchinook.cohort.result import Replicates
from cvchinook.cohort.stock import AWAY, ESCAPEMENT, GROUNDS, OCEAN
from cvchinook.estimates import KEYS
from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource

_WHOLE_NUMBERS = dict.fromkeys(KEYS[2:], "Int64")


def truth_table(stock: Stock, arrays: Replicates) -> pd.DataFrame:
    """Return true arrays, by group and quantity, as rows keyed as ``estimates.csv`` is."""
    table = Result.from_arrays(arrays, None, stock.coords, {}).estimates()
    return table[KEYS].assign(truth=table["estimate"].round(6))


def true_straying(fates: pd.DataFrame, group: str) -> pd.DataFrame:
    """Return each brood's true straying, as `truth_table` does, from fates with a ``basin``."""

    def total(rows: pd.Series) -> pd.Series:
        return fates["fish"].where(rows, 0).groupby(fates["brood_year"]).sum()

    spawners, strays = total(fates["fate"].isin(ESCAPEMENT)), total(fates["fate"] == GROUNDS)
    values = {
        "out_of_basin_share": total(fates["basin"] == AWAY) / spawners,
        "natural_area_share": strays / spawners,
        "catch_per_stray": total(fates["fate"] == OCEAN) / strays,
    }
    table = pd.concat(values, names=["quantity"]).round(6).reset_index(name="truth")
    return table.assign(group=group).reindex(columns=[*KEYS, "truth"]).astype(_WHOLE_NUMBERS)


def load_truth(source: DataSource, name: str = "truth") -> pd.DataFrame:
    """Read an example's `truth_table`."""
    keys = [Column(key, "integer", blank=True) for key in ("brood_year", "run_year", "age")]
    columns = [Column("quantity"), Column("group"), *keys, Column("truth", "number")]
    return read_table(source.file(name), columns).astype(_WHOLE_NUMBERS)
