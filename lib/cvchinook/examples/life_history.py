"""What really became of the example basin's hatchery fish."""

import numpy as np
import pandas as pd

from cvchinook.cohort import ratio
from cvchinook.cohort.recoveries import OCEAN
from cvchinook.examples import fall_basin as example_basin
from cvchinook.examples import fall_run as example
from cvchinook.hatchery import fate_metrics
from cvchinook.studies.fall_run import HATCHERIES


def true_fates() -> pd.DataFrame:
    """Simulate the example's fish again, and return their ``truth`` by the estimates' keys."""
    groups = example_basin.simulate_basin(np.random.default_rng(example.SEED))
    tables = []
    for name in HATCHERIES.values():
        fish = (
            groups[name].fates.groupby(["brood_year", "fate"])["fish"].sum().unstack(fill_value=0)
        )
        river = fish.drop(columns=OCEAN)
        natural_areas = river.columns.difference([*HATCHERIES, "river catch"])
        returns, strays = (each.sum(axis=1).to_numpy() for each in (river, river[natural_areas]))
        values = fate_metrics(fish[OCEAN].to_numpy(), returns, strays)
        table = pd.DataFrame(values | {"stray_rate": ratio(strays, returns)}, fish.index)
        tables.append(table.assign(group=name).reset_index())
    return pd.concat(tables).melt(["group", "brood_year"], var_name="quantity", value_name="truth")
