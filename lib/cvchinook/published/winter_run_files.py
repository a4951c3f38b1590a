"""Differences between our per-brood results and the result files that the authors released."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cvchinook.cohort import Result
from cvchinook.sources import DataSource
from cvchinook.studies.winter_run.inputs import WinterRunInputs

#: By key: the authors' file, then our quantity, group and ages.
_FILES = {
    "hatchery maturation": ("Maturation_Uncertainty_CWT", "maturation_rate", "hatchery", (2, 3, 4)),
    "natural maturation": ("Maturation_Uncertainty_Natural", "maturation_rate", "natural", (2, 3)),
    "female maturation": (
        "Maturation_Uncertainty_Natural_Female",
        "maturation_rate",
        "natural female",
        (2, 3),
    ),
    "age-3 impact": ("Impact_Uncertainty_CWT", "ocean_impact_rate", "hatchery", (3,)),
    "age-4 impact": ("Impact_Uncertainty_CWT", "ocean_impact_rate", "hatchery", (4,)),
    "shared impact": ("Impact hatchery_shared", "shared_impact_rate", "hatchery", (3, 4)),
}


def differences_from_files(
    source: DataSource, inputs: WinterRunInputs, result: Result
) -> Iterator[tuple[str, float]]:
    """Yield the largest absolute difference from each file, over the cells that we define."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(source.file(name, name))

    for key, (name, quantity, group, ages) in _FILES.items():
        prefix = name[:3]  # of its columns: Mat or Imp
        centre = "median" if quantity == "ocean_impact_rate" else "mean"  # all are headed Mean
        theirs = read(f"{name}.csv").set_index("brood_year")
        ours = result.table(quantity, group, age=ages, brood_year=inputs.broods)
        gaps = {
            column: max(
                abs(row[statistic] - theirs.loc[row["brood_year"], f"{prefix}{row['age']}{column}"])
                for _, row in ours.iterrows()
            )
            for column, statistic in (("Mean", centre), ("Lower", "lower"), ("Upper", "upper"))
        }
        yield f"file/{key}", gaps["Mean"]
        yield f"file/{key}/ends", max(gaps["Lower"], gaps["Upper"])

    srr = read("SRR_HvW.csv")
    for group in ("hatchery", "natural"):
        theirs = srr[srr["Origin"].str.lower().str.startswith(group)].set_index("Run_Year")
        ours = result.table("srr", group, run_year=theirs.index).set_index("run_year")
        gap = ours["median"] - (1 - theirs["Reduction"])
        yield f"file/srr/{group}", gap.abs().max()
        yield f"file/srr/{group}/mean", gap.mean()

    theirs = read("CWT Cohort Reconstruction.csv").set_index("brood_year").loc[inputs.broods]
    point = result.point["hatchery"].sel(brood_year=list(inputs.broods))
    columns = {"Out_Survival": point["early_survival"]}
    columns |= {f"Mat{age}": point["maturation_rate"].sel(age=age) for age in (2, 3, 4)}
    columns |= {f"Imp{age}": point["ocean_impact_rate"].sel(age=age) for age in (3, 4)}
    yield (
        "file/point",
        np.nanmax([abs(ours.to_numpy() - theirs[name]) for name, ours in columns.items()]),
    )
