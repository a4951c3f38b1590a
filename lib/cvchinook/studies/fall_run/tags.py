"""From RMIS releases and recoveries to tags with a brood, a fate and an expansion."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cvchinook.cohort.recoveries import OCEAN
from cvchinook.rmis.layouts import year_and_month
from cvchinook.rmis.tag_codes import AMBIGUOUS, match_codes
from cvchinook.studies.fall_run.files import MARK_COUNTS, RETURN_AGES
from cvchinook.studies.fall_run.places import HATCHERIES, NORTHERN_AREAS

TROLL, SPORT = 10, 40
OLDEST_AGE = 7
USED = "Used"

#: By RMIS fishery code. Washington's treaty troll, charter and private boats count as sport.
_FATES = dict.fromkeys((TROLL, 15, SPORT, 41, 42), OCEAN) | {
    46: "river catch",
    50: "hatchery",
    54: "spawning ground",
}
_DECODED = 1
_VOLUNTEERED = 5

#: A missing ocean expansion is the mean of the first of these groups that holds two or more.
_DONORS = (
    ("year", "month", "place"),
    ("year", "month", "sampling_site"),
    ("year", "month", "area"),
    ("year", "place"),
    ("year", "area"),
    ("month", "area"),
)


def adjustments_of(adjustments: pd.DataFrame, rule: str) -> pd.DataFrame:
    """Return the ``place``, ``year`` and ``value`` of one rule's rows."""
    return adjustments.loc[adjustments["rule"] == rule, ["place", "year", "value"]]


def batches(releases: pd.DataFrame, adjustments: pd.DataFrame) -> pd.DataFrame:
    """Return each batch's ``hatchery``, ``brood_year``, fish ``released`` and ``tagged_share``.

    A pooled brood has one share for all its batches. Elsewhere a batch without tags has a share
    of zero: no tag stands for its fish.
    """
    table = pd.DataFrame(
        {
            "hatchery": releases["hatchery_location_name"].map(HATCHERIES),
            "brood_year": releases["brood_year"],
            "released": releases[MARK_COUNTS].sum(axis=1),
            "tagged": releases["cwt_1st_mark_count"].fillna(0),
        }
    )
    pooled = adjustments_of(adjustments, "pool brood")[["place", "year"]]
    brood = pd.MultiIndex.from_frame(releases[["hatchery_location_name", "brood_year"]])
    table["pooled"] = brood.isin(list(pooled.itertuples(index=False)))
    totals = table.groupby(["hatchery", "brood_year"])[["tagged", "released"]].transform("sum")
    share = table["tagged"] / table["released"]
    share = share.mask(table["pooled"], totals["tagged"] / totals["released"])
    table = table.assign(tagged_share=share.fillna(0))
    return table.set_axis(pd.Index(releases["tag_code_or_release_id"], name="tag_code"))


def records(recoveries: pd.DataFrame, batches: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """Join recoveries to their batches and areas, and say in ``use`` why any is left out."""
    table = recoveries.rename(
        columns={"estimated_number": "expansion", "recovery_location_name": "place"}
    )
    table["batch"] = match_codes(table["tag_code"], batches.index.to_series())["release"]
    facts = batches[["hatchery", "brood_year", "tagged_share"]].reset_index(drop=True)
    table = table.join(facts.astype({"hatchery": _categories(HATCHERIES.values())}), on="batch")
    code, agency = table["fishery"], table["reporting_agency"]
    year, month = year_and_month(table["recovery_date"])
    table["year"], table["month"] = year.astype(int), month.fillna(0).astype(int)
    table["fate"] = code.astype("category").map(_FATES).astype(_categories(_FATES.values()))
    at_sea = table["fate"] == OCEAN
    areas = sites.set_index(["agency", "sampling_site"])["area"]
    area = table[at_sea].join(areas, on=["reporting_agency", "sampling_site"])["area"]
    table["area"] = area.fillna(agency[at_sea].map(NORTHERN_AREAS)).astype(str)
    elsewhere = table["area"].isna() | table["area"].isin(NORTHERN_AREAS.values())
    table["northern"] = agency.isin(NORTHERN_AREAS) | (
        at_sea & (elsewhere | ~code.isin([TROLL, SPORT]))
    )
    table["fishery_code"], table["fishery"] = code, code.mask(at_sea & (code != TROLL), SPORT)
    table["volunteered"] = table["sample_type"] == _VOLUNTEERED
    autumn = table["month"] >= 9
    table["age"] = (table["year"] + autumn).where(at_sea, table["run_year"]) - table["brood_year"]
    reasons = {
        "Left out: the tag was not decoded": table["tag_status"].fillna(_DECODED) != _DECODED,
        "Left out: repeats an earlier row": table["repeated"],
        "Left out: its damaged code fits several releases": table["batch"] == AMBIGUOUS,
        "Left out: not one of these releases": table["hatchery"].isna(),
        "Left out: its batch lists no tagged fish": table["tagged_share"] == 0,
        "Left out: another fishery or survey": table["fate"].isna(),
        "Left out: caught at sea in an unknown month": at_sea & (table["month"] == 0),
        f"Left out: younger than 2 or older than {OLDEST_AGE}": ~table["age"].between(
            2, OLDEST_AGE
        ),
    }
    reason = np.select(list(reasons.values()), range(1, len(reasons) + 1))
    table["use"] = pd.Categorical.from_codes(reason, [USED, *reasons])
    spent = ["tag_code", "batch", "recovery_date", "reporting_agency", "tag_status", "sample_type"]
    table = table.drop(columns=[*spent, "repeated"])
    return table.astype(dict.fromkeys(("place", "area", "sampling_site"), "category"))


def _categories(names: Iterable[str]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(dict.fromkeys(names)))


def with_expansions(tags: pd.DataFrame, adjustments: pd.DataFrame) -> pd.DataFrame:
    """Give every tag an expansion, and name in ``rule`` the rule that supplied any."""
    at_sea = tags["fate"] == OCEAN
    expansion = tags["expansion"].mask(at_sea & (tags["expansion"] == 0))
    stated = adjustments_of(adjustments, "set expansion").set_index(["place", "year"])["value"]
    carcasses = tags.loc[tags["fate"] == "spawning ground", ["place", "run_year"]]
    stated = stated.reindex(pd.MultiIndex.from_frame(carcasses)).set_axis(carcasses.index).dropna()
    lacking = at_sea & expansion.isna()
    alaska = lacking & (tags["area"] == "AK") & (tags["fishery"] == SPORT)
    rules = {
        "Spawning ground: replaced by the survey's expansion": stated,
        "Inland: blank expansion taken as 1": _ones(
            ~at_sea & expansion.isna() & ~tags.index.isin(stated.index)
        ),
        "Alaska sport: blank or zero expansion taken as 1": _ones(alaska),
    }
    lacking &= ~alaska
    ocean = tags.loc[at_sea, ["fishery", "year", "month", "place", "sampling_site", "area"]]
    for keys in _DONORS:
        donors = expansion[at_sea].groupby([ocean[key] for key in ("fishery", *keys)])
        mean = donors.transform("mean").where(donors.transform("count") >= 2)
        filled = mean[lacking[at_sea]].dropna()
        rules[f"At sea: mean of the same {', '.join(keys).replace('_', ' ')}"] = filled
        lacking[filled.index] = False
    rules["At sea: no group to take a mean from, so taken as 1"] = _ones(lacking)
    rule = pd.Series(np.nan, tags.index, pd.CategoricalDtype(list(rules)))
    for name, values in rules.items():
        expansion[values.index], rule[values.index] = values, name
    return tags.assign(expansion=expansion, rule=rule)


def _ones(where: pd.Series) -> pd.Series:
    return pd.Series(1.0, where.index[where])


def supplied_returns(hatchery_returns: pd.DataFrame, tags: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each age of a hatchery's return in a year when it reported no tags.

    The row stands for all those fish, which are taken to come from that hatchery.
    """
    reported = tags.loc[tags["fate"] == "hatchery", ["place", "run_year"]].drop_duplicates()
    years = hatchery_returns.set_index(["place", "run_year"])
    years = years[~years.index.isin(list(reported.itertuples(index=False)))].reset_index()
    rows = pd.concat(
        years[["place", "run_year"]].assign(
            hatchery=years["place"].map(HATCHERIES),
            brood_year=years["run_year"] - age,
            age=age,
            expansion=years[f"tagged_{age}"],
            tagged_share=years[f"tagged_{age}"] / years[f"fish_{age}"],
        )
        for age in RETURN_AGES
    )
    return rows[rows["expansion"] > 0].assign(fate="hatchery", northern=False, volunteered=False)
