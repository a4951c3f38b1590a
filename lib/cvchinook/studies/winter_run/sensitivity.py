"""How the hatchery point estimates move with release mortality and size at age."""

from dataclasses import replace

import pandas as pd
import xarray as xr

from cvchinook.cohort import Conventions, Stock, expand, hatchery_cohorts
from cvchinook.cohort.labels import BY_BROOD_AND_AGE, BY_RUN_YEAR
from cvchinook.studies.winter_run.inputs import WinterRunInputs
from cvchinook.studies.winter_run.reconstruction import chapter_quantities, counted_tags

_MORTALITY_STEPS = {"40": 0.06, "10": 0.02}  # sport and commercial
_LENGTH_STEP_INCHES = 1.8


def _scenarios(stock: Stock) -> dict[str, Stock]:
    mortality, lengths = stock.release_mortality, stock.length_at_age
    assert mortality is not None and lengths is not None
    rate, step = mortality["release_mortality"], mortality["fishery"].map(_MORTALITY_STEPS)

    def with_mortality(rates: pd.Series) -> Stock:
        return replace(
            stock, release_mortality=mortality.assign(release_mortality=rates.clip(0, 1))
        )

    def with_length(inches: float) -> Stock:
        return replace(
            stock, length_at_age=lengths.assign(length_mean=lengths["length_mean"] + inches)
        )

    return {
        "baseline": stock,
        "higher release mortality": with_mortality(rate + step),
        "lower release mortality": with_mortality(rate - step),
        "no release mortality": with_mortality(rate * 0),
        "smaller fish": with_length(-_LENGTH_STEP_INCHES),
        "larger fish": with_length(_LENGTH_STEP_INCHES),
    }


def sensitivity(inputs: WinterRunInputs, conventions: Conventions) -> xr.Dataset:
    """Return the hatchery rates under each ``scenario``, the first being ``baseline``.

    Release mortality moves by 0.06 in the sport and 0.02 in the commercial fishery, and mean
    length by 1.8 inches. Rates are given for every brood, complete or not.
    """
    scenarios = _scenarios(inputs.stock)
    tags, results = counted_tags(inputs, conventions), []
    for stock in scenarios.values():
        fish = expand(stock, tags, conventions)
        hatchery = hatchery_cohorts(fish, run_years=inputs.prepared.river.sampled)
        cohorts = hatchery.cohorts
        _, srr = chapter_quantities(hatchery, conventions)["srr"]
        rates = {
            "ocean_impact_rate": (BY_BROOD_AND_AGE, cohorts.impact_rate[0]),
            "maturation_rate": (BY_BROOD_AND_AGE, cohorts.maturation_rate[0]),
            "srr": (BY_RUN_YEAR, srr[0]),
        }
        results.append(xr.Dataset(rates, {dim: list(each) for dim, each in stock.coords.items()}))
    return xr.concat(results, "scenario").assign_coords(scenario=list(scenarios))


def named_rates(rates: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the five rates of Table II-3 and Figure B-1, by label."""
    return {
        "Age-3 impact": rates["ocean_impact_rate"].sel(age=3),
        "Age-4 impact": rates["ocean_impact_rate"].sel(age=4),
        "Age-2 maturation": rates["maturation_rate"].sel(age=2),
        "Age-3 maturation": rates["maturation_rate"].sel(age=3),
        "Spawner reduction": rates["srr"],
    }


def mean_changes(rates: xr.Dataset, broods: range, run_years: range) -> pd.DataFrame:
    """Return each rate's mean change from the baseline, by scenario (Table II-3).

    An undefined rate counts as unchanged.
    """
    change = (rates - rates.sel(scenario="baseline")).drop_sel(scenario="baseline").fillna(0)
    change = change.reindex(brood_year=list(broods), run_year=list(run_years))
    change = change.mean(["brood_year", "run_year"])
    table = pd.DataFrame({name: values.to_series() for name, values in named_rates(change).items()})
    return table.T.rename_axis(index="Rate", columns=None)
