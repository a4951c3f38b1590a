"""Find stocks in the coastwide data by name, and list their groups of releases."""

import re
from collections.abc import Sequence

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.rmis import coastwide
from cvchinook.rmis.layouts import CODE, plain_name
from cvchinook.rmis.places import readable
from cvchinook.rmis.releases import close_names, list_stocks
from cvchinook.rmis.selection import AGE, WATER, column_name, release_values
from cvchinook.sources import DataSource

_USUAL_COLUMNS = (WATER, AGE, "stock_location_name", "release_location_name")
_MOST_WITH_GROUPS = 4
_MOST_VALUES = 12


def search(stocks: pd.DataFrame, text: str) -> pd.DataFrame:
    """Return the rows of `list_stocks` that have a word starting with each word of ``text``."""
    names = stocks["hatchery"] + " " + stocks["hatchery"].map(readable)
    names = (names + " " + stocks["run"] + " run " + stocks["state"].fillna("")).str.upper()
    found = pd.Series(True, stocks.index)
    for word in plain_name(text).split():
        found &= names.str.contains(rf"(?:^|[ (/]){re.escape(word)}")
    if not found.any():
        close = close_names(plain_name(text), sorted(set(stocks["hatchery"])))
        raise InputError(f"No stock matches {text!r}. {close}")
    return stocks[found]


def groups(releases: pd.DataFrame, column: str) -> pd.DataFrame:
    """Add up the ``releases`` and their recovered ``tags`` for each value of a column."""
    table = releases.groupby(release_values(releases, column).rename(column)).agg(
        first_brood=("brood_year", "min"),
        last_brood=("brood_year", "max"),
        releases=(CODE, "size"),
        tags=("tags", "sum"),
    )
    return table.sort_values("tags", ascending=False, kind="stable").reset_index()


def search_text(text: str, columns: Sequence[str]) -> str:
    """Return what ``cvchinook stocks`` prints."""
    source = DataSource("study", coastwide.DATASETS)
    releases = coastwide.releases(source)
    recovered = coastwide.recoveries(source, columns=["tag_code"])["tag_code"].value_counts()
    releases["tags"] = releases[CODE].map(recovered).fillna(0).astype(int)
    by_code = releases.groupby(CODE)["tags"].first().to_dict()
    stocks = search(list_stocks(releases), text)
    stocks = stocks.assign(tags=[sum(map(by_code.get, codes)) for codes in stocks["tag_codes"]])
    stocks = stocks.sort_values("tags", ascending=False, kind="stable")
    shown = stocks.drop(columns=["tagged", "tag_codes"]).fillna({"state": ""})
    years = coastwide.years()
    parts = [f"The tags column counts the tags that were recovered in {years[0]}-{years[-1]}."]
    parts.append(_table_text(shown.rename(columns={"birthday_month": "birthday"})))
    if len(stocks) > _MOST_WITH_GROUPS and not columns:
        return "\n\n".join([*parts, "Add words to narrow the search and see each stock's groups."])
    for stock in stocks.itertuples():
        own = releases[releases[CODE].isin(stock.tag_codes)]
        parts.append(f'cvchinook reconstruct --hatchery "{stock.hatchery}" --run {stock.run}')
        for column in columns or _USUAL_COLUMNS:
            parts.append(_groups_text(own, column_name(column), in_full=bool(columns)))
    advice = "Select releases with --where COLUMN=VALUE, or compare groups with --by COLUMN."
    return "\n\n".join([*parts, advice])


def _groups_text(releases: pd.DataFrame, column: str, in_full: bool) -> str:
    try:
        table = groups(releases, column)
    except InputError:
        if column not in (*releases, *_USUAL_COLUMNS):
            raise
        return f"  {column} is not stated."
    if in_full or len(table) <= _MOST_VALUES:
        return _table_text(table)
    more = f"  and {len(table) - _MOST_VALUES} more, which --by {column} lists"
    return f"{_table_text(table.head(_MOST_VALUES))}\n{more}"


def _table_text(table: pd.DataFrame) -> str:
    """Lay a table out with its text to the left, and its first and last brood in one column."""
    broods = table["first_brood"].astype(str) + "-" + table["last_brood"].astype(str)
    table = table.assign(first_brood=broods).drop(columns="last_brood")
    columns = []
    for name, values in table.rename(columns={"first_brood": "broods"}).items():
        is_number = pd.api.types.is_numeric_dtype(values)
        cells = [str(name), *(f"{each:,}" if is_number else each for each in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if is_number else cell.ljust(width) for cell in cells])
    return "\n".join("  " + "  ".join(row) for row in zip(*columns, strict=True))
