"""Read a table by its column names, and name the file, row and column of any fault."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.reading import limits
from cvchinook.reading.cells import Cells, Texts
from cvchinook.reading.column import Column
from cvchinook.reading.dates import parse_dates
from cvchinook.reading.decoding import UNKNOWN_LETTERS, as_unicode, first_bytes
from cvchinook.reading.delimited import read_delimited
from cvchinook.reading.numbers import Readings
from cvchinook.reading.workbook import read_workbook

_MISSING = ("", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null")
#: These could be names or codes, so they are missing only among numbers and dates.
_MISSING_VALUE = ("na", "n.a.", "None", "none", "NaT", ".", "-", "--", "–", "—")
_IN_THOUSANDS = "[0-9]{1,3}([,. '\u00a0\u202f][0-9]{3})+"
_TOTAL = r"(Grand |GRAND )?(Totals?|TOTALS?):?|Grand total"

#: Years differ by less than this, and a slip of thousands by more.
_MOST_FOLD = 100


def read_table(path: Path, columns: Sequence[Column]) -> pd.DataFrame:
    """Read the given columns of a file, and ignore the others.

    The file may be CSV, TSV, xlsx or gzip, saved in any of the ways in docs/input-formats.md.

    Returns
    -------
    pandas.DataFrame
        Indexed by row number in the file, which `refuse` quotes in later checks.
    """
    cells = _read_cells(Path(path), columns)
    fields = [_Field.of(str(path), cells, column) for column in columns]
    for field in fields:
        field.check_text()
    readings = {
        field.column.name: Readings.of(field.values, field.column)
        for field in fields
        if field.column.numeric
    }
    marks = {mark for each in readings.values() for mark in each.marks}
    converted = {}
    for field in fields:
        column = field.column
        if column.name in readings:
            values = field.numbers(*readings[column.name].settle(column, marks, cells.separator))
        else:
            values = field.text() if column.kind == "text" else field.dates()
        converted[column.name] = field.texts.spread(values)
    table = pd.DataFrame(converted, copy=False).set_axis(pd.Index(cells.rows))
    file = as_unicode(str(path))
    table.attrs.update(file=file, headers={each.column.name: each.header for each in fields})
    return table


def read_records(path: Path, columns: Sequence[Column]) -> pd.DataFrame:
    """Read a table as `read_table` does, and refuse it if it has no rows."""
    table = read_table(path, columns)
    if table.empty:
        raise InputError(f"{path}: there are no rows under the header.")
    return table


def read_header(path: Path, columns: Sequence[Column]) -> Sequence[str]:
    """Return every cell of the row that `read_table` would take as the header."""
    return _read_cells(Path(path), columns).header.cells


def _read_cells(path: Path, columns: Sequence[Column]) -> Cells:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}.")
        limits.check_size(path, path.stat().st_size, limits.MAX_BYTES, "bytes")
        is_workbook = first_bytes(path) == b"PK\x03\x04"
        return (read_workbook if is_workbook else read_delimited)(path, columns)
    except UnicodeError:
        raise InputError(f"{path}: its UTF-16 text is damaged. Save it as CSV UTF-8.") from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read, or is damaged or cut short: {error}") from None


@dataclass(frozen=True)
class _Field:
    """A wanted column of one file. ``values`` is its distinct text, with blanks as NaN."""

    file: str
    header: str
    column: Column
    rows: np.ndarray
    texts: Texts
    values: pd.Series

    @classmethod
    def of(cls, file: str, cells: Cells, column: Column) -> "_Field":
        places = cells.header.places.get(column.name, [])
        absent = Texts(pd.Series([""], dtype=str), np.zeros(len(cells.rows), np.int32))
        texts, *copies = [cells.texts[place] for place in places] or [absent]
        header = " ".join(cells.header.cells[places[0]].split()) if places else column.name
        for copy in copies:
            differ = (texts.spread(texts.values) != copy.spread(copy.values)).to_numpy()
            if differ.any():
                raise InputError(
                    f"{file}: two columns are headed {header!r}, and they differ in row "
                    f"{cells.rows[differ][0]}. Remove or rename one."
                )
        missing = {*_MISSING, *(() if column.kind == "text" else _MISSING_VALUE)}
        values = texts.values.mask(texts.values.isin(missing - set(column.choices)))
        return cls(file, header, column, cells.rows, texts, values)

    def refuse(self, bad: pd.Series, cause: str) -> None:
        if bad.any():
            where = np.flatnonzero(bad.to_numpy(bool)[self.texts.codes])
            value = self.values[self.texts.codes[where[0]]]
            raise _fault(self.file, self.rows[where], self.header, cause, value)

    def check_text(self) -> None:
        """Refuse what no kind of column may hold."""
        codes = self.texts.codes
        if codes.size > 1 and not self.column.choices and codes[-1] not in codes[:-1]:
            is_total = self.values[codes[-1:]].str.fullmatch(_TOTAL)
            cause = "a row of totals is not a record: delete it"
            self.refuse(is_total.reindex(self.values.index, fill_value=False), cause)
        cause = "neither Unicode nor Western Windows text: save the file as CSV UTF-8"
        self.refuse(self.values.str.contains(UNKNOWN_LETTERS, regex=False), cause)

    def _check_blanks(self) -> None:
        if not (self.column.blank or self.column.optional):
            self.refuse(self.values.isna(), "a value is needed")

    def text(self) -> pd.Series:
        self._check_blanks()
        choices = self.column.choices
        if not choices:
            # A column of codes that has been through floating point gains ".0" throughout.
            was_float = (self.values.str.fullmatch(r"[0-9]+\.0") | self.values.isna()).all()
            values = self.values.str.removesuffix(".0") if was_float else self.values
            if not self.column.code:
                return values
            grouped = values.str.fullmatch(_IN_THOUSANDS)
            return values.mask(grouped, values.str.replace("[^0-9]", "", regex=True))
        chosen = self.values.str.lower().map({choice.lower(): choice for choice in choices})
        self.refuse(self.values.notna() & chosen.isna(), f"must be one of {', '.join(choices)}")
        return chosen.astype("str")

    def dates(self) -> pd.Series:
        self._check_blanks()
        dates, ambiguous = parse_dates(self.values)
        fix = "write dates as YYYY-MM-DD"
        self.refuse(self.values.notna() & dates.isna(), f"not a date: {fix}")
        self.refuse(ambiguous, f"the column could be month/day or day/month: {fix}")
        if self.column.kind == "partial_date":
            return dates
        self.refuse(dates.str.len() < len("YYYYMMDD"), f"the date has no day: {fix}")
        return pd.to_datetime(dates, format="%Y%m%d").astype("datetime64[us]")

    def numbers(self, numbers: pd.Series, ambiguous: pd.Series) -> pd.Series:
        self._check_blanks()
        column = self.column
        self.refuse(self.values.notna() & numbers.isna(), "not a number")
        self.refuse(
            ambiguous,
            "the mark could separate thousands or decimals: save the file without thousands "
            "separators, as xlsx or as comma-separated text with decimal points",
        )
        unit = f" {column.unit}".rstrip()
        if column.minimum is not None:
            self.refuse(numbers < column.minimum, f"must be at least {column.minimum:g}{unit}")
        if column.maximum is not None:
            self.refuse(numbers > column.maximum, f"must be at most {column.maximum:g}{unit}")
        if column.kind != "integer":
            return numbers
        self.refuse(numbers % 1 > 0, "not a whole number")
        self.refuse(numbers.abs() >= 2**53, "too large")
        return numbers if column.blank or column.optional else numbers.astype("int64")


def _fault(file: str, rows: np.ndarray, header: str, cause: str, value: object) -> InputError:
    shown = str(value)[:60].replace(UNKNOWN_LETTERS, "?")
    found = "it is blank" if pd.isna(value) else f"found {shown!r}"
    more = len(rows) - 1
    others = f" {more:,} more {'row has' if more == 1 else 'rows have'} the same fault."
    return InputError(
        f"{file}, row {rows[0]}, column {header}: {cause} ({found}).{others if more else ''}"
    )


def refuse(table: pd.DataFrame, bad: pd.Series, column: str, cause: str) -> None:
    """Raise an `InputError` naming the first row of a `read_table` result where ``bad`` holds."""
    where = np.flatnonzero(np.asarray(bad, dtype=bool))
    if where.size:
        header = table.attrs.get("headers", {}).get(column, column)
        file = table.attrs.get("file", "The table")
        raise _fault(file, table.index[where], header, cause, table[column].iloc[where[0]])


def refuse_repeats(table: pd.DataFrame, keys: Sequence[str]) -> None:
    """Raise an `InputError` if two rows have the same ``keys``."""
    cause = f"an earlier row has the same {', '.join(keys)}"
    refuse(table, table.duplicated(list(keys)), keys[0], cause)


def refuse_other_unit(table: pd.DataFrame, column: str, unit: str) -> None:
    """Refuse a value so far from its column's median that it must be in another unit."""
    usual = table[column].median()
    far = (table[column] > _MOST_FOLD * usual) | (table[column] < usual / _MOST_FOLD)
    cause = f"must be in {unit}, yet it differs over {_MOST_FOLD}-fold from the median, {usual:,g}"
    refuse(table, far, column, cause)
