"""The opening chapter's data, which are GrandTab's counts."""

import pandas as pd

from cvchinook.examples.grandtab import write_example
from cvchinook.sources import DataSource
from cvchinook.sources.grandtab import DATASETS, counts, totals

__all__ = ["DATASETS", "load", "write_example"]


def load(source: DataSource) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return GrandTab's `totals` for each run and its `counts` for each place, in fish."""
    return totals(source), counts(source)
