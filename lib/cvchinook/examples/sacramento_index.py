"""A simulated Sacramento Index series."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource

_TRUTH = "sacramento_index_truth"

#: What the example series is simulated from.
EXAMPLE_TRUTH = {"intercept": 7.4, "slope": 0.55, "autocorrelation": 0.7, "variance": 0.12}
EXAMPLE_YEARS = range(1983, 2023)


def simulate(years: range = EXAMPLE_YEARS, seed: int = 0) -> pd.DataFrame:
    """Draw a series from the forecast model with the coefficients of `EXAMPLE_TRUTH`."""
    random = np.random.default_rng(seed)

    def autoregressive(length: int, rho: float, variance: float) -> np.ndarray:
        values = random.normal(0, np.sqrt(variance), length)
        values[0] /= np.sqrt(1 - rho**2)
        for step in range(1, length):
            values[step] += rho * values[step - 1]
        return values

    truth = EXAMPLE_TRUTH
    log_jacks = np.log(22_000) + autoregressive(len(years) + 1, 0.5, 0.45)
    errors = autoregressive(len(years), truth["autocorrelation"], truth["variance"])
    index = np.exp(truth["intercept"] + truth["slope"] * log_jacks[:-1] + errors)
    # Large runs are fished harder, as they are under the control rule.
    rate = 0.75 * index / (index + 150_000) * random.uniform(0.8, 1.2, len(years))
    return pd.DataFrame(
        {
            "jacks": np.exp(log_jacks[1:]),
            "index": index,
            "ocean_harvest": 0.85 * rate * index,
            "exploitation_rate": rate,
            "escapement": (1 - rate) * index,
        },
        pd.Index(years, name="year"),
    )


def write_example(folder: Path) -> None:
    """Write a simulated series and its true coefficients."""
    series = simulate()
    table = pd.DataFrame(
        {
            "jacks": series["jacks"].round().astype(int),
            "index_thousands": series["index"] / 1000,
            "ocean_harvest_thousands": series["ocean_harvest"] / 1000,
            "exploitation_percent": 100 * series["exploitation_rate"],
        }
    ).round(3)
    table.to_csv(folder / "sacramento_index.csv", encoding="utf-8", lineterminator="\n")
    truth = pd.Series(EXAMPLE_TRUTH, name="truth").rename_axis("coefficient")
    truth.to_csv(folder / f"{_TRUTH}.csv", encoding="utf-8", lineterminator="\n")


def load_truth(source: DataSource) -> pd.Series:
    """Read the true coefficients of a simulated series."""
    table = read_table(source.file(_TRUTH), [Column("coefficient"), Column("truth", "number")])
    return table.set_index("coefficient")["truth"]
