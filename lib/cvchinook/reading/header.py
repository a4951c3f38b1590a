"""Find the header among a file's first rows, and each wanted column in it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from cvchinook.errors import InputError
from cvchinook.reading.column import Column

#: The header must be within this many rows of the top.
SEARCHED_ROWS = 100

_ALIKE = 0.7
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)", re.IGNORECASE)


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


class MissingColumnsError(InputError):
    """A file lacks a column that is needed. ``cells`` are the row most like its header."""

    cells: Sequence[str] = ()


def check_header(path: Path, header: Header, columns: Sequence[Column], rows_seen: int) -> None:
    """Refuse a header that lacks a required column, saying what it has instead."""
    names = [" ".join(cell.split())[:40] for cell in header.cells if cell.strip()]
    if not names:
        raise InputError(f"{path}: the file is empty, or its first {SEARCHED_ROWS} rows are.")
    lacking = header.lacks(columns) if header.places else header.lacks(columns) or columns
    if not lacking:
        return
    taken = {header.cells[place].strip() for place in header.wanted}
    absent = [each.name for each in columns if each.name not in header.places]
    renames = _renames([name for name in names if name not in taken], absent)
    wanted = ", nor ".join(" or ".join(map(repr, (each.name, *each.aliases))) for each in lacking)
    hints = [f" If {found!r} is {name!r}, rename it." for name, found in renames.items()]
    if not header.places and rows_seen >= SEARCHED_ROWS:
        hints.append(f" The header must be within the first {SEARCHED_ROWS} rows.")
    listed = ", ".join(map(repr, names[:12])) + (", ..." if len(names) > 12 else "")
    error = MissingColumnsError(
        f"{path}: there is no column {wanted}.{''.join(hints)} Row {header.row} has {listed}."
    )
    error.cells = header.cells
    raise error


def _renames(spare: Sequence[str], absent: Sequence[str]) -> dict[str, str]:
    """Pair absent columns with the spare headers that are most like them, each at most once.

    Optional columns are paired too: one that is left under its own name would be ignored.
    """
    pairs = [(_likeness(found, name), name, found) for name in absent for found in spare[:200]]
    renames: dict[str, str] = {}
    for likeness, name, found in sorted(pairs, key=lambda pair: -pair[0]):
        if likeness >= _ALIKE and name not in renames and found not in renames.values():
            renames[name] = found
    return {name: renames[name] for name in absent if name in renames}


def _likeness(one: str, other: str) -> float:
    """Compare two headers, from 0 to 1, with their words in any order. Numbers must agree."""
    words = [[word.lower() for word in _WORD.findall(_ORDINAL.sub("", x))] for x in (one, other)]
    numbers = [[word for word in each if word.isdecimal()] for each in words]
    if all(numbers) and numbers[0] != numbers[1]:
        return 0
    in_order = SequenceMatcher(None, header_key(one), header_key(other))
    any_order = SequenceMatcher(None, "".join(sorted(words[0])), "".join(sorted(words[1])))
    return max(in_order.ratio(), any_order.ratio())
