"""Split a stock into groups of releases, each with the cautions that its own records raise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.assessment import checks
from cvchinook.assessment.fishing_rules import years_carried_forward
from cvchinook.assessment.preparation import Prepared
from cvchinook.assessment.record_flags import record_flags, undefined
from cvchinook.assessment.settings import Settings
from cvchinook.cohort import Flag, flags
from cvchinook.cohort.flags import resting_on
from cvchinook.errors import InputError
from cvchinook.rmis import Screened
from cvchinook.rmis.selection import release_values

MOST_GROUPS = 50
#: These judge the river, the calendar or the stock file, so the pool's hold for every group.
_OF_EVERY_GROUP = (flags.SCANT_SPAWNERS, flags.BIRTHDAY, flags.LENGTHS_DIFFER)


@dataclass(frozen=True, eq=False)
class ReleaseGroup:
    """One group's fish ``released`` by brood, its ``flags``, and its ``undefined`` estimates."""

    released: pd.Series
    flags: list[Flag]
    undefined: list[Flag]


def group_of_each_code(records: Screened, column: str) -> pd.Series:
    """Return the value of a release column for each tag code."""
    releases = records.releases[records.releases["tagged"] > 0]
    values = release_values(releases, column).set_axis(releases["tag_code"])
    if values.nunique() > MOST_GROUPS:
        raise InputError(
            f"{column} has {values.nunique():,} values, and at most {MOST_GROUPS} groups can be "
            "compared. Choose fewer releases with --where or --broods."
        )
    return values


def release_groups(
    records: Screened, settings: Settings, prepared: Prepared, pool: checks.Tally, values: pd.Series
) -> dict[str, ReleaseGroup]:
    """Return a group for each of the ``values`` that `group_of_each_code` gives."""
    stock, groups = prepared.stock, {}
    carried = years_carried_forward(records, settings)
    shared = [flag for flag in prepared.flags if flag.text in _OF_EVERY_GROUP]
    for value, codes in sorted(values.groupby(values).groups.items()):
        own = records.only(tag_codes=list(codes))
        tally = checks.Tally(stock, pool.tags[pool.tags["tag_code"].isin(codes)])
        findings = [
            checks.group_lacks_returns(tally, pool),
            checks.heavy_tags(tally),
            checks.homing_catch(tally),
        ]
        found = [*shared, *record_flags(stock, own, prepared.river, carried), *_uncoded(pool, own)]
        found += [flag for finding in findings for flag in finding.flags]
        found += checks.doubtful_outcomes(tally, prepared.river.sampled)
        lacking = [
            *undefined(stock, own),
            *checks.undefined_outcomes(tally, prepared.river.sampled),
        ]
        groups[str(value)] = ReleaseGroup(own.released, found, lacking)
    return groups


def _uncoded(pool: checks.Tally, own: Screened) -> list[Flag]:
    """Flag the returns that a stock file supplies without tag codes, which only the pool has."""
    uncoded = pool.tags["tag_code"].isna() & pool.tags["hatchery"].isin(own.hatcheries)
    years = pool.tags.loc[uncoded, "run_year"].unique()
    reported = np.isin(pool.stock.ages, pool.stock.reported_ages)
    cells = np.isin(pool.stock.return_years, years) & reported
    return resting_on(pool.stock, flags.SITE_ABSENT, cells)
