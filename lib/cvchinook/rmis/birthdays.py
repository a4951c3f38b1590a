"""The month by whose first day each run's spawners are taken to have left the ocean."""

from typing import NamedTuple

from cvchinook.errors import InputError

#: Where a birthday comes from: the user, a published reconstruction, or our own default.
STATED, PUBLISHED, ASSUMED = "stated", "published", "assumed"

#: ``docs/your-own-stock.md`` sets each beside the months in which its spawners are found.
BIRTHDAYS = {
    "spring": 6,
    "summer": 8,
    "fall": 9,
    "upriver-bright": 9,
    "hybrid": 9,
    "landlocked": 9,
    "late-fall": 1,
    "winter": 3,
}
#: Runs that share a name with California's, but not its season.
_ELSEWHERE = {
    ("spring", "AK"): 8,
    ("spring", "BC"): 7,
    ("late-fall", "WA"): 9,
    ("late-fall", "OR"): 9,
    ("winter", "OR"): 11,
}
_IN_THE_STUDIES = (("fall", "CA"), ("winter", "CA"))


class Birthday(NamedTuple):
    """A month, 1 to 12, and where it comes from."""

    month: int
    basis: str


def usual_birthday(run: str | None, state: str | None) -> Birthday:
    """Return a run's default. Releases that give no state are taken to be California's."""
    if run is None:
        raise InputError(
            "The releases state no known run. Give --birthday-month (birthday_month in a stock "
            "file): the month, 1 to 12, by whose first day the spawners have left the ocean. Or "
            "give --run."
        )
    stock = run, state or "CA"
    month = _ELSEWHERE.get(stock, BIRTHDAYS[run])
    return Birthday(month, PUBLISHED if stock in _IN_THE_STUDIES else ASSUMED)
