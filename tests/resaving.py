"""Ways in which people and spreadsheets save a table again. Each takes rows and returns bytes."""

import csv
import datetime
import gzip
import io
import re

import openpyxl

_DECIMAL = re.compile(r"-?\d+\.\d+(e[-+]?\d+)?")
_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def as_text(rows, delimiter=",", lineterminator="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=lineterminator, **dialect).writerows(rows)
    return text.getvalue()


def as_workbook(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _typed(cell):
    if _DATE.fullmatch(cell):
        return datetime.date.fromisoformat(cell)
    if _WHOLE.fullmatch(cell) or _DECIMAL.fullmatch(cell):
        return float(cell)
    return cell or None


def _european(cell):
    if _DATE.fullmatch(cell):
        return f"{datetime.date.fromisoformat(cell):%d %b %Y}"
    if not _DECIMAL.fullmatch(cell):
        return cell
    # A fourth decimal shows that the comma does not separate thousands.
    return re.sub(r"(,\d{3})$", r"\g<1>0", cell.replace(".", ","))


def european_excel(rows):
    changed = [rows[0], *([_european(cell) for cell in row] for row in rows[1:])]
    return ("sep=;\r\n" + as_text(changed, ";", "\r\n")).encode("cp1252")


def unicode_text(rows):
    shouted = [[cell.upper().replace("_", " ") for cell in rows[0]], *rows[1:]]
    return as_text(shouted, ",", "\r\n").encode("utf-16")


def with_title_and_gaps(rows):
    indented = [["", *row, ""] for row in rows]
    gap = [""] * len(indented[0])
    parts = [["Field records, final"], [], *indented[:2], gap, indented[0], *indented[2:], gap, []]
    return as_text(parts).encode("utf-8-sig")


def r_and_gzip(rows):
    numbered = [[number or "", *(cell or "NA" for cell in row)] for number, row in enumerate(rows)]
    return gzip.compress(as_text(numbered, quoting=csv.QUOTE_ALL).encode(), 1)


def workbook(rows):
    typed = [rows[0], *([_typed(cell) for cell in row] for row in rows[1:])]
    return as_workbook({"About": [["Notes on the data"]], "Data": [["A title"], [], *typed]})


WAYS = [european_excel, unicode_text, with_title_and_gaps, r_and_gzip, workbook]
