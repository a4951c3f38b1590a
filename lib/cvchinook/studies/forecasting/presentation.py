"""The forecasting chapter's tables as it shows them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from cvchinook.estimates import add_flag
from cvchinook.management.operating_model import OperatingModel, Varying
from cvchinook.management.simulation import value_of_information


def described(model: OperatingModel) -> pd.DataFrame:
    """Return an operating model's rates, as means and SDs between years."""
    rates = {
        "Hatchery releases (millions)": Varying(model.releases / 1e6),
        "Hatchery survival to age 2": model.early_survival,
        "Natural recruits per spawner": model.productivity,
        **{f"Age-{age} maturation, {of}": rate for (of, age), rate in model.maturation.items()},
        "Past impact rate, age 3": Varying(model.past_impact[0]),
        "Past impact rate, age 4": Varying(model.past_impact[1]),
        "Age-2 impact over exploitation": Varying(model.jack_impact),
    }
    rows = [(rate.mean, rate.sd or np.nan) for rate in rates.values()]
    return pd.DataFrame(rows, pd.Index(rates, name="Quantity"), ["Mean", "SD"])


def rival_scores(errors: pd.DataFrame) -> pd.DataFrame:
    """Score each column of yearly log errors, and pair its squared errors with the first's."""
    squared = errors**2
    recent = squared.tail(10)
    extra = squared.iloc[:, 1:].sub(squared.iloc[:, 0], axis=0)
    scores = {
        "RMSLE": squared.mean() ** 0.5,
        f"RMSLE, last {len(recent)} years": recent.mean() ** 0.5,
        "Mean log error": errors.mean(),
        "Extra squared error": extra.mean(),
        "Its 95% margin": special.stdtrit(len(extra) - 1, 0.975) * extra.sem(),
    }
    return pd.DataFrame(scores, errors.columns).rename_axis("Model")


def value_table(runs: Mapping[Any, xr.Dataset]) -> pd.DataFrame:
    """Summarize each run's value of information over its replicates, in fish a year."""
    rows = {}
    for name, run in runs.items():
        value = value_of_information(run)["escapement"]
        rows[name] = {
            "Mean run": float(run["potential"].mean()),
            "Mean": value.mean(),
            "Median": value.median(),
            "Lower": value.quantile(0.025),
            "Upper": value.quantile(0.975),
        }
    return pd.DataFrame(rows).T


def _wild(values: pd.DataFrame) -> pd.Series:
    """Mark the means that lie more than a tenth of the 95% range from their medians."""
    return (values["Mean"] - values["Median"]).abs() > (values["Upper"] - values["Lower"]) / 10


def without_wild_means(values: pd.DataFrame) -> pd.DataFrame:
    """Blank each mean of a `value_table` that a few replicates swamp."""
    return values.assign(Mean=values["Mean"].mask(_wild(values)))


def value_estimates(values: pd.DataFrame) -> pd.DataFrame:
    """Return a `value_table` as rows of ``estimates.csv``."""
    rows = values.drop(columns="Mean run").rename(columns=str.lower)
    rows = rows.assign(
        quantity="value_of_information", estimate=rows["mean"], flag="from the operating model"
    )
    rows = add_flag(rows, "a few replicates swamp the mean", _wild(values))
    return rows.reset_index(names="group")
