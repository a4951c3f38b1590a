"""The simulated fall run, with later seasons and the plans that were made for them."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.examples import fall_run
from cvchinook.examples.sacramento_index import simulate
from cvchinook.examples.tags import write_tables
from cvchinook.management.outlook import FIRST_PLAN
from cvchinook.paths import DATA

_SEED = 11
#: The mean and SD of ln(planned/real escapement).
_PLANS_MISS_BY = (0.3, 0.3)


def write_example(folder: Path) -> None:
    """Write the fall run's files, and ``seasons.csv`` up to the year that the real one reaches."""
    fall_run.write_example(folder)
    series = pd.read_csv(folder / "sacramento_index.csv", index_col="year")
    real = pd.read_csv(DATA / "published" / "fall-status-seasons.csv")
    last = real.loc[real["measure"] == "escapement", "year"].max()
    later = simulate(range(series.index[-1] + 1, last + 1), _SEED)
    later["river_harvest"] = later["index"] - later["escapement"] - later["ocean_harvest"]
    earlier = 1000 * series["index_thousands"] * (1 - series["exploitation_percent"] / 100)
    escapement = pd.concat([earlier, later["escapement"]]).loc[FIRST_PLAN:]
    missed_by = np.random.default_rng(_SEED).lognormal(*_PLANS_MISS_BY, len(escapement))
    seasons = later[["escapement", "ocean_harvest", "river_harvest", "jacks"]]
    seasons = seasons.reindex(escapement.index).assign(planned_escapement=escapement * missed_by)
    write_tables(folder, {"seasons": seasons.round().astype("Int64").reset_index()})
