"""The true values that a simulated example was made with."""

import pandas as pd

from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource


def load_truth(source: DataSource, name: str = "truth") -> pd.DataFrame:
    """Return an example's ``truth``, keyed as ``estimates.csv`` is."""
    keys = [Column(key, "integer", blank=True) for key in ("brood_year", "run_year", "age")]
    columns = [Column("quantity"), Column("group"), *keys, Column("truth", "number")]
    return read_table(source.file(name), columns).astype({key.name: "Int64" for key in keys})
