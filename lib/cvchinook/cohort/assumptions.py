"""The range over which to vary the assumed mortality rates, which tags cannot estimate."""

from dataclasses import replace

import numpy as np

from cvchinook.cohort.expansion import HIGHEST_MORTALITY
from cvchinook.cohort.stock import Stock

#: Around the usual rate of 0.2, this step spans the range that the Chinook Technical Committee
#: assumes at ages 3 to 5.
NATURAL_STEP = 0.1
#: Chen (2024), section II-2.6, varies the sport fishery's rate by this much, and the troll
#: fishery's rate by less.
RELEASE_STEP = 0.06

#: The range in words, for a report.
RANGE = (
    "To test sensitivity, annual natural mortality is varied by "
    f"±{100 * NATURAL_STEP:.0f} percentage points at every age. Around the usual 20%, that covers "
    "the range of 10% to 30% that the Pacific Salmon Commission's Chinook Technical Committee "
    "assumes at ages 3 to 5. Where there are size limits, release mortality is also varied by "
    f"±{100 * RELEASE_STEP:.0f} points, which is the larger of the steps used by Chen (2024)."
)


def with_other_mortalities(stock: Stock) -> list[Stock]:
    """Return copies of the stock with each combination of low and high mortality rates.

    There are four copies, or two if the stock has no rules for release mortality.
    """
    stocks = []
    for sign in (-1, 1):
        rates = np.clip(np.add(stock.natural_mortality, sign * NATURAL_STEP), 0, HIGHEST_MORTALITY)
        stocks.append(replace(stock, natural_mortality=tuple(rates.tolist())))
    if (rules := stock.release_mortality) is None:
        return stocks
    tables = [
        rules.assign(release_mortality=(rules["release_mortality"] + step).clip(0, 1))
        for step in (-RELEASE_STEP, RELEASE_STEP)
    ]
    return [replace(each, release_mortality=table) for each in stocks for table in tables]
