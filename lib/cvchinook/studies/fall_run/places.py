"""The basin's hatcheries and rivers, and how the files spell them."""

from typing import NamedTuple

import pandas as pd

#: Our name for each hatchery, by its name in RMIS.
HATCHERIES = {
    "COLEMAN NFH": "Coleman",
    "FEATHER R HATCHERY": "Feather",
    "NIMBUS FISH HATCHERY": "Nimbus",
}

#: The RMIS recovery location for each other spelling in the count and scale files.
SPELLINGS = {
    "CNFH": "COLEMAN NFH",
    "FRH": "FEATHER R HATCHERY",
    "NFH": "NIMBUS FISH HATCHERY",
    "COTTONWOOD": "COTTONWOOD CREEK",
}


class Site(NamedTuple):
    """Places whose fish are counted, aged and searched for tags as one.

    Attributes
    ----------
    tributary
        The natural-origin population that its fish belong to.
    lender
        The site whose ages it takes in a year without scales.
    """

    places: tuple[str, ...]
    tributary: str
    lender: str


AMERICAN = "American River"
#: Nobody samples this creek, so a stated natural-origin share of its count joins Coleman's.
UNSAMPLED = "BATTLE CREEK"
_SMALL_CREEKS = ("BUTTE CREEK", "COTTONWOOD CREEK", "COW CREEK", "DEER CREEK", "MILL CREEK")

SITES = {
    "Sacramento River": Site(
        ("SAC R AB RBDD", "SAC R BEL RBDD"), "Sacramento River", "Clear Creek"
    ),
    "Feather River": Site(("FEATHER RIVER",), "Feather River", "Feather Hatchery"),
    "Feather Hatchery": Site(("FEATHER R HATCHERY",), "Feather River", "Feather River"),
    AMERICAN: Site(("AMERICAN RIVER",), AMERICAN, "Nimbus Hatchery"),
    "Nimbus Hatchery": Site(("NIMBUS FISH HATCHERY",), AMERICAN, AMERICAN),
    "Yuba River": Site(("YUBA RIVER",), "Yuba River", "Feather River"),
    "Clear Creek": Site(("CLEAR CREEK",), "Clear Creek", "Sacramento River"),
    "Battle Creek": Site(("COLEMAN NFH", UNSAMPLED), "Battle Creek", "Sacramento River"),
    "Other creeks": Site(_SMALL_CREEKS, "Other creeks", "Sacramento River"),
}
SITE_OF_PLACE = {place: name for name, site in SITES.items() for place in site.places}
TRIBUTARIES = tuple(dict.fromkeys(site.tributary for site in SITES.values()))

#: The ocean areas north of Cape Falcon, and the agencies that sample only there.
NORTHERN_AREAS = ("WA", "CAN", "AK")
NORTHERN_AGENCIES = ("WDFW", "MAKAH", "CDFO", "ADFG")


def spawning_sites() -> pd.DataFrame:
    """Return `SITES` as the stock-file table of that name."""
    rows = [(place, site, SITES[site].lender) for place, site in SITE_OF_PLACE.items()]
    return pd.DataFrame(rows, columns=["place", "site", "lender"])
