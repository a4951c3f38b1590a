"""The reader gives the clean file's result, or a message that names the cause."""

import codecs
import datetime
import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cvchinook.errors import InputError
from cvchinook.reading import Column, decoding, limits, read_table, refuse_repeats
from resaving import WAYS, as_text, as_workbook

COLUMNS = [
    Column("tag_code"),
    Column("run_year", "integer", ("year",)),
    Column("date", "date"),
    Column("site", blank=True),
    Column("fish", "number", blank=True, minimum=0),
]
ROWS = [
    ["tag_code", "run_year", "date", "site", "fish"],
    ["051974", "2002", "2002-05-25", "Río Vista", "3.59"],
    ["601000000", "2003", "2003-01-02", "Half Moon, Bay", "1234.5"],
    ["06*2", "2004", "2004-11-13", "", ""],
]
EXPECTED = pd.DataFrame(
    {
        "tag_code": ["051974", "601000000", "06*2"],
        "run_year": [2002, 2003, 2004],
        "date": [datetime.datetime(*day) for day in [(2002, 5, 25), (2003, 1, 2), (2004, 11, 13)]],
        "site": ["Río Vista", "Half Moon, Bay", None],
        "fish": [3.59, 1234.5, np.nan],
    }
)
TEXT = as_text(ROWS)
PAIR = [Column("year", "integer"), Column("fish", "number", blank=True)]


@pytest.fixture
def read(tmp_path):
    """Read content from a file whose name says nothing of its format."""

    def write_and_read(content, columns=COLUMNS):
        path = tmp_path / "input.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns)

    return write_and_read


@pytest.fixture
def read_cells(read):
    def read_column(cells, kind, separator=",", **options):
        rows = [["row", "value"], *enumerate(cells)]
        return list(read(as_text(rows, separator), [Column("value", kind, **options)])["value"])

    return read_column


def zipped(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(name, content)
    return data.getvalue()


SAME = {
    "clean": TEXT,
    **{way.__name__: way(ROWS) for way in WAYS},
    **{name: TEXT.encode(name) for name in ["cp1252", "utf-16-le", "utf-16-be", "utf-32"]},
    "big-endian mark": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "gzipped UTF-16": gzip.compress(TEXT.encode("utf-16")),
    "mixed encodings": TEXT.encode("cp1252").replace(b"Moon, ", "Moon,\xa0".encode()),
    "decomposed accent": TEXT.replace("í", "i\u0301"),
    "tabs": as_text(ROWS, "\t"),
    "bars": as_text(ROWS, "|"),
    "old Mac": as_text(ROWS, lineterminator="\r"),
    "doubled line ends": as_text(ROWS, lineterminator="\r\r\n"),
    "no last line end": TEXT.rstrip(),
    "DOS end mark": TEXT + "\x1a",
    "spaces": TEXT.replace(",2", ", 2").replace(',"', ', "').replace("Vista", "Vista \0"),
    "alias": TEXT.replace("run_year", "Year"),
    "R header": TEXT.replace("run_year", "Run.Year"),
    "wrapped header": TEXT.replace("run_year", '"Run\nyear"'),
    "details above": "date,2024-01-01\nsite,all\n\n" + TEXT,
    "notes below": TEXT + '\n"Notes:"\n"Made-up title"\nA citation, with a comma\n',
    "source below": as_workbook({"A": [*ROWS, ["Source: a made-up survey"]]}),
    "short row": TEXT.replace(",,\n", "\n"),
    "spare separators": as_text([ROWS[0], *([*row, ""] for row in ROWS[1:])]),
    "one spare separator": TEXT.replace("1234.5", "1234.5,,"),
    "column twice": as_text([[*row, row[0]] for row in ROWS]),
    "reversed": as_text([row[::-1] for row in ROWS]),
    "write.table": re.sub(r"\n(?=.)", lambda at: f'\n"{at.start()}",', TEXT),
    "guarded code": TEXT.replace("051974", '="051974"'),
    "foreign text elsewhere": b"".join(
        line + b"," + "Нову".encode("cp1251") + b"\n" for line in TEXT.encode().splitlines()
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_a_file_saved_another_way_gives_the_same_table(read, name):
    pd.testing.assert_frame_equal(read(SAME[name]).reset_index(drop=True), EXPECTED)


@pytest.mark.parametrize("block", [1, 10, 25, 10_000])
def test_rows_keep_the_numbers_that_a_spreadsheet_shows(read, monkeypatch, block):
    """However the blocks fall, and although one cell has two lines."""
    monkeypatch.setattr(decoding, "_BLOCK", block)
    text = 'Title\n\nYear,Fish,note\n2001,1,\n,,\n2002,2,"a\n2009,9,b"\nyear,fish,note\n2003,3,\n'
    table = read(text, PAIR)
    assert table["fish"].to_dict() == {4: 1, 6: 2, 8: 3}
    assert table.attrs["headers"] == {"year": "Year", "fish": "Fish"}


def test_a_workbook_keeps_row_numbers_shown_zeros_and_visible_sheets(read):
    book = openpyxl.Workbook()
    book.active["B3"], book.active["B5"], book.active["B6"] = "tag_code", 51974, 601000000.0
    book.active["B5"].number_format = "000000"
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save(data := io.BytesIO())
    assert read(data.getvalue(), COLUMNS[:1])["tag_code"].to_dict() == {5: "051974", 6: "601000000"}


def test_records_after_a_block_of_notes_are_kept(read):
    table = read("year,fish\n2001,1\nNotes:\nMade-up text\n2002,2\n", PAIR)
    assert table["year"].to_dict() == {2: 2001, 5: 2002}


def test_a_header_alone_gives_an_empty_table_of_the_right_types(read):
    table = read(as_text(ROWS[:1]), [*COLUMNS, Column("absent", "partial_date", optional=True)])
    assert table.empty
    assert list(table.dtypes) == [*EXPECTED.dtypes, "str"]


def test_codes_lose_a_point_zero_only_if_all_have_it(read_cells):
    assert read_cells(["51974.0", "60.0", ""], "text", blank=True)[:2] == ["51974", "60"]
    assert read_cells(["4.1", "5.0"], "text") == ["4.1", "5.0"]


def test_the_result_can_be_edited(read):
    table = read(TEXT)
    table.loc[2, ["site", "fish", "run_year"]] = ["Benicia", 1.0, 1999]
    assert list(table["run_year"]) == [1999, 2003, 2004]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,234", "2,345.5"], ",", [1234, 2345.5]),
        (["1,234", "1,000,000"], "\t", [1234, 1e6]),
        (["1,234", "0,125"], ";", [1.234, 0.125]),
        (["1.234", "2.345,5"], ";", [1234, 2345.5]),
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["1.234"], ",", [1.234]),
        (["1\u202f234,5", "1\xa0000", "1'000"], ";", [1234.5, 1000, 1000]),
        (["−2", "+3", ".5", "5.", "1E-3", "１２"], ",", [-2, 3, 0.5, 5, 0.001, 12]),
        (["", "NA", "n/a", "#N/A", "NaN", "NULL", "-", "."], ",", [np.nan] * 8),
    ],
)
def test_spellings_of_numbers(read_cells, cells, separator, expected):
    np.testing.assert_array_equal(read_cells(cells, "number", separator, blank=True), expected)


def test_what_a_column_is_and_what_its_neighbours_show_can_settle_a_number(read, read_cells):
    assert read_cells(["1,234", "12.0"], "integer") == [1234, 12]
    assert read_cells(["1,234"], "integer") == [1234]
    assert read_cells(["12,500"], "count") == [12_500]
    assert read_cells(["12.5"], "count") == [12.5]
    assert read_cells(["14%", "0.5"], "number", maximum=1) == [0.14, 0.5]
    assert read("percent\n14%\n", [Column("percent", "number")])["percent"].item() == 14
    columns = [Column("rate", "number"), Column("fish", "number")]
    assert read("rate;fish\n0,5;12.500\n", columns)["fish"].item() == 12_500
    assert read("rate;fish\n0.5;12.500\n", columns)["fish"].item() == 12.5
    assert read(as_workbook({"A": [["rate", "fish"], ["0,5", 1.234]]}), columns)["fish"][2] == 1.234


@pytest.mark.parametrize(
    "cell",
    [
        *("20240131", "20240131.0", "2024-01-31", "2024/1/31", "2024-01-31T23:30:00-08:00"),
        *("2024-01-31 00:00:00.000", "1/31/2024", "1/31/24 4:05 PM", "31/01/2024", "31.01.2024"),
        *("31-Jan-24", "31JAN2024", "January 31st, 2024", "Wed, 31 Jan 2024", "45322", "45322.5"),
    ],
)
def test_spellings_of_a_date(read_cells, cell):
    """Excel shows 31 January 2024 as 45322."""
    assert read_cells([cell], "date") == [pd.Timestamp(2024, 1, 31)]
    assert read_cells([cell], "partial_date") == ["20240131"]


def test_partial_dates_gain_no_month_or_day(read_cells):
    months = ["202409", "2024-09", "9/2024", "Sept 2024", "20240900", "202409.0"]
    assert (
        read_cells([*months, "2024", "20240000"], "partial_date") == ["202409"] * 6 + ["2024"] * 2
    )


def test_the_whole_column_decides_between_day_and_month(read_cells):
    assert read_cells(["1/2/2024", "1/13/2024"], "partial_date") == ["20240102", "20240113"]
    assert read_cells(["1/2/2024", "13/1/2024"], "partial_date") == ["20240201", "20240113"]
    assert read_cells(["2/2/99"], "partial_date") == ["19990202"]


@pytest.mark.parametrize(
    ("cells", "kind", "separator", "message"),
    [
        (["7", "1,234"], "number", ",", r"row 3.*thousands or decimals.*'1,234'"),
        (["1,234"], "integer", ";", "thousands or decimals"),
        (["12.500"], "number", ";", "thousands or decimals"),
        (["12.500"], "number", "\t", "thousands or decimals"),
        (["1.5", "1,5", "1.234"], "number", ",", "row 4.*thousands or decimals"),
        (["1.234"], "integer", ",", "not a whole number"),
        (["1e30"], "integer", ",", "too large"),
        (["1,23,4", "inf", "1e999", "14%", "10²", "1_0"], "number", ",", "number.* 5 more rows"),
        (["1", ""], "number", ",", "row 3, column value: a value is needed"),
        (["01/02/2024"], "date", ",", "month/day or day/month: write dates as YYYY-MM-DD"),
        (["1/13/2024", "14/1/2024", "1/15/2024"], "date", ",", "row 3.*month/day or day/month"),
        (["202401"], "date", ",", "has no day"),
        (["20230229", "202413", "May-02", "2.02e7", "7"], "partial_date", ",", "date.* 4 more"),
        (["Coleman", "Total"], "text", ",", "row 3.*totals"),
    ],
)
def test_a_doubtful_value_is_refused(read_cells, cells, kind, separator, message):
    with pytest.raises(InputError, match=message):
        read_cells(cells, kind, separator)


FAULTS = {
    "is empty": "",
    "no column 'fish'. If 'fishes' is 'fish', rename it": "year,fishes\n2001,1\n",
    "no column 'year', nor 'fish'. Row 1 has '2001', '1'": "2001,1\n",
    "row 3: 3 cells, but the header has 2": "year,fish\n2001,1\n2002,1,234\n",
    "row 2: 3 cells": "year,fish\n1,1,5\n2,2,5\n",
    "row 3: 4 cells": "year,fish,note\n2001,1,\n2002,1,234,\n",
    "row 2: a quotation mark is never closed": 'year,fish,note\n2001,1,"5 inch\n2002,2,\n',
    "row 3: a quotation mark": 'year,fish,note\n2000,1,\n2001,1,"5\n2002,2,"six"\n',
    "two columns are headed 'fish', and they differ in row 3": "year,fish,fish\n1,1,1\n2,2,3\n",
    "row 3, column year: a value is needed": "year,fish,note\n2001,1,\n,,lost\n",
    "sheets 'A' and 'B' both": as_workbook({name: [["year", "fish"]] for name in "AB"}),
    r"old \(.xls\)": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "this is JSON": '[{"year": 2001, "fish": 1}]',
    "within the first 100 rows": "a title\n" * 120 + "year,fish\n2001,1\n",
    "row 4, column year": "year,fish\n2001,1\nNotes:\n20x2,1\n",
    "a zip archive": zipped("input.csv", "year,fish\n"),
    "workbook is damaged": zipped("xl/workbook.xml", "<"),
    "cut short": gzip.compress(b"year,fish\n2001,1\n")[:-6],
    "UTF-16 text is damaged": "year,fish\n2001,1\n".encode("utf-16")[:-1],
    "row 2, column fish: neither Unicode": "year,fish\n2001,Нову\n".encode("cp1251"),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(read, message):
    with pytest.raises(InputError, match=rf"input\.csv.*{message}"):
        read(FAULTS[message], PAIR)


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="not a file"):
        read_table(tmp_path, PAIR)
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "absent.csv", PAIR)


def test_choices_bounds_and_repeats(read, read_cells):
    assert read_cells(["f", "NA"], "text", choices=("F", "NA")) == ["F", "NA"]
    with pytest.raises(InputError, match="row 3, column value: must be one of F, M"):
        read_cells(["f", "x"], "text", choices=("F", "M"))
    with pytest.raises(InputError, match=r"at most 1 \(found '1,5'\). 1 more row has"):
        read_cells(["1,5", "1", "1,5"], "number", maximum=1)
    with pytest.raises(InputError, match="row 4, column Year: an earlier row has the same year"):
        refuse_repeats(read("Year,fish\n2001,1\n\n2001,2\n", PAIR), ["year"])


LONG = "year,fish\n" + "2001,1\n" * 500


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("MAX_BYTES", 1000, LONG, "1,000 bytes"),
        ("MAX_BYTES", 1000, gzip.compress(LONG.encode()), "1,000 bytes when unpacked"),
        ("MAX_ROWS", 100, LONG, "100 rows"),
        ("MAX_ROWS", 100, LONG.replace("\n", "\r"), "100 rows"),
        ("MAX_LINE_CHARACTERS", 100, LONG.replace("\n", ","), "100 characters a line"),
        ("MAX_WORKBOOK_BYTES", 1000, as_workbook({"A": [["year", "fish"]]}), "1,000 bytes"),
        ("MAX_WORKBOOK_ROWS", 2, as_workbook({"A": [["year", "fish"]] * 3}), "2 rows"),
    ],
    ids=range(7),
)
def test_a_file_past_a_limit_is_refused(read, monkeypatch, limit, value, content, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"more than the limit of {message}"):
        read(content, PAIR)


@pytest.mark.parametrize("typed", ["991,202", "991.202", "991 202", "991'202", "991\u00a0202"])
def test_a_code_loses_thousands_separators_and_other_text_keeps_them(tmp_path, typed):
    (tmp_path / "tags.csv").write_text(f'tag,site\n"{typed}","{typed}"\n06*2,Bay\n', "utf-8")
    table = read_table(tmp_path / "tags.csv", [Column("tag", code=True), Column("site")])
    assert table["tag"].tolist() == ["991202", "06*2"]
    assert len(table["site"].iloc[0]) == len(typed)
