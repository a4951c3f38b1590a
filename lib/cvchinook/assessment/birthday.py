"""How far a stock's rates would move if its birthday were a month or two off."""

import calendar

import numpy as np
import pandas as pd

from cvchinook.assessment.checks import Finding
from cvchinook.cohort import Flag, HatcheryGroup, Stock, flags
from cvchinook.cohort.cohorts import Cohorts
from cvchinook.cohort.labels import BY_BROOD_AND_AGE
from cvchinook.cohort.stock import MONTHS, Array
from cvchinook.rmis.birthdays import ASSUMED
from cvchinook.rmis.notes import Advised

#: Months added to the birthday.
SHIFTS = (-2, -1, 0, 1, 2)
_MATTERS = 0.05
_MAIN_AGE_SHARE = 0.1
_WORDS = {"maturation_rate": "maturation", "ocean_impact_rate": "ocean impact"}


def birthday_effects(group: HatcheryGroup) -> pd.DataFrame:
    """Return each main rate's ``median`` and median absolute ``change`` for each ``shift``.

    The medians are over whole broods, and the main ages hold a tenth of the returns or more. The
    same deaths and returns are used throughout: only the ages at which the deaths count change.
    """
    stock, coverage = group.stock, group.coverage
    returns = group.returns[0].sum(axis=0)
    main = returns >= _MAIN_AGE_SHARE * returns.sum()
    main &= np.isin(stock.ages, stock.reported_ages[:-1])
    whole = coverage.known[:, :1] & ~coverage.projected.any(axis=1, keepdims=True)
    usual, rows = _rates(group, 0), []
    for shift in SHIFTS:
        for quantity, rates in _rates(group, shift).items():
            change = np.abs(rates - usual[quantity])
            judged = whole & main & ~np.isnan(change)
            for place in np.flatnonzero(judged.any(axis=0)):
                medians = [np.median(each[judged[:, place], place]) for each in (rates, change)]
                rows.append((quantity, stock.ages[place], shift, *medians))
    return pd.DataFrame(rows, columns=["quantity", "age", "shift", "median", "change"])


def _rates(group: HatcheryGroup, shift: int) -> dict[str, Array]:
    """Return the (brood, age) rates with a birthday ``shift`` months later."""
    cohorts = group.cohorts
    impact = np.zeros_like(cohorts.impact)
    for month in range(max(shift, 0), group.stock.months):
        place = month - shift
        if place >= group.stock.months:  # fish past the oldest age count at that age
            place -= MONTHS
        impact[..., place] += cohorts.impact[..., month]
    moved = Cohorts.from_counts(impact, cohorts.returns, cohorts.survival)
    return {"maturation_rate": moved.maturation_rate[0], "ocean_impact_rate": moved.impact_rate[0]}


def doubtful_birthday(stock: Stock, basis: str, effects: pd.DataFrame) -> Finding:
    """State an assumed birthday, and flag the rates that one month moves by over 0.05."""
    if basis != ASSUMED:
        return Finding()
    note = (
        "Maturing fish are assumed to have left the ocean by 1 "
        f"{calendar.month_name[stock.birthday_month]}, which is our default birthday for this run."
    )
    near = effects[(effects["shift"].abs() == 1) & (effects["change"] > _MATTERS)]
    if near.empty:
        return Finding(notes=[note])
    most = near.loc[near["change"].idxmax()]
    note += (
        f" A birthday one month {'later' if most['shift'] > 0 else 'earlier'} would change the "
        f"{_WORDS[most['quantity']]} rate at age {most['age']} by {100 * most['change']:.0f} "
        "percentage points in the median brood."
    )
    note = Advised(note, "If you know when this stock leaves the ocean, give its birthday month.")
    found = []
    for quantity, rows in near.groupby("quantity"):
        cells = np.broadcast_to(np.isin(stock.ages, rows["age"]), stock.return_years.shape)
        found.append(Flag(flags.BIRTHDAY_MATTERS, BY_BROOD_AND_AGE, cells, (str(quantity),)))
    return Finding(found, [note])
