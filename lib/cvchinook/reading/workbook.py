"""Read the one sheet of an xlsx workbook that has the wanted columns."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from cvchinook.errors import InputError
from cvchinook.reading import limits
from cvchinook.reading.cells import Cells, batches_of, collect
from cvchinook.reading.column import Column
from cvchinook.reading.header import SEARCHED_ROWS, check_header, likeliest_header
from cvchinook.reading.notes import Notes


def read_workbook(path: Path, columns: Sequence[Column]) -> Cells:
    """Read a workbook's cells as text. A formula gives the value that was last saved."""
    import openpyxl

    try:
        _check_archive(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and charts
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return _read_sheet(path, book, columns)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path}: the workbook is damaged ({error}). Save it again.") from None


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            f"{path}: this is a zip archive or another kind of document, not an xlsx workbook. "
            "Unpack it, or save the table as CSV or xlsx."
        )
    size = sum(member.file_size for member in members)
    limits.check_size(path, size, limits.MAX_WORKBOOK_BYTES, "bytes in an unpacked workbook")


def _read_sheet(path: Path, book: Any, columns: Sequence[Column]) -> Cells:
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    headers = {
        sheet.title: likeliest_header(islice(_rows(path, sheet), SEARCHED_ROWS), columns)
        for sheet in sheets
    }
    fitting = [name for name, each in headers.items() if each.places and not each.lacks(columns)]
    if len(fitting) > 1:
        raise InputError(
            f"{path}: sheets {fitting[0]!r} and {fitting[1]!r} both have the columns. "
            "Keep one, or hide the others."
        )
    name = fitting[0] if fitting else max(headers, key=lambda name: headers[name].fit)
    header = headers[name]
    check_header(path, header, columns, len(list(islice(_rows(path, book[name]), SEARCHED_ROWS))))
    percentages = {
        at for each in columns if each.percent for at in header.places.get(each.name, [])
    }
    rows = islice(enumerate(_rows(path, book[name], percentages), 1), header.row, None)
    records = Notes(path, len(header.cells)).skip(rows)
    return collect(header, batches_of(records, header.wanted), None)


def _rows(path: Path, sheet: Any, percentages: Collection[int] = ()) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record too small a range
    for row, cells in enumerate(sheet.iter_rows(), 1):
        limits.check_size(path, row, limits.MAX_WORKBOOK_ROWS, "rows in a workbook")
        yield [
            _percentage(cell) if at in percentages else _text(cell) for at, cell in enumerate(cells)
        ]


def _percentage(cell: Any) -> str:
    """Return what the cell shows: one formatted as 68.68% holds 0.6868."""
    if type(cell.value) in (int, float) and abs(cell.value) <= 1:
        without_literals = re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        if "%" in without_literals:
            return f"{Decimal(repr(cell.value)).scaleb(2):f}"
    return _text(cell)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        # The format 000000 is how a spreadsheet shows a code's leading zeros.
        shown = cell.number_format
        return str(int(value)).zfill(0 if shown.strip("0") else len(shown))
    return str(value)
