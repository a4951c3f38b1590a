"""The differences between groups of releases, within the broods that they share."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from cvchinook.assessment.summary import is_sound
from cvchinook.cohort import Result, flags
from cvchinook.cohort.datasets import arrays_of
from cvchinook.cohort.result import summarise
from cvchinook.cohort.stock import Array
from cvchinook.years import years_text

_SURVIVAL = ("early_survival", "smolt_to_adult_return")
QUANTITIES = (*flags.OF_TAGGED_BROOD, "maturation_rate", "ocean_impact_rate")
COLUMNS = [
    *("quantity", "age", "group", "versus", "broods", "brood_years", "broods_higher"),
    *("broods_lower", "estimate", "versus_estimate", "difference", "lower", "upper", "flag"),
]


def compare_groups(result: Result, estimates: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    """Return each pair's mean difference in each rate, with its 95% interval.

    The interval is of the mean over the broods that `_comparable` leaves to both groups, from the
    same draws. It allows for sampling, and not for how the difference varies between broods, which
    ``broods_higher`` shows.
    """
    rows = _comparable(estimates[estimates["group"].isin(groups)])
    lines = []
    for quantity in QUANTITIES:
        for age, of_age in rows[rows["quantity"] == quantity].groupby("age", dropna=False):
            tables = {name: own.set_index("brood_year") for name, own in of_age.groupby("group")}
            for pair in combinations([name for name in groups if name in tables], 2):
                first, second = (tables[name] for name in pair)
                if broods := sorted(set(first.index) & set(second.index)):
                    draws = [_mean_draws(result, name, quantity, broods, age) for name in pair]
                    both = _difference(first.loc[broods], second.loc[broods], draws[0] - draws[1])
                    lines.append([quantity, age, *pair, len(broods), years_text(broods), *both])
    return pd.DataFrame(lines, columns=COLUMNS).astype({"age": "Int64"})


def _comparable(estimates: pd.DataFrame) -> pd.DataFrame:
    """Keep the rates with no fish missing or projected, at all ages but the oldest.

    A brood with few tags in all has a survival that is known to be low, but no other useful rate.
    """
    is_oldest = (estimates["age"] == estimates["age"].max()).fillna(False)
    rows = estimates[is_sound(estimates) & ~is_oldest]
    rows = rows[~rows["flag"].str.contains(flags.PROJECTED)]
    survival = rows[rows["quantity"] == "early_survival"]
    well_tagged = survival[~survival["flag"].str.contains(flags.FEW_TAGS)]
    keys = ["group", "brood_year"]
    has_tags = rows.set_index(keys).index.isin(well_tagged.set_index(keys).index)
    return rows[has_tags | rows["quantity"].isin(_SURVIVAL)]


def _mean_draws(result: Result, group: str, quantity: str, broods: list[int], age: object) -> Array:
    variables, coords = arrays_of(result.draws, group)
    dims, draws = variables[quantity]
    if "age" in dims:
        draws = draws[..., list(coords["age"]).index(age)]
    return draws[:, np.isin(coords["brood_year"], broods)].mean(axis=1)


def _difference(first: pd.DataFrame, second: pd.DataFrame, draws: Array) -> list[object]:
    """Return the `COLUMNS` from ``broods_higher`` on."""
    ours, theirs = first["estimate"], second["estimate"]
    difference, drawn = (ours - theirs).mean(), summarise(draws[:, None])
    # Half tags shift each brood's draws a little. That would add up over broods, so only the
    # draws' spread is used.
    interval = [difference + drawn[end][0] - drawn["median"][0] for end in ("lower", "upper")]
    texts = {text for flag in (*first["flag"], *second["flag"]) for text in flag.split("; ")}
    flag = "; ".join(sorted(texts - {""}))
    broods = int((ours > theirs).sum()), int((ours < theirs).sum())
    return [*broods, ours.mean(), theirs.mean(), difference, *interval, flag]


def against(comparison: pd.DataFrame, group: str, versus: str) -> pd.DataFrame:
    """Return one pair's rows of a comparison, turned round if the table has them the other way."""
    rows = comparison[(comparison["group"] == versus) & (comparison["versus"] == group)]
    turned = rows.assign(
        group=group,
        versus=versus,
        broods_higher=rows["broods_lower"],
        broods_lower=rows["broods_higher"],
        estimate=rows["versus_estimate"],
        versus_estimate=rows["estimate"],
        difference=-rows["difference"],
        lower=-rows["upper"],
        upper=-rows["lower"],
    )
    as_given = comparison[(comparison["group"] == group) & (comparison["versus"] == versus)]
    return turned if len(turned) else as_given
