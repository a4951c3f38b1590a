"""Step 5: calculate the reported rates and totals, which are NaN where they are undefined."""

from collections.abc import Iterable, Mapping

import numpy as np

from cvchinook.cohort.cohorts import ratio
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.flags import in_run_years
from cvchinook.cohort.groups import Group
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR, Arrays
from cvchinook.cohort.result import Replicates, Result
from cvchinook.cohort.stock import Array, Stock

_ROUNDING_ERROR = 1e-14


def quantities(hatchery: Group, natural: Group | None = None, **others: Group) -> Result:
    """Return the point estimates of some groups, with their flags. Use `resample` for intervals.

    Parameters
    ----------
    hatchery, natural
        The groups from `hatchery_cohorts` and `borrow`.
    others
        Any further groups, by name.

    Returns
    -------
    Result
        For each group, the maturation rate, ocean impact rate and returns by brood and age, and the
        escapement, potential escapement and spawner reduction by run year. A group whose releases
        are known also has early survival. Totals are in fish, and rates are proportions.
    """
    groups = {"hatchery": hatchery} | ({} if natural is None else {"natural": natural}) | others
    if any(len(group.cohorts.abundance) > 1 for group in groups.values()):
        raise ValueError("these groups are a block of draws: give the steps to `resample`")
    flags = {name: group.flags() for name, group in groups.items()}
    stock = hatchery.stock
    arrays = reported_ages_only(stock, usual_report(groups))
    return Result.from_arrays(arrays, None, stock.reported_coords, flags, stock.name)


def reported_ages_only(stock: Stock, report: Replicates) -> Replicates:
    """Remove the ages above the stock's oldest reported age from every array."""
    ages = len(stock.reported_ages)
    return {
        group: {
            name: (dims, values[..., :ages] if dims[-1] == "age" else values)
            for name, (dims, values) in arrays.items()
        }
        for group, arrays in report.items()
    }


def usual_report(groups: Mapping[str, Group]) -> dict[str, Arrays]:
    """Return every group's `group_quantities`."""
    return {name: group_quantities(group) for name, group in groups.items()}


def group_quantities(
    group: Group, *, escapement: Array | None = None, unfished: Array | None = None
) -> Arrays:
    """Return one group's rates and totals.

    Parameters
    ----------
    escapement, unfished
        The actual and the potential escapement from which to calculate spawner reduction, in fish,
        (draw, brood, age). By default, they are the group's own.
    """
    stock = group.stock
    if escapement is None:
        escapement = group.returns if stock.river_catch_escapes else group.escapement
    if unfished is None:
        unfished = group.cohorts.unfished_returns()
    escaped = run_year_total(group.coverage, escapement, stock.spawner_ages)
    potential = run_year_total(group.coverage, unfished, stock.spawner_ages)
    blank_broods = group.coverage.blank[:, :1] & group.coverage.sampled
    potential = np.where(in_run_years(stock, blank_broods), np.nan, potential)
    by_run_year: Arrays = {
        "escapement": (BY_RUN_YEAR, escaped),
        "potential_escapement": (BY_RUN_YEAR, potential),
        "srr": (BY_RUN_YEAR, spawner_reduction(escaped, potential)),
    }
    return age_quantities(group) | by_run_year | early_survival(group)


def age_quantities(group: Group) -> Arrays:
    """Return a group's maturation rate, ocean impact rate and returns by brood and age."""
    coverage = group.coverage
    by_age = {
        "maturation_rate": np.where(coverage.maturation, group.maturation_rate, np.nan),
        "ocean_impact_rate": np.where(coverage.rates, group.cohorts.impact_rate, np.nan),
        "returns": np.where(coverage.returns, group.returns, np.nan),
    }
    return {name: (BY_BROOD_AND_AGE, values) for name, values in by_age.items()}


def early_survival(group: Group) -> Arrays:
    """Return the proportion of the fish released that reached ocean age 2, (draw, brood).

    The result is empty if the group's releases are not known.
    """
    if group.released is None:
        return {}
    survival = ratio(group.cohorts.abundance[..., 0], group.released)
    defined = group.coverage.rates.any(axis=1) & ~group.coverage.blank[:, 0]
    return {"early_survival": (BY_BROOD, np.where(defined, survival, np.nan))}


def run_year_total(coverage: Coverage, fish: Array, ages: Iterable[int]) -> Array:
    """Sum (draw, brood, age) fish of some ages by run year, with NaN for an incomplete run."""
    return np.where(coverage.run_years, coverage.stock.by_run_year(fish, ages), np.nan)


def spawner_reduction(escapement: Array, potential: Array) -> Array:
    """Return SRR = 1 − escapement/potential escapement (dissertation equation 11)."""
    reduction = 1 - ratio(escapement, potential)
    # An unfished run must give exactly 0, and not the rounding error that remains after
    # reconstructing it backward and projecting it forward.
    return np.where(np.abs(reduction) < _ROUNDING_ERROR, 0.0, reduction)
