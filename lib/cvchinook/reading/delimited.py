"""Split CSV and its relatives into cells.

Arrow parses each block of regular lines. A block with ragged, empty or multi-line rows goes to
the slower `csv` module, which can say what is wrong and where.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cvchinook.errors import InputError
from cvchinook.reading.cells import Batch, Cells, Record, batches_of, collect
from cvchinook.reading.column import Column
from cvchinook.reading.decoding import Lines, check_unpacked_size, open_lines
from cvchinook.reading.header import SEARCHED_ROWS, Header, check_header, likeliest_header
from cvchinook.reading.notes import Notes

_SEPARATORS = ",;\t|"
_SPLIT_NUMBER = re.compile(r"(^|,)[1-9]\d{0,2},\d{3}[,.]")


def read_delimited(path: Path, columns: Sequence[Column]) -> Cells:
    """Read a text file. Its separator is the one that brings the wanted headers to light."""
    with open_lines(path) as lines:
        top = list(islice(lines, SEARCHED_ROWS))
        rows = {separator: _top_rows(top, separator) for separator in _SEPARATORS}
        headers = {each: likeliest_header(rows[each], columns) for each in _SEPARATORS}
        separator = max(headers, key=lambda each: headers[each].fit)
        header = headers[separator]
        check_header(path, header, columns, len(top))
    check_unpacked_size(path)
    below = [cells for cells in rows[separator][header.row :] if any(cells)]
    if _has_row_names(header, below, top, separator):
        shifted = {name: [at + 1 for at in places] for name, places in header.places.items()}
        header = replace(header, cells=["", *header.cells], places=shifted)
    width = len(below[0]) if below else len(header.cells)
    notes = Notes(path, len(header.cells))
    with open_lines(path) as lines:
        for _ in islice(_split(lines, separator), header.row):
            pass
        body = _Body(path, lines, separator, header, width, header.row, notes)
        return collect(header, body.batches(), separator)


def _split(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _top_rows(lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    with suppress(csv.Error):
        for cells in _split(lines, separator):
            rows.append(cells)
    return rows


def _has_row_names(header: Header, below: list[list[str]], top: list[str], separator: str) -> bool:
    """Tell whether R's ``write.table`` has put a quoted row number, with no header, first."""
    return (
        all(len(cells) == len(header.cells) + 1 for cells in below)
        and any(cells[-1].strip() for cells in below)
        and all(cells[0].isdigit() for cells in below)
        and len({cells[0] for cells in below}) == len(below)
        and top[header.row].startswith(f'"{below[0][0]}"{separator}')
    )


@dataclass
class _Body:
    """The rows under the header. ``width`` is that of the first, and ``row`` the last one read."""

    path: Path
    lines: Lines
    separator: str
    header: Header
    width: int
    row: int
    notes: Notes

    def batches(self) -> Iterator[Batch]:
        while block := self.lines.read():
            if not self.notes.may_be_in(block) and (batch := self._regular(block)):
                yield batch
            else:
                yield from batches_of(self.notes.skip(self._irregular(block)), self.header.wanted)

    def _regular(self, block: str) -> Batch | None:
        empty_row = f'\n[{self.separator} \t"\xa0\0\x1a]*\n'
        if re.search(empty_row, "\n" + block) or (
            '"' in block and re.search(' "(?<=[\n,;\t| ] ")', block)
        ):
            return None
        named = len(self.header.cells)
        names = [str(place) for place in range(max(named, self.width))]
        wanted = [names[place] for place in self.header.wanted]
        # A quotation mark that is still open swallows the added line, which spoils the count.
        data = (block + "\n").encode("utf-8")
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(data) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted + names[named:],
                    column_types=dict.fromkeys(names, pa.string()),
                ),
            )
        except pa.ArrowInvalid:
            return None
        count = block.count("\n")
        beyond = (table[name].unique().to_pylist() for name in names[named:])
        if table.num_rows != count + 1 or any(values != [""] for values in beyond):
            return None
        self.row += count
        rows = np.arange(self.row - count, self.row, dtype=np.int64) + 1
        return rows, [table[name].combine_chunks()[:count] for name in wanted]

    def _irregular(self, block: str) -> Iterator[Record]:
        """Split a block, and as many more lines as its last row needs."""
        held: list[str] = []

        def holding() -> Iterator[str]:
            for line in chain(io.StringIO(block), self.lines):
                held.append(line)
                yield line

        remaining = block.count("\n")
        try:
            for cells in _split(holding(), self.separator):
                if len(held) > 1:
                    next(_split(held, self.separator, strict=True))
                self.row += 1
                if len(cells) > len(self.header.cells):
                    self._check_long_row(cells)
                yield self.row, cells
                remaining -= len(held)
                held.clear()
                if remaining <= 0:
                    return
        except csv.Error:
            raise InputError(
                f"{self.path}, row {self.row + 1}: a quotation mark is never closed, or a cell is "
                "far too long. Mend or remove it."
            ) from None

    def _check_long_row(self, cells: list[str]) -> None:
        """Allow spare separators at the end of a row, but nothing that has shifted its cells."""
        named = len(self.header.cells)
        is_odd = self.separator == "," and len(cells) != self.width
        if "".join(cells[named:]).strip() or (is_odd and _SPLIT_NUMBER.search(",".join(cells))):
            raise InputError(
                f"{self.path}, row {self.row}: {len(cells)} cells, but the header has {named}. "
                f"Put quotation marks round any value that holds {self.separator!r}, "
                "or give every column a header."
            )
