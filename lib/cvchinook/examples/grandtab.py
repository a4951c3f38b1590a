"""Simulated escapement counts in GrandTab's layout, with a known synchrony among rivers."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.examples.tags import write_tables
from cvchinook.sources import grandtab

#: The years of each half of the record, and the true correlation of log escapement between rivers.
TRUE_SYNCHRONY = {range(1961, 1993): 0.1, range(1993, 2025): 0.6}
_LOG_SD = 0.5
_FIRST_PROVISIONAL = 2020
_USUAL_RIVER = {"fall": 12_000, "late-fall": 3_000, "winter": 2_000, "spring": 2_000}
_SIZE_BY_KIND = {"river": 1.0, "hatchery": 0.4, "trap": 0.02}


def write_example(folder: Path) -> None:
    """Write the tables and columns that `cvchinook.sources.grandtab` reads."""
    rng = np.random.default_rng(0)
    years = np.concatenate([list(period) for period in TRUE_SYNCHRONY])
    shared = np.repeat(list(TRUE_SYNCHRONY.values()), [len(each) for each in TRUE_SYNCHRONY])
    common, places = rng.standard_normal(len(years)), grandtab.places()
    fish = pd.DataFrame(index=places.index, columns=years, dtype=float)
    for (run, _), rows in places.groupby(["run", "river"]):
        level = np.sqrt(shared) * common + np.sqrt(1 - shared) * rng.standard_normal(len(years))
        sizes = _USUAL_RIVER[run] * rng.lognormal(0, 0.4) * rows["kind"].map(_SIZE_BY_KIND)
        fish.loc[rows.index] = np.outer(sizes, np.exp(_LOG_SD * level)).round()
    columns = {
        int(number): dict(zip(rows["column"], fish.loc[rows.index].to_numpy(), strict=True))
        for number, rows in places.groupby("table")
    }
    columns[1] = {}
    for run, names in grandtab.TOTALS.items():
        own, at_hatchery = places["run"] == run, places["kind"] == "hatchery"
        for name, chosen in zip(names, (own, own & at_hatchery, own & ~at_hatchery), strict=True):
            if name:
                columns[1][name] = fish[chosen].sum().to_numpy()
    labels = [f"[{year}]" if year >= _FIRST_PROVISIONAL else str(year) for year in years]
    tables = {
        f"grandtab_detail_{number}": pd.DataFrame({"YEAR": labels} | values)
        for number, values in columns.items()
    }
    write_tables(folder, tables)
