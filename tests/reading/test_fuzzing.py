"""Whatever a file holds, the reader returns a table or raises InputError."""

import csv
import datetime
import gzip
from contextlib import suppress
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvchinook.errors import InputError
from cvchinook.reading import Column, decoding, read_table
from resaving import WAYS, as_text

KINDS = ["text", "number", "integer", "date", "partial_date"]
COLUMNS = [Column(kind, kind, blank=True) for kind in KINDS]
ROWS = [KINDS, ["Río", "1.5", "7", "2024-01-31", "202401"], ["b, c", "", "8", "", "2024"]]
SEEDS = [as_text(ROWS).encode(), *(way(ROWS) for way in WAYS)]
PIECES = [*'0123456789,.-/:e +%"\n\0\xa0²٣', "2024", "Jan", "31", "NA", "T12:00", "9" * 20]
NEAR_MISSES = st.lists(st.sampled_from(PIECES), max_size=7).map("".join)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "input"

    def write_and_read(content, columns=COLUMNS):
        path.write_bytes(content)
        return read_table(path, columns)

    return write_and_read


@settings(max_examples=100)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4)), max_size=3),
    st.booleans(),
)
def test_a_damaged_file_raises_nothing_else(read, content, damage, packed):
    for where, removed, added in damage:
        at = int(where * len(content))
        content = content[:at] + added + content[at + removed :]
    with suppress(InputError):
        table = read(gzip.compress(content) if packed else content)
        assert list(table) == KINDS
        assert table.index.is_unique


@settings(max_examples=100)
@given(st.sampled_from(COLUMNS), st.lists(NEAR_MISSES | st.text(max_size=5), max_size=3))
def test_a_strange_cell_raises_nothing_else(read, column, cells):
    text = as_text([["row", column.name], *enumerate(cells)], quoting=csv.QUOTE_ALL)
    with suppress(InputError):
        assert len(read(text.encode(), [column])) == len(cells)


@given(
    st.lists(
        st.tuples(
            st.text('ab,;"\n é', min_size=1).map(lambda text: f"<{text}>"),
            st.floats(allow_nan=False, allow_infinity=False),
            st.integers(-(10**15), 10**15),
            st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
        ),
        max_size=8,
    ),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.integers(1, 200),
)
def test_what_is_written_is_read_back_exactly(read, rows, encoding, block):
    rows = [(text.replace("éé", "é "), *others) for text, *others in rows]
    with patch.object(decoding, "_BLOCK", block):
        table = read(as_text([KINDS[:4], *rows]).encode(encoding), COLUMNS[:4])
    assert [(*row[:3], row[3].date()) for row in table.itertuples(index=False)] == rows
    assert list(table.index) == list(range(2, len(rows) + 2))
