"""The chapter's tables as it shows them, and the rows that its figures draw."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from cvchinook.cohort import CORRECTED, PUBLISHED, Conventions, Result
from cvchinook.cohort.stock import OCEAN
from cvchinook.errors import InputError
from cvchinook.estimates import KEYS
from cvchinook.studies.winter_run.inputs import WinterRunInputs
from cvchinook.studies.winter_run.reconstruction import CORRECTIONS, GROUPS, reconstruct
from cvchinook.studies.winter_run.tables import age_composition, maturation_summary, reported

_SEXES = {"": "Both sexes", "male": "Males", "female": "Females"}


def brood_to_follow(inputs: WinterRunInputs, wanted: int) -> int:
    """Return the brood year asked for or, for 0, the one with most ocean tags.

    It must have scales at each of ages 2 to 4.
    """
    broods = [brood for brood in inputs.broods[1:-1] if brood in inputs.stock.broods]
    if not broods:
        raise InputError("No tagged brood has natural-origin scales at each of ages 2 to 4.")
    if wanted and wanted not in broods:
        raise InputError(
            f"Parameter brood must be from {broods[0]} to {broods[-1]}, the broods with scales at "
            f"ages 2 to 4; got {wanted}."
        )
    caught = inputs.tags.loc[inputs.tags["fate"] == OCEAN, "brood_year"].value_counts()
    return wanted or int(caught.reindex(broods, fill_value=0).idxmax())


def by_origin_and_sex(estimates: pd.DataFrame) -> pd.DataFrame:
    """Split each row's group, now its ``label``, into an origin, ``group``, and a ``sex``."""
    parts = estimates["group"].str.partition(" ")
    rows = estimates.assign(label=estimates["group"], group=parts[0], sex=parts[2].map(_SEXES))
    return rows.sort_values("age", kind="stable").sort_values(
        "sex", key=lambda sex: sex.map(list(_SEXES.values()).index), kind="stable"
    )


def composition_table(inputs: WinterRunInputs, result: Result) -> pd.DataFrame:
    """Return Tables II-1 and B-1 together."""
    groups = {group: group for group in GROUPS} | {
        "natural, pooled scales": "natural pooled",
        "natural, as read": "natural as read",
        "natural male, as read": "natural as read male",
        "natural female, as read": "natural as read female",
        "natural, pooled and as read": "natural as read pooled",
    }
    table = age_composition(inputs, result, groups)
    table.columns = [f"{'Age' if name == 'mean' else 'SD'} {age}" for age, name in table.columns]
    return table.rename(index=str.capitalize).rename_axis("Fish")


def maturation_table(inputs: WinterRunInputs, result: Result) -> pd.DataFrame:
    """Return Table II-2, with a row for each group."""
    table = maturation_summary(inputs, result).rename(columns={"std": "SD"}).unstack()
    table = table.reindex(list(GROUPS)).sort_index(axis=1, level=1, sort_remaining=False)
    table.columns = [f"Age {age}, {statistic}" for statistic, age in table.columns]
    return table.rename(index=str.capitalize).rename_axis("Fish")


def maturation_gap(inputs: WinterRunInputs, result: Result) -> pd.Series:
    """Return, for each draw, the median brood's age-3 maturation: hatchery less natural."""
    hatchery, natural = (
        result.draws[origin]["maturation_rate"]
        .sel(age=3)
        .reindex(brood_year=list(inputs.broods[:-1]))
        .to_pandas()
        .median(axis=1)
        for origin in ("hatchery", "natural")
    )
    return hatchery - natural


def variants_table(inputs: WinterRunInputs, result: Result) -> pd.DataFrame:
    """Return Table B-2: natural-origin maturation by brood, estimated in three ways."""
    variants = {"natural": "corrected", "natural as read": "as read", "natural own rates": "own"}
    columns = {}
    for age in (2, 3):
        for group, label in variants.items():
            rates = result.table("maturation_rate", group, age=age, brood_year=inputs.broods)
            columns[f"Age {age}, {label}"] = rates.set_index("brood_year")["median"]
    return pd.DataFrame(columns).sort_index().rename_axis("Brood year")


def largest_changes(scenarios: xr.Dataset, estimates: pd.DataFrame) -> pd.DataFrame:
    """Return hatchery age-3 impact and spawner reduction under the scenarios that move them most.

    The rows are those of ``estimates``, with a ``scenario`` and a ``title``. Spawner reduction is
    given the brood year of the run's three-year-olds.
    """
    rows = estimates[estimates["group"] == "hatchery"].assign(lower=np.nan, upper=np.nan)
    impact = rows[(rows["quantity"] == "ocean_impact_rate") & (rows["age"] == 3)]
    srr = rows[rows["quantity"] == "srr"]
    parts = []
    for name in ("baseline", "smaller fish", "larger fish", "no release mortality"):
        rates = scenarios.sel(scenario=name)
        by_brood = rates["ocean_impact_rate"].sel(age=3).to_series()
        parts += [
            impact.assign(
                scenario=name, title="Age-3 impact", estimate=impact["brood_year"].map(by_brood)
            ),
            srr.assign(
                scenario=name,
                title="Spawner reduction, three years later",
                brood_year=srr["run_year"] - 3,
                estimate=srr["run_year"].map(rates["srr"].to_series()),
            ),
        ]
    return pd.concat(parts)


def correction_effects(inputs: WinterRunInputs, *, draws: int, seed: int) -> pd.DataFrame:
    """Return how far each correction alone, and all together, move the published estimates."""

    def rates_under(conventions: Conventions) -> pd.DataFrame:
        table = reported(inputs, reconstruct(inputs, conventions, draws=draws, seed=seed))
        return table.assign(width=table["upper"] - table["lower"]).set_index(KEYS).sort_index()

    baseline, effects = rates_under(PUBLISHED), {}
    trials = {label: replace(PUBLISHED, **{switch: True}) for switch, label in CORRECTIONS.items()}
    for label, conventions in (trials | {"All together": CORRECTED}).items():
        other = rates_under(conventions)
        change = (other["estimate"] - baseline["estimate"]).abs().groupby("quantity").max()
        before, after = (table["width"].xs("maturation_rate").mean() for table in (baseline, other))
        effects[label] = {
            "Maturation": change["maturation_rate"],
            "Impact": change["ocean_impact_rate"],
            "Spawner reduction": change["srr"],
            "Interval width": after / before - 1 if before else np.nan,
        }
    return pd.DataFrame(effects).T.rename_axis("Correction")
