"""Summaries that the chapter shows and the comparison with the publication checks."""

from collections.abc import Mapping

import pandas as pd

from cvchinook.cohort import Conventions, Recoveries, Result
from cvchinook.studies.winter_run.inputs import SCALE_AGES, Inputs
from cvchinook.studies.winter_run.reconstruction import GROUPS, counted_tags


def reported(inputs: Inputs, result: Result) -> pd.DataFrame:
    """Return the six groups' estimates for the reported broods and the years with scales."""
    table = result.estimates(GROUPS)
    wanted = table["brood_year"].isin(inputs.broods) | table["run_year"].isin(inputs.scale_years)
    return table[wanted].reset_index(drop=True)


def age_composition(inputs: Inputs, result: Result, groups: Mapping[str, str]) -> pd.DataFrame:
    """Return the mean and SD over years of each age's share of the run (Tables II-1 and B-1).

    ``groups`` maps each row's label to its group in the result.
    """
    rows = {}
    for label, group in groups.items():
        shares = result.point[group]["age_share"]
        shares = shares.sel(run_year=list(inputs.scale_years), age=list(SCALE_AGES)).to_pandas()
        rows[label] = shares.agg(["mean", "std"]).unstack()
    return pd.DataFrame(rows).T


def maturation_summary(inputs: Inputs, result: Result) -> pd.DataFrame:
    """Return the median, mean and SD over broods of each brood's median rate (Table II-2).

    Each age uses the broods for which natural-origin fish have a rate.
    """
    rows = {}
    for group in GROUPS:
        for age, broods in ((2, inputs.broods[1:]), (3, inputs.broods[:-1])):
            rates = result.table("maturation_rate", group, age=age, brood_year=broods)["median"]
            rows[group, age] = rates.agg(["median", "mean", "std"])
    return pd.DataFrame(rows).T.rename_axis(["group", "age"])


def fishery_shares(inputs: Inputs, conventions: Conventions) -> pd.DataFrame:
    """Return, by ocean age, the yearly mean shares of sport fishing and of fish not landed.

    The seasons are those from the first reported brood's third year to the last with scales.
    """
    stock = inputs.stock
    tags = counted_tags(inputs, conventions)
    expanded = Recoveries(stock, tags, conventions, split=["fishery"]).expand()
    strata = expanded.recoveries.ocean.strata.assign(
        landed=expanded.landed_by_stratum[:, 0], impact=expanded.impact_by_stratum[:, 0]
    )
    strata = strata[strata["year"].between(inputs.broods[0] + 2, inputs.scale_years[-1])]
    total, sport = (
        rows.groupby(["age", "year"])[["landed", "impact"]].sum()
        for rows in (strata, strata[strata["fishery"] == "sport"])
    )
    shares = sport.reindex(total.index, fill_value=0) / total
    shares["not_landed"] = 1 - total["landed"] / total["impact"]
    return (
        shares.groupby("age")
        .mean()
        .rename(columns={"landed": "sport_landed", "impact": "sport_impact"})
    )
