"""The basin's hatcheries and rivers, and how the files spell them."""

from typing import NamedTuple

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

#: The ocean area of a tag whose sampling site is not listed, by agency. All lie to the north.
NORTHERN_AREAS = {"WDFW": "WA", "MAKAH": "WA", "CDFO": "CAN", "ADFG": "AK"}
