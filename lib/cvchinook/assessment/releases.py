"""Which releases make a stock, and what share of each carries a tag that samplers can find."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from cvchinook.assessment.settings import BIRTHDAYS, RUNS, Settings, years_text
from cvchinook.errors import InputError
from cvchinook.reading import refuse
from cvchinook.rmis import layouts as rmis
from cvchinook.rmis import tag_codes
from cvchinook.rmis.audit import Ledger

CODE = "tag_code_or_release_id"

_CHINOOK = 1
_RUN_NAMES = {code: name for name, code in RUNS.items()}
_PLACES = ("hatchery_location_name", "hatchery_location_code")
_MOST_SUGGESTIONS = 6


@dataclass(frozen=True)
class Releases:
    """A release table with the stock's releases picked out.

    Attributes
    ----------
    rows
        Every release, with its ``released``, ``tagged`` and ``clipped`` (and tagged) fish, and
        the ``tagged_share`` that expands its recoveries.
    ledger
        Which of them belong to the stock, and why the others do not.
    """

    rows: pd.DataFrame
    ledger: Ledger
    run: str | None
    birthday_month: int

    @property
    def used(self) -> pd.DataFrame:
        """The stock's own releases."""
        return self.rows[self.ledger.kept]

    @property
    def hatcheries(self) -> list[str]:
        """The hatcheries that they name."""
        names, codes = (self.used[place] for place in _PLACES)
        return sorted(names.fillna(codes).dropna().map(rmis.plain_name).unique())


def counted(releases: pd.DataFrame) -> pd.DataFrame:
    """Add the fish ``released``, ``tagged``, and tagged and ``clipped``, from all four counts.

    The counts already allow for tag loss. Tagged fish with no stated mark are taken as clipped.
    """
    rows = rmis.conform(releases, rmis.RELEASES)
    fish = {mark: rows[f"{mark}_count"].fillna(0) for mark in (*rmis.TAGGED, *rmis.UNTAGGED)}
    no_code = (rows["record_code"].str.upper() == "N") | rows[CODE].str.startswith("!")
    return rows.assign(
        released=sum(fish.values()),
        tagged=sum(fish[mark] for mark in rmis.TAGGED) * ~no_code,
        clipped=sum(fish[m] * (rmis.is_clipped(rows[m]) | rows[m].isna()) for m in rmis.TAGGED),
        unmarked=sum(fish[mark] * rows[mark].isna() for mark in rmis.TAGGED),
        coded=~no_code,
    )


def choose(releases: pd.DataFrame, settings: Settings) -> Releases:
    """Pick the stock's releases out of a table that may hold others."""
    rows = counted(releases)
    place = rows.attrs.get("file", "The releases")
    twice = tag_codes.repeated(rows[CODE]) & rows["coded"]
    refuse(rows, twice, CODE, "an earlier row has this code, so its recoveries would count twice")
    ledger = Ledger("releases", len(rows))
    ledger.leave_out(rows["species"].fillna(_CHINOOK) != _CHINOOK, "another species")
    if settings.hatcheries:
        ledger.leave_out(~from_hatcheries(rows, settings.hatcheries), "another hatchery")
    if settings.broods is not None:
        ledger.leave_out(~rows["brood_year"].isin(settings.broods), "another brood")
    ledger.leave_out(~(rows["tagged"] > 0), "no coded tags")
    ledger.leave_out(rows["study_integrity"].str.upper() == "D", "fish destroyed (integrity D)")
    if not ledger.kept.any():
        years = years_text(rows.loc[rows["tagged"] > 0, "brood_year"]) or "none"
        raise InputError(
            f"{place}: no release is left to reconstruct. Left out: {ledger.commonest_exits()}. "
            f"Tagged broods: {years}."
        )
    run = _keep_one_run(rows["run"], ledger, settings.run, place)

    # Most sampling finds tags by the missing fin, and selective fisheries spare unclipped fish.
    clipped = rows["clipped"] > 0
    brood_is_clipped = rows["brood_year"].isin(rows.loc[ledger.kept & clipped, "brood_year"])
    ledger.leave_out(~clipped & brood_is_clipped, "no clipped tags, as in a double-index group")
    ledger.remark(~clipped, "no clipped tags in the whole brood")
    ledger.remark(rows["unmarked"] > 0, "no mark code: taken as clipped", repair=True)
    ledger.remark(rows["study_integrity"].str.upper() == "W", "agency warning (integrity W)")
    ledger.remark(rows["rearing_type"].str.upper().isin(["W", "M"]), "wild or mixed fish")
    findable = rows["clipped"].where(clipped, rows["tagged"])
    rows["tagged_share"] = (findable / rows["released"]).where(rows["tagged"] > 0)
    return Releases(rows, ledger, run, _birthday_month(settings, run))


def from_hatcheries(rows: pd.DataFrame, hatcheries: tuple[str, ...]) -> pd.Series:
    """Tell which releases come from the hatcheries, named or coded in any letter case."""
    names, codes = (rmis.by_value(rows[column], rmis.plain_name) for column in _PLACES)
    known = {*names.dropna(), *codes.dropna()}
    if not known:
        place = rows.attrs.get("file", "The releases")
        raise InputError(f"{place}: a hatchery cannot be chosen without a column {_PLACES[0]}.")
    for hatchery in hatcheries:
        if rmis.plain_name(hatchery) not in known:
            close = _close_names(rmis.plain_name(hatchery), sorted({*names.dropna()} or known))
            raise InputError(f"Unknown hatchery {hatchery!r}. {close}")
    wanted = [rmis.plain_name(hatchery) for hatchery in hatcheries]
    return names.isin(wanted) | codes.isin(wanted)


def _close_names(name: str, known: list[str]) -> str:
    start = next(iter(name.split()), name)
    holding = [each for each in known if name in each] or [each for each in known if start in each]
    close = get_close_matches(name, holding, _MOST_SUGGESTIONS, cutoff=0)
    close = list(dict.fromkeys([*close, *get_close_matches(name, known, cutoff=0.7)]))
    if close:
        return f"Did you mean {' or '.join(map(repr, close[:_MOST_SUGGESTIONS]))}?"
    nearest = get_close_matches(name, known, _MOST_SUGGESTIONS, cutoff=0)
    return f"The nearest names are {', '.join(map(repr, nearest))}."


def _keep_one_run(codes: pd.Series, ledger: Ledger, run: str | None, place: str) -> str | None:
    stated = codes[ledger.kept].dropna().astype(int).value_counts()
    found = ", ".join(f"{_RUN_NAMES.get(code, code)} ({n:,})" for code, n in stated.items())
    if stated.empty:
        return run
    if run is None and len(stated) > 1:
        raise InputError(f"{place}: there are several runs: {found}. Choose one with --run.")
    code = stated.index[0] if run is None else RUNS[run]
    if code not in stated:
        raise InputError(f"{place}: none of those chosen is {run} run. They are {found}.")
    ledger.leave_out(codes.notna() & (codes != code), "another run")
    if len(stated) > 1:
        ledger.leave_out(codes.isna(), "run not stated")
    ledger.remark(codes.isna(), "run not stated: taken as that of the rest", repair=True)
    return _RUN_NAMES.get(code)


def _birthday_month(settings: Settings, run: str | None) -> int:
    if month := settings.birthday_month or BIRTHDAYS.get(run or ""):
        return month
    lack = f"The {run} run has no usual birthday" if run else "The releases state no known run"
    raise InputError(
        f"{lack}. Give --birthday-month (birthday_month in a stock file): the month, 1 to 12, by "
        "whose first day the spawners have left the ocean." + ("" if run else " Or give --run.")
    )


def list_stocks(releases: pd.DataFrame) -> pd.DataFrame:
    """List the hatchery stocks in a release table: one row for each hatchery and run.

    Returns
    -------
    pandas.DataFrame
        ``hatchery`` and ``run``, as `Settings` takes them; the commonest ``state`` of release;
        ``birthday_month``, missing where it must be stated; ``first_brood``, ``last_brood``;
        the numbers of tagged ``releases`` and of fish ``tagged``; and their ``tag_codes``.
    """
    rows = counted(releases)
    rows = rows[(rows["tagged"] > 0) & (rows["species"].fillna(_CHINOOK) == _CHINOOK)]
    rows = rows.assign(
        hatchery=rmis.by_value(rows[_PLACES[0]], rmis.plain_name),
        run=rows["run"].map(_RUN_NAMES),
        state=rows.get("release_location_state", np.nan),
    )
    stocks = rows.groupby(["hatchery", "run"], as_index=False).agg(
        state=("state", lambda states: next(iter(states.mode()), np.nan)),
        first_brood=("brood_year", "min"),
        last_brood=("brood_year", "max"),
        releases=(CODE, "size"),
        tagged=("tagged", "sum"),
        tag_codes=(CODE, tuple),
    )
    stocks.insert(3, "birthday_month", stocks["run"].map(BIRTHDAYS).astype("Int64"))
    return stocks.astype({"first_brood": int, "last_brood": int})
