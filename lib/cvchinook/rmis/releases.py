"""Which releases make a stock, and what share of each carries a tag that samplers can find."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from cvchinook.cohort.stock import Mask
from cvchinook.errors import InputError
from cvchinook.reading import refuse
from cvchinook.rmis import layouts, selection, tag_codes
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.birthdays import STATED, Birthday, usual_birthday
from cvchinook.rmis.layouts import CODE, TAGGED, UNTAGGED, by_value, plain_name
from cvchinook.rmis.places import STATES
from cvchinook.rmis.rules import RUNS, Rules
from cvchinook.years import years_text

NO_TAGS = "no coded tags"
OTHER_BROOD = "another brood"

_CHINOOK = 1
_RUN_NAMES = {code: name for name, code in RUNS.items()}
_NAME, _LOCATION_CODE = "hatchery_location_name", "hatchery_location_code"
_STATE = "release_location_state"
_MOST_SUGGESTIONS = 6
#: A smaller share of the tagged fish was clipped by accident, and cannot stand for the rest.
_FEWEST_CLIPPED = 0.1
_COLUMNS = [
    *(CODE, "hatchery", "brood_year", "released", "tagged", "clipped", "tagged_share", "pooled"),
    *("first_release_date", "last_release_date", _NAME, _LOCATION_CODE),
    *("stock", "release_site", "wild", "represented"),
]


@dataclass(frozen=True)
class Releases:
    """A release table with the stock's releases picked out.

    Attributes
    ----------
    rows
        Every release, with its ``released``, ``tagged`` and ``clipped`` (and tagged) fish, and
        the ``tagged_share`` that expands its recoveries.
    audit
        Which of them belong to the stock, and why the others do not.
    """

    rows: pd.DataFrame
    audit: Audit
    run: str | None
    birthday: Birthday

    @property
    def used(self) -> pd.DataFrame:
        """The stock's own releases."""
        return self.rows[self.audit.kept]

    @property
    def of_the_run(self) -> Mask:
        """Whether each release is of the stock's run. All are, if none states a run."""
        stated = self.rows["run"]
        return ((stated == RUNS.get(self.run or "")) | stated.isna().all()).to_numpy()

    @property
    def other_broods(self) -> list[int]:
        """The broods in which tagged releases of the same hatcheries and run were not chosen."""
        others = self.audit.left_out(OTHER_BROOD) | self.audit.left_out(selection.NOT_CHOSEN)
        others &= self.of_the_run & (self.rows["tagged"] > 0).to_numpy()
        return sorted(map(int, self.rows.loc[others, "brood_year"].unique()))

    def table(self, wanted: Mask) -> pd.DataFrame:
        """Return some releases, with the columns that later steps use before their own."""
        rows = self.rows[wanted].drop(columns=["coded", "unmarked"]).reset_index(drop=True)
        rows = rows.assign(
            brood_year=rows["brood_year"].astype(int),
            stock=by_value(rows["stock_location_name"], plain_name).astype(str),
            release_site=by_value(rows["release_location_name"], plain_name).astype(str),
            wild=rows["rearing_type"].str.upper() == "W",
        )
        own = rows.columns.difference(_COLUMNS, sort=False)
        return rows[[*_COLUMNS, *own]].rename(columns={CODE: "tag_code"})


def _with_counts(releases: pd.DataFrame) -> pd.DataFrame:
    """Add the ``hatchery``, and the fish ``released``, ``tagged``, and tagged and ``clipped``.

    The counts already allow for tag loss. Tagged fish with no stated mark are taken as clipped.
    """
    rows = layouts.conform(releases, layouts.RELEASES)
    for name in releases.columns.difference([*rows.columns, "tag_code"], sort=False):
        rows[name] = releases[name]
    code = rows["release_location_code"].fillna(rows[_LOCATION_CODE])
    state = by_value(code, lambda each: STATES.get(each[:1])).astype(str)
    rows[_STATE] = rows[_STATE].astype(str).fillna(state) if _STATE in rows else state
    fish = {mark: rows[f"{mark}_count"].fillna(0) for mark in (*TAGGED, *UNTAGGED)}
    coded = (rows["record_code"].str.upper() != "N") & ~rows[CODE].str.startswith("!")
    clipped, unmarked = 0, 0
    for mark in TAGGED:
        clipped += fish[mark].where(layouts.is_clipped(rows[mark]) | rows[mark].isna(), 0)
        unmarked += fish[mark].where(rows[mark].isna(), 0)
    tagged = sum(fish[mark] for mark in TAGGED)
    return rows.assign(
        hatchery=by_value(rows[_NAME].fillna(rows[_LOCATION_CODE]), plain_name).astype(str),
        released=sum(fish.values()),
        tagged=tagged * coded,
        clipped=(clipped >= _FEWEST_CLIPPED * tagged) * clipped,
        unmarked=unmarked,
        coded=coded,
    )


def choose_releases(releases: pd.DataFrame, rules: Rules) -> Releases:
    """Pick the stock's releases out of a table that may hold others."""
    rows = _with_counts(releases)
    place = rows.attrs.get("file", "The releases")
    twice = tag_codes.repeated(rows[CODE]) & rows["coded"]
    refuse(rows, twice, CODE, "an earlier row has this code, so its recoveries would count twice")
    rows["pooled"] = False
    for brood in rules.adjustment("pool brood").itertuples():
        rows["pooled"] |= (rows["hatchery"] == brood.place) & (rows["brood_year"] == brood.year)

    audit = Audit("releases", len(rows))
    audit.leave_out(rows["species"].fillna(_CHINOOK) != _CHINOOK, "another species")
    if rules.hatcheries:
        audit.leave_out(~from_hatcheries(rows, rules.hatcheries), "another hatchery")
    if rules.broods is not None:
        audit.leave_out(~rows["brood_year"].isin(rules.broods), OTHER_BROOD)
    if rules.selects and audit.kept.any():
        chosen = np.zeros(len(rows), bool)
        chosen[audit.kept] = selection.are_chosen(rows[audit.kept], rules.where, rules.tag_codes)
        audit.leave_out(~chosen, selection.NOT_CHOSEN)
    audit.leave_out((rows["tagged"] == 0) & ~rows["pooled"], NO_TAGS)
    audit.leave_out(rows["study_integrity"].str.upper() == "D", "fish destroyed (integrity D)")
    if not (audit.kept & (rows["tagged"] > 0)).any():
        years = years_text(rows.loc[rows["tagged"] > 0, "brood_year"]) or "none"
        raise InputError(
            f"{place}: no release is left to reconstruct. Left out: {audit.commonest_reasons()}. "
            f"Tagged broods: {years}."
        )
    run = _keep_one_run(rows["run"], audit, rules.run, place)
    rows["tagged_share"] = _tagged_share(rows, audit, rules)
    audit.remark(rows["study_integrity"].str.upper() == "W", "agency warning (integrity W)")
    audit.remark(rows["rearing_type"].str.upper().isin(["W", "M"]), "wild or mixed fish")
    if rules.birthday_month:
        return Releases(rows, audit, run, Birthday(rules.birthday_month, STATED))
    return Releases(rows, audit, run, usual_birthday(run, _commonest(rows[_STATE][audit.kept])))


def _commonest(states: pd.Series) -> str | None:
    return next(iter(states.mode()), None)


def _tagged_share(rows: pd.DataFrame, audit: Audit, rules: Rules) -> pd.Series:
    """Return the share of each release, or of its pooled brood, whose tags samplers can find.

    Add the fish that its tags stand for, as ``represented``.
    """
    has_tags = rows["tagged"] > 0
    if rules.tagged_share == "first mark":
        findable = rows[f"{TAGGED[0]}_count"].fillna(0)
    else:
        # Most sampling finds tags by the missing fin, and selective fisheries spare unclipped fish.
        clipped = has_tags & (rows["clipped"] > 0)
        unclipped = has_tags & ~clipped
        brood_is_clipped = rows["brood_year"].isin(rows.loc[audit.kept & clipped, "brood_year"])
        audit.leave_out(unclipped & brood_is_clipped, "no clipped tags, as in a double-index group")
        audit.remark(unclipped, "no clipped tags in the whole brood")
        audit.remark(rows["unmarked"] > 0, "no mark code: taken as clipped", repair=True)
        findable = rows["clipped"].where(clipped, rows["tagged"])
    fish = pd.DataFrame({"findable": findable.where(has_tags, 0), "released": rows["released"]})
    if (pooled := audit.kept & rows["pooled"]).any():
        broods = fish[pooled].groupby([rows["hatchery"], rows["brood_year"]])
        fish.loc[pooled] = broods.transform("sum")
        audit.remark(pooled, "tagged share taken over its whole brood", repair=True)
    audit.leave_out(fish["findable"] == 0, NO_TAGS)
    share = fish["findable"].where(fish["findable"] > 0) / fish["released"]
    rows["represented"] = rows["released"].mask(pooled, findable.where(has_tags, 0) / share)
    return share


def hatchery_names(
    rows: pd.DataFrame, columns: Sequence[str] = (_NAME, _LOCATION_CODE)
) -> set[str]:
    """Return every name and code by which the releases' hatcheries go, in plain capitals."""
    return {
        plain_name(name) for column in columns for name in rows[column].dropna().unique().tolist()
    }


def from_hatcheries(rows: pd.DataFrame, hatcheries: Sequence[str]) -> pd.Series:
    """Tell which releases come from the hatcheries, named or coded in any letter case."""
    known = hatchery_names(rows)
    if not known:
        place = rows.attrs.get("file", "The releases")
        raise InputError(f"{place}: a hatchery cannot be chosen without a column {_NAME}.")
    for hatchery in hatcheries:
        if plain_name(hatchery) not in known:
            close = close_names(
                plain_name(hatchery), sorted(hatchery_names(rows, [_NAME]) or known)
            )
            raise InputError(f"Unknown hatchery {hatchery!r}. {close}")
    wanted = [plain_name(hatchery) for hatchery in hatcheries]
    chosen = pd.Series(False, rows.index)
    for column in (_NAME, _LOCATION_CODE):
        spellings = rows[column].dropna().unique().tolist()
        chosen |= rows[column].isin([each for each in spellings if plain_name(each) in wanted])
    return chosen


def close_names(name: str, known: list[str]) -> str:
    """Suggest the hatcheries that a misspelled name may mean."""
    start = next(iter(name.split()), name)
    holding = [each for each in known if name in each] or [each for each in known if start in each]
    holding = holding or [each for each in known if get_close_matches(start, each.split(), 1, 0.8)]
    close = get_close_matches(name, holding, _MOST_SUGGESTIONS, cutoff=0)
    close = list(dict.fromkeys([*close, *get_close_matches(name, known, cutoff=0.7)]))
    if close:
        return f"Did you mean {' or '.join(map(repr, close[:_MOST_SUGGESTIONS]))}?"
    nearest = get_close_matches(name, known, _MOST_SUGGESTIONS, cutoff=0)
    return f"The nearest names are {', '.join(map(repr, nearest))}."


def _keep_one_run(codes: pd.Series, audit: Audit, run: str | None, place: str) -> str | None:
    stated = codes[audit.kept].dropna().astype(int).value_counts()
    found = ", ".join(f"{_RUN_NAMES.get(code, code)} ({n:,})" for code, n in stated.items())
    if stated.empty:
        return run
    if run is None and len(stated) > 1:
        raise InputError(f"{place}: there are several runs: {found}. Choose one with --run.")
    code = stated.index[0] if run is None else RUNS[run]
    if code not in stated:
        raise InputError(f"{place}: none of those chosen is {run} run. They are {found}.")
    audit.leave_out(codes.notna() & (codes != code), "another run")
    if len(stated) > 1:
        audit.leave_out(codes.isna(), "run not stated")
    audit.remark(codes.isna(), "run not stated: taken as that of the rest", repair=True)
    return _RUN_NAMES.get(code)


def list_stocks(releases: pd.DataFrame) -> pd.DataFrame:
    """List the hatchery stocks in a release table: one row for each hatchery and run.

    Returns
    -------
    pandas.DataFrame
        ``hatchery`` and ``run``, as `Rules` takes them; the commonest ``state`` of release;
        the usual ``birthday_month``; ``first_brood``, ``last_brood``;
        the numbers of tagged ``releases`` and of fish ``tagged``; and their ``tag_codes``.
    """
    rows = _with_counts(releases)
    rows = rows[(rows["tagged"] > 0) & (rows["species"].fillna(_CHINOOK) == _CHINOOK)]
    rows = rows.assign(
        hatchery=by_value(rows[_NAME], plain_name),
        run=rows["run"].map(_RUN_NAMES),
    )
    stocks = rows.groupby(["hatchery", "run"], as_index=False).agg(
        state=(_STATE, _commonest),
        first_brood=("brood_year", "min"),
        last_brood=("brood_year", "max"),
        releases=(CODE, "size"),
        tagged=("tagged", "sum"),
        tag_codes=(CODE, tuple),
    )
    months = [
        usual_birthday(run, state if pd.notna(state) else None).month
        for run, state in zip(stocks["run"], stocks["state"], strict=True)
    ]
    stocks.insert(3, "birthday_month", pd.array(months, "Int64"))
    return stocks.astype({"first_brood": int, "last_brood": int})
