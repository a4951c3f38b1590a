"""The wanted cells of a file, as tidy text. Each distinct value is held, and converted, once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cvchinook.reading.header import Header, header_key

#: Row numbers, and the text in each wanted place of those rows.
Batch = tuple[NDArray[np.int64], list[pa.Array]]
#: A row number, and all of that row's cells.
Record = tuple[int, Sequence[str]]

_INVISIBLE = "[\\x00\\x1a\u200b\ufeff]"
_SPACES = "[\u00a0\u2007\u2009\u202f]"


@dataclass(frozen=True)
class Texts:
    """One column, whose row ``i`` holds ``values[codes[i]]``."""

    values: pd.Series
    codes: NDArray[np.int32]

    def spread(self, converted: pd.Series) -> pd.Series:
        """Turn one result for each value into one for each row."""
        return pd.Series(converted.array.take(self.codes), copy=False)


@dataclass(frozen=True)
class Cells:
    """A file's header, row numbers and wanted columns. A workbook has no separator."""

    header: Header
    rows: NDArray[np.int64]
    texts: dict[int, Texts]
    separator: str | None


def batches_of(records: Iterable[Record], places: Sequence[int]) -> Iterator[Batch]:
    """Gather rows into columns. Empty rows are left out, and short ones end in blanks."""
    picked = (
        (row, *(cells[place] if place < len(cells) else "" for place in places))
        for row, cells in records
        if "".join(cells).strip(" \t\n\xa0\0\x1a")
    )
    while batch := list(islice(picked, 20_000)):
        rows, *columns = zip(*batch, strict=True)
        yield np.array(rows, np.int64), [pa.array(column, pa.string()) for column in columns]


def _tidy(values: pa.Array) -> pd.Series:
    text = pd.Series(values, dtype=str)
    if text.str.contains("[^ -~]").any():
        text = text.str.replace(_INVISIBLE, "", regex=True).str.replace(_SPACES, " ", regex=True)
        accented = ~text.str.isascii()
        text[accented] = text[accented].str.normalize("NFC")
    text = text.str.strip()
    # Some exports write ="051974", so that a spreadsheet keeps the leading zero.
    guarded = text.str.startswith('="') & text.str.endswith('"')
    return text.mask(guarded, text.str.slice(2, -1)) if guarded.any() else text


def _joined(pieces: list[pa.Array]) -> Texts:
    kind = pa.dictionary(pa.int32(), pa.string())
    whole = pa.chunked_array(pieces, kind).unify_dictionaries().combine_chunks()
    return Texts(_tidy(whole.dictionary), whole.indices.to_numpy())


def _repeated_headers(header: Header, texts: dict[int, Texts], count: int) -> NDArray[np.intp]:
    """Find the copies of the header that joining files end to end leaves."""
    suspects = np.arange(count)
    for place, column in sorted(texts.items(), key=lambda item: len(item[1].values)):
        codes = column.codes[suspects]
        key = header_key(header.cells[place])
        alike = [
            code
            for code, text in column.values[pd.unique(codes)].items()
            if header_key(text) == key
        ]
        suspects = suspects[np.isin(codes, alike)]
    return suspects


def collect(header: Header, batches: Iterable[Batch], separator: str | None) -> Cells:
    """Join the batches of a file, without any repeats of its header."""
    numbers = [np.empty(0, np.int64)]
    pieces: dict[int, list[pa.Array]] = {place: [] for place in header.wanted}
    for batch_rows, columns in batches:
        numbers.append(batch_rows)
        for column, parts in zip(columns, pieces.values(), strict=True):
            parts.append(pc.dictionary_encode(column))
    rows = np.concatenate(numbers)
    texts = {place: _joined(pieces.pop(place)) for place in header.wanted}
    repeats = _repeated_headers(header, texts, len(rows))
    if repeats.size:
        rows = np.delete(rows, repeats)
        for place, old in texts.items():
            codes, used = pd.factorize(np.delete(old.codes, repeats))
            texts[place] = Texts(old.values[used].reset_index(drop=True), codes.astype(np.int32))
    return Cells(header, rows, texts, separator)
