"""What each RMIS fishery code means for a reconstruction, and where a catch was made."""

from collections.abc import Mapping, Sequence

import pandas as pd

from cvchinook.cohort.fishing import RULE_KEYS
from cvchinook.cohort.stock import GROUNDS, HATCHERY, OCEAN, RIVER_CATCH
from cvchinook.errors import InputError, unknown_name
from cvchinook.rmis.layouts import by_value, plain_name
from cvchinook.rmis.places import by_longest_start

#: The usual grouping. A later entry takes its codes from an earlier one.
GROUPS: dict[str, Sequence[int]] = {
    "troll": range(10, 20),
    "net": range(20, 30),
    "aboriginal": [*range(30, 40), 55, 56],
    "sport": range(40, 50),
    "test": range(60, 70),
    "high_seas": [*range(80, 90), *range(800, 900)],
    "juvenile": [*range(70, 80), 88],
    "miscellaneous": range(90, 100),
    "terminal": [91],
    "hatchery": [50, 51, 52, 53, 57, 58],
    "spawning_ground": [54, 59, 65],
    "left_out": [],
}
#: Groups of mature fish, in any water. Every other group is catch, placed by its location code.
RETURNS = {"hatchery": HATCHERY, "spawning_ground": GROUNDS, "terminal": RIVER_CATCH}
#: Groups that are neither catch nor return, with the reason that the audit gives.
IGNORED = {"juvenile": "juvenile sampling", "left_out": "fishery left out by the stock file"}

#: In a table of areas, stands for every site of an agency that the table does not list.
ANY_SITE = "*"

_WATERS = {"M": OCEAN, "F": RIVER_CATCH}
_ALWAYS_MARINE = [*range(10, 20), *range(40, 44), *range(80, 90), *range(800, 900)]
_ALWAYS_FRESH = [21, 24, 27, 44, 46, 47]
_USUAL_RELEASE_MORTALITY = {"troll": 0.26, "sport": 0.14}  # as in Chen et al. (2024)


def grouping(changes: Mapping[str, Sequence[int]]) -> dict[int, str]:
    """Return each fishery code's group, after a stock's own changes."""
    stated = [code for codes in changes.values() for code in set(codes)]
    for code in stated:
        if stated.count(code) > 1:
            raise InputError(f"Fishery {code} is in two groups.")
    return {code: name for name, codes in [*GROUPS.items(), *changes.items()] for code in codes}


def fate_of_catch(rows: pd.DataFrame) -> pd.Series:
    """Tell ocean from river catch by the location code's second letter, else by the fishery."""
    located = by_value(rows["recovery_location_code"], lambda code: _WATERS.get(code[1:2].upper()))
    usual = dict.fromkeys(_ALWAYS_MARINE, OCEAN) | dict.fromkeys(_ALWAYS_FRESH, RIVER_CATCH)
    return located.astype(str).fillna(by_value(rows["fishery"], usual.get).astype(str))


def is_terminal(rows: pd.DataFrame, month: pd.Series, table: pd.DataFrame) -> pd.Series:
    """Tell which catch is in one of a stock's terminal fisheries. A blank matches everything."""
    keys = ["location_code", "place", "month"]
    code = by_value(rows["recovery_location_code"], plain_name).astype(str)
    terminal = pd.Series(False, rows.index)
    for stated in table.reindex(columns=keys).itertuples():
        these = pd.Series(True, rows.index)
        if pd.notna(stated.location_code):
            these &= code.str.startswith(plain_name(stated.location_code))
        if pd.notna(stated.place):
            these &= rows["place"] == stated.place
        if pd.notna(stated.month):
            these &= month == stated.month
        terminal |= these
    return terminal


def usual_release_mortality() -> pd.DataFrame:
    """Return the rules that apply when size limits come without any, by usual fishery code."""
    rates = _USUAL_RELEASE_MORTALITY.items()
    rules = [(str(code), rate) for group, rate in rates for code in GROUPS[group]]
    return pd.DataFrame(rules, columns=["fishery", "release_mortality"])


def by_code(rules: pd.DataFrame, groups: Mapping[int, str]) -> pd.DataFrame:
    """Rewrite rules that name a group as one for each code. A code's own rule wins."""
    if "fishery" not in rules:
        return rules
    members: dict[str, list[str]] = {}
    for code, group in groups.items():
        members.setdefault(group, []).append(str(code))

    def codes(fishery: str) -> list[str]:
        if fishery.isdecimal():
            return [str(int(fishery))]
        if (group := fishery.lower().replace(" ", "_")) not in members:
            raise unknown_name("fishery group", fishery, members)
        return members[group]

    rules = rules.sort_values("fishery", na_position="last", kind="stable")  # digits come first
    rules = rules.assign(fishery=rules["fishery"].astype(object).map(codes, na_action="ignore"))
    rules = rules.explode("fishery").astype({"fishery": str})
    return rules.drop_duplicates([key for key in RULE_KEYS if key in rules])


def site_name(site: str) -> str:
    """Return a sampling site in capitals, without the leading zeros that spreadsheets lose."""
    return site.upper().lstrip("0")


def areas(rows: pd.DataFrame, table: pd.DataFrame) -> pd.Series:
    """Return each tag's area: by agency and site, by site, by location code, or else by agency.

    A site that the table puts in two areas gives none.
    """
    table = table.reindex(columns=["area", "agency", "sampling_site", "location_code"]).astype(str)
    tags = _agency_and_site(rows["reporting_agency"], rows["sampling_site"])
    sites = _agency_and_site(table["agency"], table["sampling_site"]).assign(area=table["area"])

    def look_up(keys: list[str], rules: pd.DataFrame) -> pd.Series:
        rules = rules[[*keys, "area"]].dropna().drop_duplicates().drop_duplicates(keys, keep=False)
        return tags[keys].merge(rules, how="left")["area"].set_axis(rows.index)

    places = table.dropna(subset="location_code")
    starts = dict(zip(places["location_code"], places["area"], strict=True))
    of_any_agency = sites["agency"].isna() | tags["agency"].isna().all()
    area = look_up(["agency", "site"], sites).fillna(look_up(["site"], sites[of_any_agency]))
    area = area.fillna(by_longest_start(rows["recovery_location_code"], starts))
    return area.fillna(look_up(["agency"], sites[sites["site"] == ANY_SITE]))


def _agency_and_site(agency: pd.Series, site: pd.Series) -> pd.DataFrame:
    names = {"agency": by_value(agency, plain_name), "site": by_value(site, site_name)}
    return pd.DataFrame(names).astype(str)
