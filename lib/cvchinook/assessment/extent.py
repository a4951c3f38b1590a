"""The years, ages and broods that a stock's records reach."""

import pandas as pd

from cvchinook.assessment.recoveries import Screened
from cvchinook.assessment.releases import Releases
from cvchinook.assessment.settings import years_text
from cvchinook.cohort.recoveries import OCEAN
from cvchinook.cohort.stock import YOUNGEST_AGE
from cvchinook.errors import InputError

_USUAL_OLDEST_AGE = 5
_SHARE_THAT_EARNS_AN_AGE = 0.01


def recovery_years(parts: list[Screened], given: range | None, released: Releases) -> range:
    """Return the run years that the recoveries span, once it is clear that some of them count."""
    if not any((part.used["fate"] != OCEAN).any() for part in parts):
        ledger = parts[0].ledger
        exits = "" if ledger.kept.all() else f" Left out: {ledger.commonest_exits()}."
        raise InputError(
            f"The stock (broods {years_text(released.used['brood_year'])}) has no usable recovery "
            f"in a river or hatchery. Of {len(ledger.kept):,} recoveries read, "
            f"{ledger.kept.sum():,} are its ocean catch.{exits}"
        )
    first = min(part.rows["run_year"].min() for part in parts if len(part.rows))
    inland = pd.concat(part.rows.loc[part.rows["fate"].fillna(OCEAN) != OCEAN] for part in parts)
    return given or range(int(first), int(inland["run_year"].max()) + 1)


def usual_oldest_age(parts: list[Screened]) -> int:
    """Return 5, or the oldest age that holds 1% of the tagged fish recovered."""
    tags = pd.concat(part.used[["age", "expansion"]] for part in parts)
    fish = tags.groupby("age")["expansion"].sum()
    common = fish.index[fish >= _SHARE_THAT_EARNS_AN_AGE * fish.sum()]
    return int(max(_USUAL_OLDEST_AGE, *common))


def keep_broods_within(
    released: Releases, parts: list[Screened], years: range, oldest_age: int
) -> None:
    """Leave out the broods that have no return in the years of the recoveries."""
    for rows, ledger in [(released.rows, released.ledger), *((p.rows, p.ledger) for p in parts)]:
        brood = rows["brood_year"]
        ledger.leave_out(brood + oldest_age < years[0], "brood is before the recoveries")
        ledger.leave_out(brood + YOUNGEST_AGE > years[-1], "brood has not begun to return")
    if released.used.empty:
        raise InputError(f"No brood returns in {years_text(years)}, the years of the recoveries.")
