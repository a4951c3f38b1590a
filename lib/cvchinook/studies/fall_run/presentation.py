"""The chapter's tables as it shows them, and the rows that its figures draw.

Rows of estimates have a column ``conventions`` where they hold both sets.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from cvchinook.cohort import Result
from cvchinook.estimates import quantity_name
from cvchinook.studies.fall_run.inputs import FallRunInputs
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES
from cvchinook.studies.fall_run.tables import by_run_year

_CURRENT = "potential_escapement_current_year"
_ERRORS = {
    "tags": "Tag sampling",
    "scales": "Scale sampling",
    "ageing_error": "Aging error",
    "natural_mortality": "Natural mortality",
    "release_mortality": "Release mortality",
    "drop_off_mortality": "Drop-off mortality",
    "length_at_age": "Size at age",
    "escapement": "Escapement counts",
}


def excess_over_index(runs: Mapping[str, Result], index: pd.DataFrame) -> pd.DataFrame:
    """Return how far four totals lie above their counterparts in the index, over its years.

    The interval is that of the mean, over draws. The range is over years.
    """
    compared = {
        "At sea": ("ocean_abundance", "index"),
        "Potential escapement": (_CURRENT, "index"),
        "Ocean harvest": ("ocean_harvest", "ocean_harvest"),
        "Ocean impact": ("ocean_impact", "ocean_harvest"),
    }
    rows = {}
    for label, (ours, theirs) in compared.items():
        for name, run in runs.items():
            draws = run.draws["total"][ours].to_pandas()[index.index]
            excess = draws / index[theirs].where(index[theirs] > 0) - 1
            lower, upper = excess.mean(axis=1).quantile([0.025, 0.975])
            rows[label, name] = {
                "Mean": excess.mean().mean(),
                "95% from": lower,
                "to": upper,
                "Lowest year": excess.mean().min(),
                "Highest year": excess.mean().max(),
                "Correlation": draws.mean().corr(index[theirs]),
            }
    return pd.DataFrame(rows).T.rename_axis(["Number", "Conventions"])


def abundance_table(result: Result, index: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    """Return Table 1 or 2, in thousands of fish."""
    ours = by_run_year(result)
    columns = {
        "Potential, this year": ours[_CURRENT].reindex(years),
        "Potential, all years": ours["potential_escapement"].reindex(years),
        "At sea": ours["ocean_abundance"].reindex(years),
        "Index": index["index"],
        "Ocean harvest": ours["ocean_harvest"],
        "Ocean impact": ours["ocean_impact"],
        "Index's harvest": index["ocean_harvest"],
    }
    return pd.DataFrame(columns).reindex(ours.index).rename_axis("Year") / 1000


def reduction_table(runs: Mapping[tuple[str, bool], Result], index: pd.DataFrame) -> pd.DataFrame:
    """Return Table 3, with the corrected rates beside it. ``runs`` is by conventions and north."""
    columns = {
        f"{name.capitalize()}, {span}, {'with' if north else 'no'} north": by_run_year(
            runs[name, north]
        )[quantity]
        for name, north in (("published", True), ("published", False), ("corrected", False))
        for quantity, span in (("srr", "all years"), ("srr_current_year", "this year"))
    }
    table = pd.DataFrame(columns | {"Index": index["exploitation_rate"]}).loc[index.index]
    return pd.concat([table, table.mean().to_frame("Mean").T]).rename_axis("Year")


def longest_series(rows: pd.DataFrame, inputs: FallRunInputs, years: list[int]) -> pd.DataFrame:
    """Return run-year rows of both origins in ``years``, and of hatchery fish before them."""
    earlier = rows["run_year"].isin(range(inputs.paired_broods[0] + 4, years[0]))
    group = rows["group"]
    return rows[(group == "hatchery") & earlier | (group == "total") & rows["run_year"].isin(years)]


def natural_escapement(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each river's mean natural-origin spawners: corrected by age, and both ways in all."""
    rows = rows[(rows["quantity"] == "spawners") & rows["group"].isin(TRIBUTARIES)]
    means = rows.pivot_table("mean", ["conventions", "group"], "age", sort=False).sort_index(axis=1)
    table = means.loc["corrected"].add_prefix("Age ")
    for name in ("corrected", "published"):
        table[f"All, {name}"] = means.loc[name].sum(axis=1)
    return table.rename_axis("River")


def reported_rates(inputs: FallRunInputs, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the broods that the publication reports, each with its ``origin``."""
    tagged = rows["group"].isin(["hatchery", *HATCHERIES.values()])
    brood = rows["brood_year"]
    kept = np.where(tagged, brood.isin(inputs.paired_broods), brood.isin(inputs.natural_broods))
    rows = rows.assign(origin=np.where(tagged, "hatchery", "natural"))[kept]
    return rows.sort_values(["origin", "age"], kind="stable")


def mean_rates(rates: pd.DataFrame) -> pd.DataFrame:
    """Return each origin's mean rates over broods, under both conventions."""
    wanted = "quantity in ['early_survival', 'productivity'] or quantity == 'maturation_rate' and "
    wanted += "age < 4 or quantity == 'ocean_impact_rate' and group == 'hatchery'"
    rows = rates[rates["group"] == rates["origin"]].query(wanted)
    names = rows["quantity"].map(quantity_name) + (", age " + rows["age"].astype(str)).fillna("")
    table = rows.assign(Rate=names).pivot_table("mean", ["Rate", "group"], "conventions")
    return table.rename(columns=str.capitalize).rename_axis(["Rate", "Origin"])


def variance_shares(
    variance: Mapping[str, xr.Dataset], years: list[int], broods: list[int]
) -> pd.DataFrame:
    """Return each source's share of six estimates' variances, averaged over years or broods."""
    total = variance["total"].sel(run_year=years)
    parts = {
        "Adults at sea": total["ocean_abundance"],
        "Potential escapement": total[_CURRENT],
        "Ocean impact": total["ocean_impact"],
        "Spawner reduction": total["srr_current_year"],
    }
    for origin in ("hatchery", "natural"):
        rates = variance[origin]["maturation_rate"]
        parts[f"Age-3 maturation, {origin}"] = rates.sel(age=3, brood_year=broods)
    tables = {name: part.to_pandas() for name, part in parts.items()}
    shares = {name: (table / table.sum()).mean(axis=1) for name, table in tables.items()}
    return pd.DataFrame(shares).rename(index=_ERRORS)


def later_broods(inputs: FallRunInputs, estimates: pd.DataFrame) -> pd.DataFrame:
    """Return each hatchery's mean rates for the broods after the last natural-origin one."""
    later = estimates[estimates["group"].isin(HATCHERIES.values())]
    later = later[later["brood_year"] > inputs.paired_broods[-1]].set_index(["group", "brood_year"])
    columns = {
        "Early survival": later.query("quantity == 'early_survival'"),
        "Maturation, age 2": later.query("quantity == 'maturation_rate' and age == 2"),
        "Maturation, age 3": later.query("quantity == 'maturation_rate' and age == 3"),
        "Impact, age 3": later.query("quantity == 'ocean_impact_rate' and age == 3"),
    }
    table = pd.DataFrame({name: rows["mean"] for name, rows in columns.items()})
    table["Flags"] = columns["Early survival"]["flag"]
    return table.rename_axis(["Hatchery", "Brood"])
