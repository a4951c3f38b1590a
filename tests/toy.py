"""A small stock with known rates."""

from itertools import product

import numpy as np
import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.simulate import simulate_cohorts

RIVER = {"river catch": 0.1, "hatchery": 0.3, "spawning ground": 0.6}
SAMPLING = {"ocean": 0.2, "river catch": 0.1, "hatchery": 1.0, "spawning ground": 0.25}


def stock(birthday_month=9, **changes):
    lengths = {"age": [2, 3, 4, 5], "length_mean": [21, 26, 31, 35], "length_sd": 2.5}
    rules = {
        "size_limits": pd.DataFrame({"fishery": ["sport", "troll"], "size_limit": [20, 26]}),
        "length_at_age": pd.DataFrame(lengths),
        "release_mortality": pd.DataFrame(
            {"fishery": ["sport", "troll"], "release_mortality": [0.14, 0.26]}
        ),
    }
    return Stock(
        name="toy", birthday_month=birthday_month, broods=range(2000, 2005), **rules | changes
    )


def seasons(contact_rate=0.02):
    cells = product(range(2001, 2011), (5, 7, 10), ("sport", "troll"), ["coast"], range(2, 6))
    table = pd.DataFrame(cells, columns=["year", "month", "fishery", "area", "age"])
    return table.assign(contact_rate=contact_rate * (1 + table["year"] % 3) / 2)


def simulate(
    stock, maturation=(0.1, 0.6, 0.9), recruits=20_000, contact_rate=0.02, rng=None, river=RIVER
):
    rates = np.tile([*maturation, 1.0], (len(stock.broods), 1))
    fish = np.full(len(stock.broods), recruits)
    return simulate_cohorts(stock, fish, rates, seasons(contact_rate), river, rng)


def census(simulated):
    """Return tags that stand for exactly the fish that met each fate."""
    return simulated.fates.rename(columns={"fish": "expansion"}).assign(tagged_share=1.0)


def released(stock):
    return pd.Series(1_000_000, index=stock.broods)
