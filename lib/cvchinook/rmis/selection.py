"""Choose releases, or sort them into groups, by any of their columns or by tag code."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.reading import Column, read_table
from cvchinook.reading.header import MissingColumnsError
from cvchinook.reading.prose import read_text
from cvchinook.rmis import tag_codes
from cvchinook.rmis.layouts import CODE, by_value, plain_name, year_and_month

#: For each column, the values of which a release must have one.
Choices = Mapping[str, tuple[str, ...]]

WATER, AGE = "release_water", "release_age"
NOT_STATED = "not stated"
NOT_CHOSEN = "not among the releases chosen"

_WATERS = {"F": "fresh", "M": "marine"}
_SOURCES = {WATER: "release_location_code", AGE: "last_release_date"}
_MOST_SUGGESTIONS = 8


def column_name(name: str) -> str:
    """Return a column's name as RMIS writes it, whatever its letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def parse_where(where: Mapping[str, object] | Iterable[str] | str) -> dict[str, tuple[str, ...]]:
    """Return `Choices` from ``COLUMN=VALUE`` texts, or from a value or several for each column."""
    pairs: list[tuple[str, object]] = []
    if isinstance(where, Mapping):
        for column, wanted in where.items():
            if isinstance(wanted, str) or not isinstance(wanted, Iterable):
                wanted = [wanted]
            pairs += [(column, each) for each in list(wanted) or [""]]
    else:
        texts = [where] if isinstance(where, str) else where
        pairs = [(text.partition("=")[0], text.partition("=")[2]) for text in texts]
    choices: dict[str, tuple[str, ...]] = {}
    for column, value in pairs:
        name, text = column_name(column), str(value).strip()
        if not name or not text:
            raise InputError(
                f"Choose releases as COLUMN=VALUE, such as {WATER}=marine; got {column}={text}."
            )
        choices[name] = (*choices.get(name, ()), text)
    return choices


def read_tag_codes(path: Path) -> tuple[str, ...]:
    """Read a table with a column ``tag_code``, or else a bare list of codes."""
    try:
        codes = read_table(path, [Column(CODE, aliases=("tag_code",), code=True)])[CODE].tolist()
    except MissingColumnsError:
        codes = re.findall(r"[^\s,;]+", read_text(path))
    if not codes:
        raise InputError(f"{path}: there are no tag codes.")
    return tuple(codes)


def release_values(releases: pd.DataFrame, column: str) -> pd.Series:
    """Return each release's value in a column as text, with `NOT_STATED` for a blank."""
    if column == WATER:
        values = by_value(releases[_SOURCES[WATER]], lambda code: _WATERS.get(code[1:2].upper()))
    elif column == AGE:
        year, _ = year_and_month(releases[_SOURCES[AGE]].fillna(releases["first_release_date"]))
        age = year - releases["brood_year"]
        values = by_value(age, lambda years: "yearling" if years >= 2 else "subyearling")
    elif column in (CODE, "tag_code"):
        values = _codes(releases)
    elif column in releases:
        values = by_value(releases[column], _as_text)
    else:
        values = pd.Series(None, releases.index)
    if values.isna().all():
        raise _no_such_column(releases, column)
    return values.astype(str).fillna(NOT_STATED)


def _as_text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else plain_name(str(value))


def _codes(releases: pd.DataFrame) -> pd.Series:
    return releases[CODE if CODE in releases else "tag_code"]


def _no_such_column(releases: pd.DataFrame, column: str) -> InputError:
    stated = [name for name in releases if releases[name].notna().any()]
    close = get_close_matches(column, [*{*stated, WATER, AGE} - {column}], 3)
    hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
    if column in _SOURCES:
        column, hint = _SOURCES[column], f" It is needed for {column}."
    place = releases.attrs.get("file", "The releases")
    return InputError(f"{place}: there is no column {column!r}, or it is all blank.{hint}")


def are_chosen(releases: pd.DataFrame, where: Choices, codes: Sequence[str]) -> pd.Series:
    """Tell which releases have one of the codes, and one of each column's values.

    Raises
    ------
    InputError
        If no release has a value or a code that is asked for.
    """
    chosen = pd.Series(True, releases.index)
    for column, wanted in where.items():
        values = release_values(releases, column)
        keys = by_value(values, _comparable)
        for value in wanted:
            if not (keys == _comparable(value)).any():
                raise _no_such_value(column, value, values.value_counts().index.tolist())
        chosen &= keys.isin([_comparable(value) for value in wanted])
    if codes:
        found = tag_codes.match_codes(pd.Series(codes, dtype=str), _codes(releases))["release"]
        if lost := [code for code, release in zip(codes, found, strict=True) if release < 0]:
            raise InputError(
                f"{len(lost):,} of the tag codes chosen identify no single release of this stock: "
                f"{', '.join(map(repr, lost[:_MOST_SUGGESTIONS]))}."
            )
        chosen &= _codes(releases).isin(_codes(releases).iloc[found])
    return chosen


def _comparable(value: str) -> str:
    """Set aside letter case, spacing, and the leading zeros that spreadsheets lose."""
    text = plain_name(value)
    return text.lstrip("0") if text.isdecimal() else text


def _no_such_value(column: str, value: str, known: list[str]) -> InputError:
    spelled = {plain_name(each): each for each in known}
    holding = [name for name in spelled if plain_name(value) in name]
    close = dict.fromkeys([*holding, *get_close_matches(plain_name(value), spelled)])
    names = [spelled[name] for name in close] or known
    shown = ", ".join(map(repr, names[:_MOST_SUGGESTIONS]))
    hint = f"Did you mean {shown}?" if close else f"The commonest values are {shown}."
    return InputError(f"No release of this stock has {column} {value!r}. {hint}")


def in_words(where: Choices, codes: Sequence[str]) -> str:
    """Say which releases are chosen. The text is empty if all are."""
    parts = [f"{name.replace('_', ' ')} {' or '.join(values)}" for name, values in where.items()]
    if codes:
        parts.append(f"{len(set(codes)):,} chosen tag code{'s' if len(set(codes)) > 1 else ''}")
    return "; ".join(parts)
