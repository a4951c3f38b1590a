"""The true values that a simulated stock was made with."""

import pandas as pd

from cvchinook.cohort import Result, Stock
from cvchinook.cohort.result import Replicates
from cvchinook.estimates import KEYS
from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource


def truth_table(stock: Stock, arrays: Replicates) -> pd.DataFrame:
    """Return true arrays, by group and quantity, as rows keyed as ``estimates.csv`` is."""
    table = Result.from_arrays(arrays, None, stock.coords, {}).estimates()
    return table[KEYS].assign(truth=table["estimate"].round(6))


def load_truth(source: DataSource, name: str = "truth") -> pd.DataFrame:
    """Read an example's `truth_table`."""
    keys = [Column(key, "integer", blank=True) for key in ("brood_year", "run_year", "age")]
    columns = [Column("quantity"), Column("group"), *keys, Column("truth", "number")]
    return read_table(source.file(name), columns).astype({key.name: "Int64" for key in keys})
