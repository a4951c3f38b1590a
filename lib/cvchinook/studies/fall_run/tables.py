"""Summaries of a reconstruction that the chapter shows and the publication prints."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cvchinook.cohort import Result
from cvchinook.management.forecast import FEWEST_YEARS, one_year_ahead
from cvchinook.stats.trend import mann_kendall
from cvchinook.studies.fall_run.inputs import FallRunInputs

#: Three ways to forecast the index. The last is the one that management uses.
FORECASTS = {
    "same year's jacks": {"same_year_jacks": True, "carry_residual": False},
    "last year's jacks": {"same_year_jacks": False, "carry_residual": False},
    "last year's jacks and error": {"same_year_jacks": False, "carry_residual": True},
}


def by_run_year(result: Result, group: str = "total") -> pd.DataFrame:
    """Return the mean over draws of each run-year quantity, for the years that have them."""
    draws = result.draws[group]
    yearly = draws[[name for name in draws if "run_year" in draws[name].dims]]
    return yearly.mean("draw").to_dataframe().dropna(subset="escapement")


def by_brood(
    result: Result, quantity: str, group: str, broods: Iterable[int], **where: int
) -> pd.Series:
    """Return one quantity's mean over draws, by brood year, missing where it is undefined."""
    table = result.table(quantity, group, **where).astype({"brood_year": int})
    return table.set_index("brood_year")["mean"].reindex(list(broods))


def trends(inputs: FallRunInputs, result: Result) -> pd.DataFrame:
    """Test each origin's maturation at ages 2 and 3 for a trend, weighting broods by 1/SD²."""
    rows = {}
    for group, broods in (("hatchery", inputs.paired_broods), ("natural", inputs.natural_broods)):
        for age in (2, 3):
            rates = result.draws[group]["maturation_rate"].sel(age=age, brood_year=list(broods))
            draws = rates.to_pandas()
            trend = mann_kendall(list(broods), draws.mean(), 1 / draws.var())
            rows[group, age] = {"broods": len(broods), **trend._asdict()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["group", "age"])


def forecast_errors(index: pd.DataFrame, maturation: pd.Series) -> pd.DataFrame:
    """Set three versions of the index forecast's log error beside age-2 maturation, given by brood.

    Returns
    -------
    pandas.DataFrame
        By forecast year: the ``maturation`` of the brood that is three years old, then the error
        of each of `FORECASTS`.
    """
    maturation = maturation.dropna().rename(lambda brood: brood + 3)
    years = index.index[FEWEST_YEARS:].intersection(maturation.index)
    table = pd.DataFrame({"maturation": maturation[years]})
    for name, options in FORECASTS.items():
        table[name] = one_year_ahead(index, years, **options)["error"]
    return table


def forecast_correlations(inputs: FallRunInputs, result: Result, index: pd.DataFrame) -> pd.Series:
    """Correlate each of the `forecast_errors` with hatchery age-2 maturation."""
    maturation = by_brood(result, "maturation_rate", "hatchery", inputs.paired_broods, age=2)
    errors = forecast_errors(index, maturation)
    if len(errors) < 3:
        return pd.Series(np.nan, list(FORECASTS))
    return errors[list(FORECASTS)].corrwith(errors["maturation"])
