"""A stock's latest sound estimates, each beside the year before and the usual year."""

import pandas as pd

from cvchinook.assessment.summary import is_sound
from cvchinook.cohort import Stock

_USUAL_MAIN_AGE = 3


def main_age(estimates: pd.DataFrame, stock: Stock) -> int:
    """Return the adult age at which most fish return, short of the oldest."""
    rows = estimates[(estimates["quantity"] == "returns") & (estimates["group"] == "hatchery")]
    returns = rows[rows["age"] > stock.ages[0]].groupby("age")["estimate"].sum()
    return min(int(returns.idxmax()), stock.reported_ages[-2]) if len(returns) else _USUAL_MAIN_AGE


def latest_estimates(estimates: pd.DataFrame, age: int) -> pd.DataFrame:
    """Return the pool's last row of each quantity with no fish missing, by quantity.

    Rates by age are those at ``age``. Each row gains its brood or run ``year``, the estimate of the
    year ``before`` if that is sound too, and the ``usual`` one: the median of all sound years.
    """
    rows = estimates[(estimates["group"] == "hatchery") & is_sound(estimates)]
    rows = rows[rows["age"].fillna(age) == age]
    rows = rows.assign(year=rows["brood_year"].fillna(rows["run_year"])).sort_values("year")
    earlier = rows[["quantity"]].assign(year=rows["year"] + 1, before=rows["estimate"])
    last = rows.drop_duplicates("quantity", keep="last").merge(earlier, how="left")
    return last.set_index("quantity").assign(usual=rows.groupby("quantity")["estimate"].median())
