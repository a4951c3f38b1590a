"""Where, when and by which fishery a stock was caught: the table ``catch.csv``."""

from dataclasses import replace

import pandas as pd

from cvchinook.cohort import Conventions, Stock, expand
from cvchinook.cohort.reconstruction import group_name
from cvchinook.cohort.stock import OCEAN, RELEASE_GROUP, RIVER_CATCH
from cvchinook.rmis import places

KEYS = ["group", "run_year", "age", "fishery", "area", "month"]
FRESH_WATER = "Fresh water"

_BY = {"catch_fishery": "fishery", "catch_area": "area", "catch_month": "month"}


def catch_table(stock: Stock, tags: pd.DataFrame, conventions: Conventions) -> pd.DataFrame:
    """Return the fish ``landed``, and all that fishing killed (``impact``), by `KEYS`.

    The ``run_year`` is that of the fish's next chance to spawn, so it is the brood year plus the
    ``age``. Mature fish have a ``fishery`` that starts with ``river`` or ``terminal``.
    """
    caught = tags[tags["fate"].isin([OCEAN, RIVER_CATCH])]
    by = [*_BY, RELEASE_GROUP] if RELEASE_GROUP in tags else list(_BY)
    fish = expand(stock, _labelled(caught), replace(conventions, draw_half_tags=False), by)
    ocean = fish.tags.ocean.strata.drop(columns="month").assign(
        run_year=lambda strata: strata["brood_year"] + strata["age"],
        landed=fish.landed_by_stratum[:, 0],
        impact=fish.impact_by_stratum[:, 0],
    )
    river = fish.tags.river.strata.assign(
        age=lambda strata: strata["run_year"] - strata["brood_year"],
        landed=fish.returns_by_stratum[:, 0],
        impact=fish.returns_by_stratum[:, 0],
    )
    rows = pd.concat([ocean, river], ignore_index=True).rename(columns=_BY)
    parts = [rows.assign(group="hatchery")]
    if RELEASE_GROUP in tags:
        parts.append(rows.assign(group=rows[RELEASE_GROUP].map(group_name, na_action="ignore")))
    rows = pd.concat(parts, ignore_index=True).dropna(subset="group")
    rows["area"] = pd.Categorical(rows["area"], [*places.north_to_south(), FRESH_WATER])
    table = rows.groupby(KEYS, dropna=False, observed=True, as_index=False)[["landed", "impact"]]
    return table.sum().astype({"run_year": int, "age": int, "area": str, "month": "Int64"})


def _labelled(caught: pd.DataFrame) -> pd.DataFrame:
    code, gear = caught["recovery_location_code"], caught["group"].str.replace("_", " ")
    at_sea = caught["fate"] == OCEAN
    in_salt_water = at_sea | (code.str[1:2].str.upper() == "M")
    of_mature_fish = ("terminal " + gear).where(in_salt_water, "river " + gear)
    return caught.assign(
        catch_fishery=gear.where(at_sea | (gear == "terminal"), of_mature_fish),
        catch_area=places.ocean_area(code).where(in_salt_water, FRESH_WATER),
        catch_month=caught["month"],
    )
