"""The year, the river and the records that the chapter follows by hand."""

import numpy as np
import pandas as pd

from cvchinook.assessment.fishing_rules import measured_catches, of_pooled_broods
from cvchinook.cohort import Group
from cvchinook.cohort.cohorts import by_age
from cvchinook.cohort.stock import Array
from cvchinook.errors import InputError, unknown_name
from cvchinook.studies.fall_run.inputs import SCALE_AGES, FallRunInputs


def years_with_index(inputs: FallRunInputs, index: pd.DataFrame) -> list[int]:
    """Return the run years that can be set beside the index, of which there must be three."""
    years = [year for year in inputs.paired_years if year in index.index]
    if min(len(inputs.natural_broods), len(years)) < 3:
        raise InputError(
            "This chapter needs five years in a row with tags, river and hatchery counts, scales "
            "and the Sacramento Index. For hatchery fish alone, use `cvchinook reconstruct`."
        )
    return years


def case_to_follow(
    inputs: FallRunInputs, years: list[int], run_year: int, river: str
) -> tuple[int, str]:
    """Return the run year and the site asked for, or else the middle year and its best river."""
    year = run_year or years[len(years) // 2]
    if year not in years:
        raise InputError(
            f"Parameter run_year must be one of {', '.join(map(str, years))}; got {year}."
        )
    scales = inputs.natural.scales.xs(year, level="run_year").sum(axis=1)
    assert inputs.natural.total is not None  # the fall-run counts are of both origins
    counted = inputs.natural.total.xs(year, level="run_year").dropna().index
    scales = scales[(scales > 0) & scales.index.isin(counted)]
    if river and river not in scales.index:
        raise unknown_name(f"river with a count and scales in {year}", river, list(scales.index))
    in_rivers = scales.filter(like="River")
    return year, river or str((in_rivers if len(in_rivers) else scales).idxmax())


def measured_catch(inputs: FallRunInputs) -> pd.DataFrame:
    """Return the sport catch behind the pooled sizes, with ``inches`` and ``size_limit``."""
    return of_pooled_broods(measured_catches(inputs.records, inputs.settings), inputs.settings)


def misreading_at(inputs: FallRunInputs, site: str) -> Array:
    """Return a site's chance of each read age given the true one, (read age, true age).

    An age with no scales of known age is taken to be read correctly.
    """
    exact = np.eye(len(SCALE_AGES))
    known = inputs.natural.samples(inputs.stock).known
    if known is None:
        return exact
    counts = known[inputs.natural.names.index(site)]
    return np.divide(counts, counts.sum(axis=0), out=exact, where=counts.sum(axis=0) > 0)


def adults_in(year: int, **groups: Group) -> pd.DataFrame:
    """Return the fish of ocean age 3 and older in one run year, by origin and age.

    Unlike a group's ``table``, this has the ages too old to have rates reported.
    """
    parts = {}
    for origin, group in groups.items():
        stock = group.stock
        due = stock.return_years == year
        columns = {
            "abundance": group.cohorts.birthday_abundance,
            "impact": by_age(group.cohorts.impact),
            "escapement": group.escapement,
            "maturation_rate": group.maturation_rate,
        }
        ages = pd.Index(np.broadcast_to(stock.ages, due.shape)[due], name="age")
        table = pd.DataFrame({name: each[0][due] for name, each in columns.items()}, ages)
        parts[origin] = table.sort_index().query("age >= 3 and abundance > 0")
    return pd.concat(parts, names=["origin"])
