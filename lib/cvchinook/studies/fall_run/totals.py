"""What the hatchery and natural-origin fish add to each run year."""

import numpy as np

from cvchinook.cohort import Conventions, Coverage, Group, HatcheryGroup, borrow, ratio
from cvchinook.cohort.cohorts import by_age
from cvchinook.cohort.labels import BY_RUN_YEAR, Arrays
from cvchinook.cohort.potential import without_any_fishing, without_this_years_fishing
from cvchinook.cohort.quantities import run_year_total, spawner_reduction
from cvchinook.cohort.stock import YOUNGEST_AGE, Array
from cvchinook.studies.fall_run import late_departure
from cvchinook.studies.fall_run.inputs import SCALE_AGES

#: Numbers of fish by name, each (draw, brood, age).
Numbers = dict[str, Array]

_APRIL = 7  # months after the September birthday


def numbers_by_origin(hatchery: HatcheryGroup, natural: Group) -> dict[str, Numbers]:
    """Return every number of fish that is added up by run year, for each origin and the total."""
    conventions = hatchery.fish.conventions
    landed, impact = hatchery.fish.landed(), hatchery.cohorts.impact
    natural_impact = natural.cohorts.impact
    if not conventions.august_departure:
        mature = late_departure.exposed(natural.cohorts) - natural.cohorts.abundance
        rate = late_departure.impact_rate(hatchery.cohorts)
        natural_impact = natural_impact + mature * np.where(rate < 1, rate, 0.0)
    natural_landed = natural_impact * ratio(landed, impact, undefined=0.0)
    tagged = _numbers(hatchery, landed, impact, conventions)
    borrowed = _numbers(natural, natural_landed, natural_impact, conventions)
    aged = np.isin(hatchery.stock.ages, SCALE_AGES)
    return {
        "hatchery": tagged,
        "natural": {name: fish * aged for name, fish in borrowed.items()},
        "total": {name: tagged[name] + fish * aged for name, fish in borrowed.items()},
    }


def _numbers(group: Group, landed: Array, impact: Array, conventions: Conventions) -> Numbers:
    return _escapements(group, conventions) | {
        "ocean_abundance": group.cohorts.birthday_abundance,
        "ocean_harvest": by_age(landed),
        "ocean_impact": by_age(impact),
        "river_harvest": group.returns - group.escapement,
    }


def _escapements(group: Group, conventions: Conventions) -> Numbers:
    """Return the escapement, and what it would have been without fishing."""
    start = 0 if conventions.autumn_fishing else _APRIL
    maturation = group.maturation_rate.copy()
    if not conventions.every_recovery:
        maturation[..., group.stock.reported_ages[-1] - YOUNGEST_AGE :] = 1
    cohorts = group.cohorts
    return {
        "escapement": group.escapement,
        "potential_escapement": without_any_fishing(cohorts, maturation, start),
        "potential_escapement_current_year": without_this_years_fishing(cohorts, maturation, start),
    }


def as_one_cohort(hatchery: HatcheryGroup, natural: Group) -> Numbers:
    """Reconstruct both origins' escapement together, as the published spawner reduction does."""
    conventions, both = hatchery.fish.conventions, hatchery.escapement + natural.escapement
    if conventions.august_departure:
        return _escapements(borrow(hatchery, both, own_chance=False), conventions)
    rate = late_departure.impact_rate(hatchery.cohorts)
    group = late_departure.borrow_late(hatchery, both, rate, before_natural_deaths=True)
    return _escapements(group, conventions)


def by_run_year(
    coverage: Coverage, numbers: Numbers, compared: Numbers, conventions: Conventions
) -> Arrays:
    """Add up the adults of each run year. Spawner reduction is of the fish ``compared``."""
    stock = coverage.stock
    oldest = stock.oldest_age if conventions.every_recovery else stock.reported_ages[-1]
    adults = range(stock.youngest_spawner_age, oldest + 1)
    totals = {name: run_year_total(coverage, fish, adults) for name, fish in numbers.items()}
    ages = adults if conventions.adult_reduction else SCALE_AGES
    escaped = run_year_total(coverage, compared["escapement"], ages)
    for span in ("", "_current_year"):
        potential = run_year_total(coverage, compared[f"potential_escapement{span}"], ages)
        totals[f"srr{span}"] = spawner_reduction(escaped, potential)
    return {name: (BY_RUN_YEAR, values) for name, values in totals.items()}
