"""Summaries that the chapter shows and the comparison with the publication checks."""

from collections.abc import Mapping

import pandas as pd

from cvchinook.cohort import Conventions, Result, expand
from cvchinook.studies.winter_run.inputs import SCALE_AGES, WinterRunInputs
from cvchinook.studies.winter_run.reconstruction import GROUPS, counted_tags


def reported(inputs: WinterRunInputs, result: Result) -> pd.DataFrame:
    """Return the six groups' estimates for the reported broods and the years with scales."""
    table = result.estimates(GROUPS)
    wanted = table["brood_year"].isin(inputs.broods) | table["run_year"].isin(inputs.scale_years)
    return table[wanted].reset_index(drop=True)


def age_composition(
    inputs: WinterRunInputs, result: Result, groups: Mapping[str, str]
) -> pd.DataFrame:
    """Return the mean and SD over years of each age's share of the run (Tables II-1 and B-1).

    ``groups`` maps each row's label to its group in the result.
    """
    rows = {}
    for label, group in groups.items():
        shares = result.point[group]["age_share"]
        shares = shares.sel(run_year=list(inputs.scale_years), age=list(SCALE_AGES)).to_pandas()
        rows[label] = shares.agg(["mean", "std"]).unstack()
    return pd.DataFrame(rows).T


def maturation_summary(inputs: WinterRunInputs, result: Result) -> pd.DataFrame:
    """Return the median, mean and SD over broods of each brood's median rate (Table II-2).

    Each age uses the broods for which natural-origin fish have a rate.
    """
    rows = {}
    for group in GROUPS:
        for age, broods in ((2, inputs.broods[1:]), (3, inputs.broods[:-1])):
            rates = result.table("maturation_rate", group, age=age, brood_year=broods)["median"]
            rows[group, age] = rates.agg(["median", "mean", "std"])
    return pd.DataFrame(rows).T.rename_axis(["group", "age"])


def fishery_shares(inputs: WinterRunInputs, conventions: Conventions) -> pd.DataFrame:
    """Return, by ocean age, the yearly mean shares of sport fishing and of fish not landed.

    The seasons are those from the first reported brood's third year to the last with scales.
    """
    stock = inputs.stock
    tags = counted_tags(inputs, conventions)
    fish = expand(stock, tags, conventions, by=["group"])
    strata = fish.tags.ocean.strata.assign(
        landed=fish.landed_by_stratum[:, 0], impact=fish.impact_by_stratum[:, 0]
    )
    strata = strata[strata["year"].between(inputs.broods[0] + 2, inputs.scale_years[-1])]
    total = strata.groupby(["age", "year"])[["landed", "impact"]].sum()
    sport = strata[strata["group"] == "sport"].groupby(["age", "year"])[["landed", "impact"]].sum()
    shares = sport.reindex(total.index, fill_value=0) / total
    shares["not_landed"] = 1 - total["landed"] / total["impact"]
    return (
        shares.groupby("age")
        .mean()
        .rename(columns={"landed": "sport_landed", "impact": "sport_impact"})
    )
