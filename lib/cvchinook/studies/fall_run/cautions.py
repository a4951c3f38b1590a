"""The flags that only the basin's own tables can tell."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cvchinook.cohort import Conventions, Flag, Result
from cvchinook.cohort.flags import LIMITS_CARRIED, SITE_ABSENT, resting_on
from cvchinook.cohort.labels import BY_RUN_YEAR
from cvchinook.cohort.stock import LAST_COMMON_AGE
from cvchinook.studies.fall_run.inputs import SCALE_AGES, FallRunInputs
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES

#: Untagged batches are flagged once they hold this share of a brood.
_NOTABLE_SHARE = 0.01


def with_cautions(inputs: FallRunInputs, result: Result, conventions: Conventions) -> Result:
    """Add the basin's flags to those that the pipeline raised."""
    of_records = [each for each in inputs.prepared.flags if each.text != SITE_ABSENT]
    pooled = [*of_records, *absent_returns(inputs, HATCHERIES.values()), *_other_sites(inputs)]
    hatchery, natural = [*pooled], [*pooled]
    if not conventions.project_broods:
        hatchery.append(_last_year(inputs, inputs.run_years))
        natural.append(_last_year(inputs, inputs.scale_years))
    natural += _untagged_batches(inputs)
    result = result.with_flags(hatchery, ["hatchery"])
    result = result.with_flags(natural, ["natural", *TRIBUTARIES])
    # The other flags on the records judge the three hatcheries together.
    on_limits = [each for each in of_records if each.text == LIMITS_CARRIED]
    for name in HATCHERIES.values():
        result = result.with_flags([*absent_returns(inputs, [name]), *on_limits], [name])
    return replace(result, flags={**result.flags, "total": result.flags["natural"]})


def absent_returns(inputs: FallRunInputs, hatcheries: Iterable[str]) -> list[Flag]:
    """Flag what rests on a year in which one of the hatcheries reported no returns."""
    stock, flags = inputs.stock, []
    common = np.array(stock.ages) <= LAST_COMMON_AGE
    for name, year in inputs.gaps:
        if name in hatcheries:
            absent = (stock.return_years == year) & common
            flags += resting_on(stock, f"{name} returns of {year} absent", absent)
    return flags


def _other_sites(inputs: FallRunInputs) -> list[Flag]:
    """Flag the years that lack a main site, apart from those that `absent_returns` names."""
    stock = inputs.stock
    river = inputs.prepared.river
    years = (river.absent & set(river.sampled)) - {year for _, year in inputs.gaps}
    reported = np.isin(stock.ages, stock.reported_ages)
    return resting_on(stock, SITE_ABSENT, np.isin(stock.return_years, list(years)) & reported)


def _last_year(inputs: FallRunInputs, years: Iterable[int]) -> Flag:
    last = np.isin(inputs.stock.run_years, sorted(years)[-1:])
    text = "age-3 fish that stayed at sea are not yet counted"
    return Flag(text, BY_RUN_YEAR, last)


def _untagged_batches(inputs: FallRunInputs) -> list[Flag]:
    """Hatchery fish from batches with no tags look like natural-origin fish."""
    stock, records = inputs.stock, inputs.records
    untagged = records.untagged.groupby("brood_year")["released"].sum()
    share = untagged / untagged.add(records.released, fill_value=0)
    broods = np.isin(stock.broods, share.index[share > _NOTABLE_SHARE])
    cells = np.outer(broods, np.isin(stock.ages, SCALE_AGES))
    return resting_on(stock, "includes untagged hatchery fish", cells)
