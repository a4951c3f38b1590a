"""Take a prepared stock through the pipeline: the pool, its groups of releases and their flags."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cvchinook.assessment import checks
from cvchinook.assessment.basins import Homes
from cvchinook.assessment.birthday import birthday_effects, doubtful_birthday
from cvchinook.assessment.preparation import Prepared
from cvchinook.assessment.release_groups import group_of_each_code, release_groups
from cvchinook.assessment.settings import Settings
from cvchinook.cohort import Conventions, Result, expand, hatchery_cohorts, resample
from cvchinook.cohort.outcomes import report_with_outcomes
from cvchinook.cohort.reconstruction import columns_for, group_name, usual_steps
from cvchinook.cohort.stock import BASIN, RELEASE_GROUP
from cvchinook.rmis import Screened


@dataclass(frozen=True, eq=False)
class Estimated:
    """A stock's ``result``, and what was learned on the way to it.

    Attributes
    ----------
    tags
        The prepared tags, with each one's ``basin`` and ``release_group`` if those apply.
    groups
        The names of the groups of releases.
    birthdays
        From `birthday_effects`.
    """

    result: Result
    tags: pd.DataFrame
    groups: list[str]
    homes: Homes
    birthdays: pd.DataFrame
    notes: list[str]


def estimate(
    records: Screened,
    settings: Settings,
    prepared: Prepared,
    conventions: Conventions,
    **options: Any,
) -> Estimated:
    """Reconstruct a stock. The ``options`` are those of `resample`."""
    stock, tags, years = prepared.stock, prepared.tags, prepared.river.sampled
    homes = Homes.of(records.releases, settings.home_basin)
    if homes.starts:
        tags = tags.assign(**{BASIN: homes.basins(tags)})
    pool, groups = checks.Tally(stock, tags), {}
    if settings.by:
        values = group_of_each_code(records, settings.by)
        groups = release_groups(records, settings, prepared, pool, values)
        tags = tags.assign(**{RELEASE_GROUP: tags["tag_code"].map(values)})
    by = columns_for(prepared.natural) + [name for name in (RELEASE_GROUP, BASIN) if name in tags]
    fish = expand(stock, tags, conventions, by)
    released = {value: group.released for value, group in groups.items()}
    steps = usual_steps(prepared.released, years, prepared.natural, released)
    result = resample(steps, fish, report=report_with_outcomes, **options)

    birthdays = birthday_effects(hatchery_cohorts(fish, run_years=years))
    birthday = doubtful_birthday(stock, records.birthday_basis, birthdays)
    whole = [name for name in ("hatchery", "natural") if name in result.point]
    result = prepared.with_cautions(result, whole)
    result = result.with_flags(checks.doubtful_outcomes(pool, years), ["hatchery"])
    result = result.without(checks.undefined_outcomes(pool, years), ["hatchery"])
    for value, group in groups.items():
        name = [group_name(value)]
        result = result.with_flags(group.flags, name).without(group.undefined, name)
    notes = []
    for finding in (birthday, homes.finding(tags), checks.unsearched_grounds(pool)):
        result = result.with_flags(finding.flags)
        notes += finding.notes
    if len(groups) == 1:
        notes.append(f"Every release has the same {settings.by}, so there is nothing to compare.")
    return Estimated(result, tags, list(map(group_name, groups)), homes, birthdays, notes)
