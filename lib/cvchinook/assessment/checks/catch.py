"""Checks for catch that is not what the reconstruction takes it to be."""

import calendar
import json

import numpy as np
import pandas as pd

from cvchinook.assessment.checks.tally import Finding, Tally
from cvchinook.cohort import Flag, flags
from cvchinook.cohort.cautions import FEW
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.cohort.flags import resting_on
from cvchinook.cohort.labels import BY_BROOD_AND_AGE
from cvchinook.cohort.lengths import total_inches
from cvchinook.cohort.stock import MONTHS, Array, Mask
from cvchinook.rmis.layouts import by_value, plain_name
from cvchinook.rmis.notes import Advised, first_few
from cvchinook.rmis.places import ocean_area

_RUN_MONTHS = 3  # after the birthday, in which spawners may still be in salt water
_REGION_LETTERS = 5  # of a location code: state, water, sector and region
_TERMINAL_GEAR = ("net", "aboriginal")
_LEAST_CONTRAST, _MOSTLY_MATURE = 0.15, 0.75
_TOO_MANY_IN_A_MONTH = 0.25
_NOTABLE = 0.1
_INCHES_SHORT = 4


def homing_catch(tally: Tally) -> Finding:
    """Flag catch of spawners at sea after the birthday, which counts as a year older than it is.

    A brood's age is flagged if such catch is a tenth of its fish from that age on. If it is a
    tenth only of the older fish that it is counted with, their rates alone are flagged.
    """
    stock, homing = tally.stock, _is_homing(tally)
    misplaced, onward = tally.total(tally.fish * homing), tally.from_age(tally.fish)
    among_older = misplaced > _NOTABLE * onward
    of_the_run = np.zeros_like(among_older)
    of_the_run[:, :-1] = misplaced[:, 1:] > _NOTABLE * onward[:, :-1]
    if not among_older.any():
        return Finding()
    homing &= among_older[tally.brood, tally.age - stock.ages[0]]
    tags = tally.tags[homing]
    fish = pd.Series(tally.fish[homing], tags.index)
    months = _main_months(fish, tags, stock.birthday_month)
    areas = _most_of(fish, ocean_area(tags["recovery_location_code"]))
    note = (
        f"Fish caught in {', '.join(calendar.month_name[month] for month in months)} seem to have "
        f"been on their way to spawn ({first_few(areas)}), but because they were caught after the "
        "birthday, they are counted as immature and a year older."
    )
    advice = f"A later birthday would count them as mature{_terminal_entry(tally, homing)}"
    note = Advised(note, advice)
    on_older = Flag(flags.HOMING, BY_BROOD_AND_AGE, among_older, apart_from=flags.RETURN_COUNTS)
    return Finding([*resting_on(stock, flags.HOMING, of_the_run), on_older], [note])


def _is_homing(tally: Tally) -> Mask:
    """Tell which tags are of spawners caught at sea soon after the birthday.

    They are the net catch in the home region; the catch of any region whose ages are those of the
    run, and not those of the fish that stay at sea; and a first month's catch that is over a
    quarter of all the fish that it is counted with.
    """
    tags, age = tally.tags, tally.age
    since_birthday = (tags["month"].to_numpy() - tally.stock.birthday_month) % MONTHS
    soon = tally.at_sea & (since_birthday < _RUN_MONTHS) & (age > tally.stock.ages[0])
    if not soon.any():
        return soon
    cell = tally.brood, age - tally.stock.ages[0]
    first = soon & (since_birthday == 0)
    large = tally.total(tally.fish * first) > _TOO_MANY_IN_A_MONTH * tally.from_age(tally.fish)
    too_many = first & (large & (tally.total(first) >= FEW))[cell]
    region, names = pd.factorize(tags["recovery_location_code"].str[:_REGION_LETTERS])
    soon &= region >= 0

    def by_region(wanted: Mask) -> Array:
        known = wanted & (region >= 0)
        return np.bincount(region[known], tally.tagged[known], max(len(names), 1)).astype(float)

    returned = {at: tally.tagged[~tally.at_sea & (age >= at)].sum() for at in (3, 4, 5)}
    older_in_run = returned[4] / max(returned[3], 1)
    older_staying = returned[5] / max(returned[4], 1)
    contrast = older_in_run - older_staying
    adults, older = by_region(soon & (age >= 4)), by_region(soon & (age >= 5))
    like_run = (adults >= FEW) & (older >= adults * (older_staying + _MOSTLY_MATURE * contrast))
    homing = soon & like_run[region] & (contrast >= _LEAST_CONTRAST)
    if (spawners := by_region(tally.escaped)).any():
        home = names[spawners.argmax()]
        off_home = region == next(iter(np.flatnonzero(names == f"{home[0]}M{home[2:]}")), -1)
        homing |= soon & off_home & tags["group"].isin(_TERMINAL_GEAR).to_numpy()
    return homing | too_many


def _terminal_entry(tally: Tally, homing: Mask) -> str:
    """End the note, with a stock file's entry if some of that catch is in a terminal fishery.

    Such a place is in the spawners' state, has a tenth of that catch, and takes the stock at
    hardly any other season.
    """
    tags, fish = tally.tags, pd.Series(tally.fish, tally.tags.index)
    code = by_value(tags["recovery_location_code"], plain_name).astype(str)
    key = "place" if tags.loc[homing, "place"].notna().all() else "location_code"
    place = tags["place"] if key == "place" else code
    soon = (tags["month"] - tally.stock.birthday_month) % MONTHS < _RUN_MONTHS
    near_home = tally.at_sea & code.str[0].isin(code[tally.escaped].str[0].mode())
    amounts = pd.DataFrame({"all": fish, "soon": fish * soon, "homing": fish * homing})
    at = amounts[near_home].groupby(place).sum()
    terminal = at["homing"] > _NOTABLE * fish[homing].sum()
    terminal &= at["soon"] > _MOSTLY_MATURE * at["all"]
    if not (places := at.index[terminal].tolist()):
        return "."
    there = homing & place.isin(places)
    months = _main_months(fish[there], tags[there], tally.stock.birthday_month)
    entry = f"{key} = {json.dumps(places)}, month = {months}"
    return f", and so would this line in a stock file: terminal_fisheries = [{{ {entry} }}]"


def _main_months(fish: pd.Series, tags: pd.DataFrame, birthday_month: int) -> list[int]:
    months = _most_of(fish, tags["month"].astype(int))
    return sorted(months, key=lambda month: (month - birthday_month) % MONTHS)


def _most_of(fish: pd.Series, labels: pd.Series) -> list:
    """Return the fewest labels that hold nine tenths of some fish, the largest first."""
    shares = fish.groupby(labels).sum().sort_values(ascending=False) / fish.sum()
    return shares.index[shares.cumsum() - shares < 1 - _NOTABLE].tolist()


def mark_selective(tally: Tally) -> Finding:
    """Flag, for natural-origin fish, the ages at which a tenth of the catch was mark-selective."""
    caught = ~tally.escaped if tally.stock.natural_river_catch else tally.at_sea
    selective = tally.fish * tally.tags["mark_selective"].to_numpy() * caught
    cells = tally.total(selective) > _NOTABLE * tally.total(tally.fish * caught)
    shares = [
        f"{selective[where].sum() / tally.fish[where].sum():.0%} of the {name} catch"
        for name, where in (("ocean", tally.at_sea), ("river", ~tally.at_sea & ~tally.escaped))
        if selective[where].sum() > _NOTABLE / 2 * tally.fish[where].sum()
    ]
    note = (
        f"Mark-selective fisheries took {' and '.join(shares)}. Those fisheries release unclipped "
        "fish, so the fishing rates estimated here are too high for natural-origin fish."
    )
    found = resting_on(tally.stock, flags.MARK_SELECTIVE, cells, counts=False)
    return Finding(found, [note] if shares else [])


def short_catch(tally: Tally) -> Finding:
    """Flag ages whose landed fish are far shorter than the table says that all fish are.

    Size limits make landed fish the longer ones, so the table cannot be right.
    """
    stock, tags = tally.stock, tally.tags
    if stock.length_at_age is None:
        return Finding()
    keys = ["brood_year", "year", "month", "fishery", "area"]
    measured = tags[tally.at_sea & (tags["length"] > 0)]
    stated = with_fishing_rules(stock, measured[keys].astype({"year": int, "month": int}))
    shortfall = (stated["length_mean"] - total_inches(measured["length"])).groupby(stated["age"])
    median = shortfall.median()[shortfall.count() >= FEW]
    if not (ages := median.index[median > _INCHES_SHORT].tolist()):
        return Finding()
    note = (
        f"At ocean age {', '.join(map(str, ages))}, landed fish are up to {median.max():.0f} "
        "inches shorter than the mean lengths in the length_at_age table."
    )
    note = Advised(note, "Check that the table gives ocean ages, not calendar ages.")
    cells = np.broadcast_to(np.isin(stock.ages, ages), stock.return_years.shape)
    return Finding(resting_on(stock, flags.LENGTHS_DIFFER, cells, counts=False), [note])
