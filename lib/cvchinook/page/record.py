"""What a notebook's cells have handed to its page, kept so that any cell can be run again."""

from collections.abc import Hashable
from typing import Any, ClassVar
from weakref import finalize

from IPython import get_ipython


class Record:
    """Named entries of several kinds, such as tables, filed under the cell that gave them.

    When a cell runs again, the entries that it gave before are discarded, and its new entries take
    their place in the order. Some front ends do not say which cell is running, so an entry also
    replaces any earlier entry of the same kind and name.

    A record that is started in the same cell as the last one keeps that record's entries, so
    running a notebook's first cell again does not renumber its figures.

    Parameters
    ----------
    owner
        The record follows the running cells for as long as this object exists.
    """

    _latest: ClassVar["Record | None"] = None

    def __init__(self, owner: object) -> None:
        earlier, Record._latest = Record._latest, self
        self._home: str | None = None
        self._running: str | None = None
        self._cells: dict[Hashable, dict[tuple[str, Hashable], Any]] = {}
        if earlier and earlier._home and earlier._home == earlier._running:
            self._cells = dict(earlier._cells)
        self._current = self._cells[None] = {}
        if shell := get_ipython():
            for event, callback in ("pre_run_cell", self._start), ("post_run_cell", self._end):
                shell.events.register(event, callback)
                finalize(owner, shell.events.unregister, event, callback)

    def _start(self, info: Any) -> None:
        self._running = info.cell_id
        self._current = self._cells[info.cell_id or object()] = {}

    def _end(self, result: Any) -> None:
        if self._current is self._cells[None] and result and result.info:
            self._home = result.info.cell_id

    def add(self, kind: str, name: Hashable, value: Any = None) -> None:
        """File an entry under the cell that is running."""
        self._current[kind, name] = value

    def entries(self, kind: str) -> dict[Any, Any]:
        """Return the entries of one kind by name, in the order of the cells."""
        return {
            name: value
            for cell in self._cells.values()
            for (its_kind, name), value in cell.items()
            if its_kind == kind
        }
