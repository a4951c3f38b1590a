"""What really became of the example basin's hatchery fish."""

import numpy as np
import pandas as pd

from cvchinook.cohort import ratio
from cvchinook.cohort.stock import OCEAN, RIVER_CATCH
from cvchinook.examples.fall_basin import HATCHERIES, simulate_basin
from cvchinook.examples.fall_run import SEED
from cvchinook.hatchery import fate_metrics


def true_fates() -> pd.DataFrame:
    """Simulate the example's fish again, and return their ``truth`` by the estimates' keys."""
    groups = simulate_basin(np.random.default_rng(SEED))
    tables = []
    for name in HATCHERIES:
        fish = (
            groups[name].fates.groupby(["brood_year", "fate"])["fish"].sum().unstack(fill_value=0)
        )
        river = fish.drop(columns=OCEAN)
        natural_areas = river.columns.difference([*HATCHERIES.values(), RIVER_CATCH])
        returns, strays = river.sum(axis=1).to_numpy(), river[natural_areas].sum(axis=1).to_numpy()
        values = fate_metrics(fish[OCEAN].to_numpy(), returns, strays)
        table = pd.DataFrame(values | {"stray_rate": ratio(strays, returns)}, fish.index)
        tables.append(table.assign(group=name).reset_index())
    return pd.concat(tables).melt(["group", "brood_year"], var_name="quantity", value_name="truth")
