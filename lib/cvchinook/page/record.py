"""What a notebook's cells have handed to its page, kept so that any cell can be run again."""

from collections.abc import Hashable
from typing import Any
from weakref import finalize

from IPython import get_ipython


class Record:
    """Named entries of several kinds, such as tables, filed under the cell that gave them.

    When a cell runs again, the entries that it gave before are discarded, and its new entries take
    their place in the order. Some front ends do not say which cell is running, so an entry also
    replaces any earlier entry of the same kind and name.

    Parameters
    ----------
    owner
        The record follows the running cells for as long as this object exists.
    """

    def __init__(self, owner: object) -> None:
        self._current: dict[tuple[str, Hashable], Any] = {}
        self._cells: dict[Hashable, dict[tuple[str, Hashable], Any]] = {None: self._current}
        if shell := get_ipython():
            shell.events.register("pre_run_cell", self._start_cell)
            finalize(owner, shell.events.unregister, "pre_run_cell", self._start_cell)

    def _start_cell(self, info: Any) -> None:
        self._current = self._cells[info.cell_id or object()] = {}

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
