"""Find the header among a file's first rows, and each wanted column in it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from cvchinook.errors import InputError
from cvchinook.reading.column import Column

#: The header must be within this many rows of the top.
SEARCHED_ROWS = 100


def header_key(text: str) -> str:
    """Make ``Run Year``, ``run_year`` and ``Run.Year`` the same."""
    return re.sub(r"[^\w%+#<>]|_", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(frozen=True)
class Header:
    """One row, taken as the header.

    Attributes
    ----------
    row
        Its number in the file, from 1.
    places
        For each column found, where it is: more than one place if the header is repeated.
    """

    row: int
    cells: Sequence[str]
    places: dict[str, list[int]]

    @property
    def wanted(self) -> list[int]:
        """The places to read."""
        return sorted({place for places in self.places.values() for place in places})

    @property
    def fit(self) -> tuple[int, int]:
        """Higher for a likelier header."""
        return len(self.places), sum(bool(cell.strip()) for cell in self.cells)

    def lacks(self, columns: Sequence[Column]) -> list[Column]:
        """List the required columns that are not here."""
        return [each for each in columns if not each.optional and each.name not in self.places]


def _places(cells: Sequence[str], columns: Sequence[Column]) -> dict[str, list[int]]:
    by_key: dict[str, list[int]] = {}
    for place, cell in enumerate(cells):
        by_key.setdefault(header_key(cell), []).append(place)
    found = {}
    for column in columns:
        for name in (column.name, *column.aliases):
            if alike := by_key.get(header_key(name)):
                found[column.name] = [at for at in alike if cells[at].strip() == name] or alike
                break
    return found


def likeliest_header(rows: Iterable[Sequence[str]], columns: Sequence[Column]) -> Header:
    """Return the first row that names most of the columns, or else the first widest row."""
    headers = [Header(row, cells, _places(cells, columns)) for row, cells in enumerate(rows, 1)]
    best = max(headers, key=lambda header: len(header.places), default=Header(0, [], {}))
    return best if best.places else max(headers, key=lambda header: header.fit, default=best)


def check_header(path: Path, header: Header, columns: Sequence[Column]) -> None:
    """Refuse a header that lacks a required column, saying what it has instead."""
    names = [" ".join(cell.split())[:40] for cell in header.cells if cell.strip()]
    if not names:
        raise InputError(f"{path}: the file is empty, or its first {SEARCHED_ROWS} rows are.")
    lacking = header.lacks(columns) if header.places else header.lacks(columns) or columns
    if not lacking:
        return
    taken = {header.cells[place].strip() for place in header.wanted}
    spare = {header_key(name): name for name in names if name not in taken}
    close = get_close_matches(header_key(lacking[0].name), spare, n=1, cutoff=0.7)
    wanted = ", nor ".join(" or ".join(map(repr, (each.name, *each.aliases))) for each in lacking)
    hint = f" If {spare[close[0]]!r} is {lacking[0].name!r}, rename it." if close else ""
    listed = ", ".join(map(repr, names[:12])) + (", ..." if len(names) > 12 else "")
    raise InputError(f"{path}: there is no column {wanted}.{hint} Row {header.row} has {listed}.")
