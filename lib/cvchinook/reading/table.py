"""Read a table by its column names, and name the file, row and column of any fault."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from cvchinook.errors import InputError

_MISSING = ["", "NA"]


@dataclass(frozen=True)
class Column:
    """What one column of an input must hold.

    Attributes
    ----------
    name
        Its name in the result, and the header looked for first. Letter case is ignored.
    kind
        Integers are ``int64``, or floats with NaN where ``blank`` or ``optional`` is set.
        A ``partial_date`` is text, ``YYYY``, ``YYYYMM`` or ``YYYYMMDD``, however it was spelt.
    aliases
        Other headers that it goes by.
    blank
        Whether a cell may be empty or ``NA``.
    optional
        Whether the file may lack the column, which is then all blank.
    minimum, maximum
        Inclusive bounds on a number.
    choices
        The allowed text, in any letter case. The result has the spelling given here.
    """

    name: str
    kind: Literal["text", "number", "integer", "date", "partial_date"] = "text"
    aliases: tuple[str, ...] = ()
    blank: bool = False
    optional: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()


def read_table(path: Path, columns: Sequence[Column]) -> pd.DataFrame:
    """Read the given columns of a file, and ignore the others.

    Returns
    -------
    pandas.DataFrame
        Indexed by row number in the file, which `refuse` quotes in later checks.
    """
    try:
        cells = pd.read_csv(
            path, dtype=str, encoding="utf-8-sig", keep_default_na=False, skip_blank_lines=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as a table: {error}") from None
    cells.index = cells.index + 2
    cells = cells[cells.fillna("").ne("").any(axis=1)]
    headers = {header.strip().lower(): header for header in cells.columns}
    table = pd.DataFrame(index=cells.index)
    table.attrs.update(file=str(path), headers={})
    for column in columns:
        names = [name.lower() for name in (column.name, *column.aliases)]
        header = next((headers[name] for name in names if name in headers), None)
        if header is None and not column.optional:
            raise InputError(f"{path}: there is no column {column.name!r}.")
        table.attrs["headers"][column.name] = header or column.name
        text = cells[header].str.strip() if header else pd.Series("", cells.index, dtype=str)
        table[column.name] = text.mask(text.isin(_MISSING))
        table[column.name] = _convert(table, column)
    return table


def _convert(table: pd.DataFrame, column: Column) -> pd.Series:
    name, text = column.name, table[column.name]
    may_be_blank = column.blank or column.optional
    if not may_be_blank:
        refuse(table, text.isna(), name, "a value is needed")
    if column.kind == "text":
        if not column.choices:
            return text
        chosen = text.str.lower().map({choice.lower(): choice for choice in column.choices})
        cause = f"must be one of {', '.join(column.choices)}"
        refuse(table, text.notna() & chosen.isna(), name, cause)
        return chosen
    if column.kind == "partial_date":
        refuse(table, text.notna() & ~text.str.fullmatch(r"\d{4}(\d\d){0,2}"), name, "not a date")
        return text
    if column.kind == "date":
        dates = pd.to_datetime(text, errors="coerce", format="mixed")
        refuse(table, text.notna() & dates.isna(), name, "not a date")
        return dates
    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    refuse(table, text.notna() & ~np.isfinite(numbers), name, "not a number")
    if column.minimum is not None:
        refuse(table, numbers < column.minimum, name, f"must be at least {column.minimum:g}")
    if column.maximum is not None:
        refuse(table, numbers > column.maximum, name, f"must be at most {column.maximum:g}")
    if column.kind == "integer":
        refuse(table, numbers % 1 > 0, name, "not a whole number")
        return numbers if may_be_blank else numbers.astype("int64")
    return numbers


def refuse(table: pd.DataFrame, bad: pd.Series, column: str, cause: str) -> None:
    """Raise an `InputError` naming the first row of a `read_table` result where ``bad`` holds."""
    rows = table.index[np.asarray(bad, dtype=bool)]
    if rows.empty:
        return
    value = table.loc[rows[0], column]
    found = "it is blank" if pd.isna(value) else f"found {str(value)[:60]!r}"
    others = f" {len(rows) - 1:,} more rows have the same fault." if len(rows) > 1 else ""
    header = table.attrs.get("headers", {}).get(column, column)
    file = table.attrs.get("file", "The table")
    raise InputError(f"{file}, row {rows[0]}, column {header}: {cause} ({found}).{others}")


def refuse_repeats(table: pd.DataFrame, keys: Sequence[str]) -> None:
    """Raise an `InputError` if two rows have the same ``keys``."""
    cause = f"an earlier row has the same {', '.join(keys)}"
    refuse(table, table.duplicated(list(keys)), keys[0], cause)
