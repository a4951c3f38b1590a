"""Measure the Monte Carlo error of the values in ``frozen/missed.csv``. Run this file to record it.

NumPy does not promise that a seed gives the same draws in every version. A value that rests on
random draws can therefore be recorded only to within its Monte Carlo standard error, which is its
standard deviation over seeds. This script writes that error beside each such value, and leaves the
values themselves alone. It also lists every verdict that depends on the seed.

The script needs the study data, and takes a few minutes.
"""

import pandas as pd

from cvchinook.cohort import PUBLISHED
from cvchinook.published.agreement import compare
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, forecasting, winter_run
from published import MISSED_FILE, SEEDS


def fall_run_values(seeds):
    source = open_data("study", fall_run)
    inputs = fall_run.load(source)
    for seed in seeds:
        north, south = (
            fall_run.reconstruct(inputs, PUBLISHED, north_of_falcon=each, seed=seed)
            for each in (True, False)
        )
        yield fall_run.measure(source, inputs, north, south)


def winter_run_values(seeds):
    source = open_data("study", winter_run)
    inputs = winter_run.load(source)
    for seed in seeds:
        result = winter_run.reconstruct(inputs, PUBLISHED, seed=seed)
        yield winter_run.measure(source, inputs, result)


def forecasting_values(seeds):
    source = open_data("study", forecasting)
    rates = forecasting.load_tags(source, forecasting.load(source)).vital_rates(PUBLISHED)
    for seed in seeds:
        yield forecasting.measure(source, rates, seed=seed)


#: The reports in which a recorded value can rest on random draws.
REPORTS = {
    "winter-run": winter_run_values,
    "forecasting": forecasting_values,
    "fall-run": fall_run_values,
}


def over_seeds(report):
    """Return each row's mean and standard deviation, and how many seeds put it within tolerance."""
    tables = pd.concat(compare(report, ours) for ours in REPORTS[report](range(SEEDS)))
    return tables.groupby("key").agg(
        published=("published", "first"),
        tolerance=("tolerance", "first"),
        mean=("ours", "mean"),
        standard_error=("ours", "std"),
        values=("ours", "nunique"),
        within=("within", "sum"),
    )


if __name__ == "__main__":
    rows = pd.concat({report: over_seeds(report) for report in REPORTS}, names=["report"])
    recorded = pd.read_csv(MISSED_FILE, index_col=["report", "key"], dtype=str)
    recorded["standard_error"] = rows.loc[rows["values"] > 1, "standard_error"]
    recorded.to_csv(MISSED_FILE, float_format="%.3g", lineterminator="\n")
    print(f"These rows are within their tolerance for only some of the {SEEDS} seeds:")
    print(rows[rows["within"].between(1, SEEDS - 1)].drop(columns="values").to_string())
