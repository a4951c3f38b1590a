"""Checks for returns that are too few, or come at the wrong time."""

import calendar

import numpy as np

from cvchinook.assessment.checks.tally import Finding, Tally
from cvchinook.assessment.river_years import RiverYears
from cvchinook.cohort import Flag, flags
from cvchinook.cohort.cautions import FEW
from cvchinook.cohort.flags import resting_on
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR
from cvchinook.cohort.stock import MONTHS
from cvchinook.rmis.notes import Advised
from cvchinook.years import years_text

_HEAVY = 0.25
_SCANT = 0.2
_FEWEST_YEARS = 5
#: The months from the birthday to the median spawner's recovery.
_EARLIEST, _LATEST = -1, 7


def heavy_tags(tally: Tally) -> Finding:
    """Flag the rates of which a quarter rests on one tag, though the tags are not few."""
    stock = tally.stock
    drawn = tally.fish * tally.tags["drawn"].to_numpy()
    heavy = tally.from_age(drawn, np.maximum) > _HEAVY * tally.from_age(tally.fish)
    heavy &= tally.from_age(np.ones_like(drawn)) >= FEW
    by_year = stock.age_by_run_year(tally.total(drawn * tally.escaped, np.maximum)[None])[0]
    heaviest = by_year[:, np.isin(stock.ages, stock.spawner_ages)].max(axis=1)
    in_run = heaviest > _HEAVY * tally.by_run_year(tally.fish * tally.escaped)
    in_run &= tally.by_run_year(tally.escaped) >= FEW
    return Finding(
        [
            Flag(flags.ONE_TAG, BY_BROOD_AND_AGE, heavy),
            Flag(flags.ONE_TAG, BY_BROOD, heavy[:, 0]),
            Flag(flags.ONE_TAG, BY_RUN_YEAR, in_run),
        ]
    )


def scant_spawners(tally: Tally, river: RiverYears) -> Finding:
    """Flag the years with under a fifth of the spawners that their ocean catch implies.

    The catch is that of the same broods and ages, and the ratio is the stock's median year's.
    Years that are flagged for having no recoveries, or no main site, are passed over.
    """
    stock = tally.stock
    spawners = tally.by_run_year(tally.tagged * tally.escaped)
    caught = tally.by_run_year(tally.tagged * tally.at_sea)
    judged = np.isin(stock.run_years, list(set(river.sampled) - river.absent - set(river.empty)))
    judged &= caught >= FEW
    if judged.sum() < _FEWEST_YEARS:
        return Finding()
    expected = caught * np.median(spawners[judged] / caught[judged])
    scant = judged & (expected >= FEW) & (spawners < _SCANT * expected)
    if not (years := np.array(stock.run_years)[scant].tolist()):
        return Finding()
    cells = np.isin(stock.return_years, years) & np.isin(stock.ages, stock.reported_ages)
    note = (
        f"In {years_text(years)}, the number of spawners is less than a fifth of the number "
        "expected from the ocean catch. The spawners' tags may not have been reported."
    )
    return Finding(resting_on(stock, flags.SCANT_SPAWNERS, cells), [note])


def run_timing(tally: Tally) -> Finding:
    """Flag every estimate if the spawners are not found in the months after the birthday."""
    tags, birthday = tally.tags, tally.stock.birthday_month
    dated = tally.escaped & tags["month"].notna().to_numpy()
    if dated.sum() < FEW:
        return Finding()
    years_on = (tags["year"] - tags["run_year"]).to_numpy()[dated]
    months_on = int(np.median(MONTHS * years_on + tags["month"].to_numpy()[dated])) - birthday
    if _EARLIEST <= months_on <= _LATEST and np.median(years_on) < 1:
        return Finding()
    usual = calendar.month_name[(birthday + months_on - 1) % MONTHS + 1]
    note = (
        f"The median month in which spawners are found is {usual}, which does not fit a birthday "
        f"on 1 {calendar.month_name[birthday]}."
    )
    note = Advised(note, "Choose a birthday month shortly before spawning, in the same year.")
    return Finding([Flag(flags.BIRTHDAY, (), np.array(True))], [note])
