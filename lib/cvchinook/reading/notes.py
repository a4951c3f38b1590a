"""Skip the block of notes that follows the records in a download, and remember having done so."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cvchinook.reading.cells import Record

_HEADING = re.compile(r"(notes?|sources?|citation)\s*:", re.IGNORECASE)
#: A sentence for each file whose notes were skipped when it was last read.
_SKIPPED: dict[Path, str] = {}


def skipped_in(paths: Iterable[Path]) -> list[str]:
    """Say what was skipped in those of the files that have been read."""
    return [_SKIPPED[path] for path in paths if path in _SKIPPED]


@dataclass
class Notes:
    """The notes of one file, whose header has ``width`` cells.

    They start at a row that holds only a heading such as ``Notes:``, and go on while the rows
    hold only prose. A table of one column has none, since its records look the same.
    """

    path: Path
    width: int
    rows: list[int] = field(default_factory=list)
    are_open: bool = False

    def __post_init__(self) -> None:
        _SKIPPED.pop(self.path, None)

    def may_be_in(self, block: str) -> bool:
        """Tell quickly whether some lines of text need a closer look."""
        return self.are_open or (":" in block and bool(_HEADING.search(block)))

    def skip(self, records: Iterable[Record]) -> Iterator[Record]:
        """Pass on the rows that are not notes."""
        for row, cells in records:
            if "".join(cells).strip():
                self.are_open = self.width > 1 and self._is_note(cells)
                if self.are_open:
                    self.rows.append(row)
                    _SKIPPED[self.path] = self._sentence()
                    continue
            yield row, cells

    def _is_note(self, cells: Sequence[str]) -> bool:
        first, filled = cells[0].strip(), sum(bool(cell.strip()) for cell in cells)
        if not self.are_open:
            return filled == 1 and bool(_HEADING.match(first))
        # A comma that was not quoted splits a sentence into a few cells.
        return bool(first) if filled == 1 else " " in first and filled < self.width / 2

    def _sentence(self) -> str:
        return (
            f"Rows of notes, not records, were skipped in {self.path.name}: {len(self.rows):,}, "
            f"from row {self.rows[0]:,} on."
        )
